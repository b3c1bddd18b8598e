import dgram from 'node:dgram';
import { once } from 'node:events';
import { type Answer, AUTHORITATIVE_ANSWER, decode, encode } from 'dns-packet';
import { NAME } from '../catalog/common';
import { SECURE_SERVICE, SERVICE } from '../discovery/records';
import { bareHost, isSecureHost } from '../protocol/endpoint';
import { asText } from '../protocol/value';
import type { SecureSimulatedDevice } from './secure/types';
import type { SimulatedDevice } from './types';

const ANNOUNCE_MS = 250;
const REMEMBERED_QUERIERS = 16;
const SECURE_TTL_S = 10;

type Device = SimulatedDevice | SecureSimulatedDevice;

export interface Responder {
  /** For the `via` option of `discover`, and for `discoverVia` everywhere else. */
  readonly via: string;
  close(): Promise<void>;
}

/** Answers DNS-SD queries for simulated devices, on loopback only. It announces later changes to `devices` to whoever has asked. */
export async function advertise(
  devices: readonly (SimulatedDevice | SecureSimulatedDevice)[],
  { port = 0 }: { port?: number } = {},
): Promise<Responder> {
  const socket = dgram.createSocket('udp4');
  let queriers: number[] = [];
  let announced = new Set<Device>();
  const respond = (device: Device, to: number): void => {
    const records = recordsOf(device);
    // An SSCv2 device gives all its records as answers.
    const answers = isSecureHost(device.host) ? records : records.slice(0, 1);
    const additionals = records.slice(answers.length);
    socket.send(
      encode({ type: 'response', flags: AUTHORITATIVE_ANSWER, answers, additionals }),
      to,
      '127.0.0.1',
      () => {},
    );
  };
  socket.on('message', (packet, sender) => {
    const names = namesAskedFor(packet);
    queriers = [...queriers.filter((each) => each !== sender.port).slice(1 - REMEMBERED_QUERIERS), sender.port];
    for (const device of devices) {
      if (device.running && recordsOf(device).some(({ name }) => names.includes(name.toLowerCase()))) {
        respond(device, sender.port);
      }
    }
  });
  const listening = once(socket, 'listening');
  socket.bind(port, '127.0.0.1');
  await listening.catch((error: Error) => {
    socket.close();
    throw new Error(`The DNS-SD responder cannot listen on UDP port ${port}: ${error.message}. Choose another port.`, {
      cause: error,
    });
  });
  socket.on('error', () => {});
  const announce = (): void => {
    const running = new Set(devices.filter((device) => device.running));
    for (const device of running) {
      if (!announced.has(device)) {
        for (const to of queriers) {
          respond(device, to);
        }
      }
    }
    announced = running;
  };
  announce();
  const timer = setInterval(announce, ANNOUNCE_MS);
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    clearInterval(timer);
    closing ??= new Promise((resolve) => socket.close(resolve));
    return closing;
  };
  return { via: `127.0.0.1:${socket.address().port}`, close };
}

function namesAskedFor(packet: Buffer): string[] {
  try {
    return decode(packet).questions?.map(({ name }) => name.toLowerCase()) ?? [];
  } catch {
    return [];
  }
}

function recordsOf(device: Device): Answer[] {
  const isSecure = isSecureHost(device.host);
  const service = isSecure ? SECURE_SERVICE : SERVICE;
  const instance = `${asText(device.get(NAME))
    ?.replace(/[^\w -]/g, '-')
    .slice(0, 63)}.${service}`;
  const target = `ssc-${device.serial}.local`;
  const ip = bareHost(device.host);
  const ttl = isSecure ? SECURE_TTL_S : 120;
  const emptyText: Answer[] = isSecure ? [{ type: 'TXT', name: instance, ttl, data: [''] }] : [];
  return [
    { type: 'PTR', name: service, ttl: isSecure ? ttl : 4500, data: instance },
    ...emptyText,
    { type: 'SRV', name: instance, ttl, data: { target, port: device.port } },
    { type: ip.includes(':') ? 'AAAA' : 'A', name: target, ttl, data: ip },
  ];
}
