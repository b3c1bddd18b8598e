import dgram from 'node:dgram';
import { once } from 'node:events';
import { networkInterfaces } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { isLoopback } from '../protocol/endpoint';

const WAKE_PORTS = [9, 7];
const ROUNDS = 3;
const ROUND_MS = 200;

export function magicPacket(mac: string): Buffer {
  return Buffer.from('ff'.repeat(6) + mac.replace(/[^\da-f]/gi, '').repeat(16), 'hex');
}

/** The broadcast address of every network of this machine, since AV devices often sit on the second one. */
function broadcastAddresses(): string[] {
  const directed = Object.values(networkInterfaces())
    .flatMap((addresses) => addresses ?? [])
    .filter(({ family, internal }) => family === 'IPv4' && !internal)
    .map(({ address, netmask }) => {
      const mask = netmask.split('.').map(Number);
      return address
        .split('.')
        .map((part, i) => Number(part) | (255 - (mask[i] ?? 0)))
        .join('.');
    });
  return [...new Set(['255.255.255.255', ...directed])];
}

/** Sends Wake-on-LAN packets until `awake()`, a few times at most. `broadcasts` are those of routed subnets. Rejects only if none could be sent. */
export async function sendWakeUp(
  macs: string[],
  ip: string | undefined,
  port: number,
  broadcasts: readonly string[],
  awake: () => boolean,
): Promise<void> {
  const local = ip !== undefined && isLoopback(ip);
  const hosts = local
    ? [ip, ...broadcasts.filter(isLoopback)]
    : [...broadcastAddresses(), ...broadcasts, ...(ip && !ip.includes(':') ? [ip] : [])];
  const socket = dgram.createSocket(local && ip.includes(':') ? 'udp6' : 'udp4');
  try {
    socket.bind(0);
    await once(socket, 'listening');
    socket.on('error', () => {});
    socket.setBroadcast(true);
    for (let round = 1; round === 1 || (round <= ROUNDS && !awake()); round++) {
      // Only a simulator can be on loopback, and without root it cannot listen on port 9.
      const ports = local && round === ROUNDS ? [...WAKE_PORTS, port] : WAKE_PORTS;
      const sends = macs.flatMap((mac) =>
        hosts.flatMap((host) => ports.map((to) => send(socket, magicPacket(mac), to, host))),
      );
      await Promise.any(sends).catch((error: AggregateError) => Promise.reject(error.errors[0] as Error));
      await sleep(round < ROUNDS ? ROUND_MS : 0);
    }
  } finally {
    socket.close();
  }
}

function send(socket: dgram.Socket, packet: Buffer, port: number, host: string): Promise<void> {
  return new Promise((resolve, reject) =>
    socket.send(packet, port, host, (error) => (error ? reject(error) : resolve())),
  );
}
