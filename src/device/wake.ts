import dgram from 'node:dgram';
import { once } from 'node:events';
import { networkInterfaces } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { trace, type Tracer } from '../connection/trace';
import { type Endpoint, formatEndpoint, isLoopback } from '../protocol/endpoint';
import { ipToNumber, numberToIp } from '../protocol/range';

const WAKE_PORTS = [9, 7];
const ROUNDS = 3;
const ROUND_MS = 200;

interface WakeUp {
  macs: readonly string[];
  /** Where the device was last, if that is known. */
  ip: string | undefined;
  port: number;
  /** The broadcast addresses of routed subnets that it may be in. */
  broadcasts: readonly string[];
  /** What a trace calls the device. */
  description: string;
  tracers: readonly Tracer[];
}

export function magicPacket(mac: string): Buffer {
  const digits = mac.replace(/[^\da-f]/gi, '');
  return Buffer.from('ff'.repeat(6) + digits.repeat(16), 'hex');
}

/** Sends Wake-on-LAN packets until `isDone()`, a few times at most. Rejects only if none could be sent. */
export async function sendWakeUp(wakeUp: WakeUp, isDone: () => boolean): Promise<void> {
  const { ip, port, macs } = wakeUp;
  const isSimulated = ip !== undefined && isLoopback(ip);
  const hosts = isSimulated ? [ip, ...wakeUp.broadcasts.filter(isLoopback)] : networkHostsFor(wakeUp);
  const socket = dgram.createSocket(isSimulated && ip.includes(':') ? 'udp6' : 'udp4');
  try {
    socket.bind(0);
    await once(socket, 'listening');
    socket.on('error', () => {});
    socket.setBroadcast(true);
    for (let round = 1; round <= ROUNDS; round++) {
      const isLast = round === ROUNDS;
      // Only a simulator can be on loopback, and without root it cannot listen on port 9.
      const ports = isSimulated && isLast ? [...WAKE_PORTS, port] : WAKE_PORTS;
      const destinations = hosts.flatMap((host) => ports.map((each) => ({ host, port: each })));
      traceRound(wakeUp, destinations);
      await sendRound(socket, macs, destinations);
      await sleep(isLast ? 0 : ROUND_MS);
      if (isDone()) {
        return;
      }
    }
  } finally {
    socket.close();
  }
}

function networkHostsFor({ ip, broadcasts }: WakeUp): string[] {
  const hosts = [...ownBroadcasts(), ...broadcasts];
  if (ip && !ip.includes(':')) {
    hosts.push(ip);
  }
  return hosts;
}

/** The broadcast address of every network of this machine, since AV devices often sit on the second one. */
function ownBroadcasts(): string[] {
  const directed = Object.values(networkInterfaces())
    .flatMap((addresses) => addresses ?? [])
    .filter(({ family, internal }) => family === 'IPv4' && !internal)
    .map(({ address, netmask }) => numberToIp(ipToNumber(address) | ~ipToNumber(netmask)));
  return [...new Set(['255.255.255.255', ...directed])];
}

function traceRound({ tracers, description, macs }: WakeUp, destinations: readonly Endpoint[]): void {
  const to = destinations.map(formatEndpoint).join(', ');
  trace(tracers, { direction: 'sent', peer: description, text: `Wake-on-LAN for ${macs.join(', ')} to ${to}` });
}

async function sendRound(
  socket: dgram.Socket,
  macs: readonly string[],
  destinations: readonly Endpoint[],
): Promise<void> {
  const sends = macs.flatMap((mac) => destinations.map((destination) => send(socket, mac, destination)));
  try {
    await Promise.any(sends);
  } catch (error) {
    throw (error as AggregateError).errors[0];
  }
}

function send(socket: dgram.Socket, mac: string, { host, port }: Endpoint): Promise<void> {
  return new Promise((resolve, reject) => {
    socket.send(magicPacket(mac), port, host, (error) => (error ? reject(error) : resolve()));
  });
}
