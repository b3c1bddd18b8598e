import dgram from 'node:dgram';
import { once } from 'node:events';
import makeMdns, { type ResponseOutgoingPacket } from 'multicast-dns';
import { NAME } from '../catalog/common';
import { SERVICE } from '../discovery/records';
import { asText } from '../protocol/value';
import type { SimulatedDevice } from './types';

export interface Responder {
  /** For the `via` option of `discover`, and for `discoverVia` everywhere else. */
  readonly via: string;
  close(): Promise<void>;
}

/** Answers DNS-SD queries for simulated devices, on loopback only. It follows later changes to `devices`. */
export async function advertise(
  devices: readonly SimulatedDevice[],
  { port = 0 }: { port?: number } = {},
): Promise<Responder> {
  const socket = dgram.createSocket('udp4');
  const mdns = makeMdns({ socket, bind: false, multicast: false }).on('error', () => {});
  mdns.on('query', ({ questions }, sender) => {
    if (!questions.some(({ name }) => name.toLowerCase() === SERVICE)) return;
    for (const device of devices) if (device.running) mdns.respond(recordsOf(device), sender);
  });
  const listening = once(socket, 'listening');
  socket.bind(port, '127.0.0.1');
  await listening.catch((error: Error) => {
    mdns.destroy();
    throw new Error(`The DNS-SD responder cannot listen on UDP port ${port}: ${error.message}. Choose another port.`, {
      cause: error,
    });
  });
  return { via: `127.0.0.1:${socket.address().port}`, close: () => new Promise((resolve) => mdns.destroy(resolve)) };
}

function recordsOf(device: SimulatedDevice): ResponseOutgoingPacket {
  const instance = `${asText(device.get(NAME))
    ?.replace(/[^\w -]/g, '-')
    .slice(0, 63)}.${SERVICE}`;
  const target = `ssc-${device.serial}.local`;
  const ttl = 120;
  return {
    answers: [{ type: 'PTR', name: SERVICE, ttl, data: instance }],
    additionals: [
      { type: 'SRV', name: instance, ttl, data: { target, port: device.port } },
      { type: device.host.includes(':') ? 'AAAA' : 'A', name: target, ttl, data: device.host },
    ],
  };
}
