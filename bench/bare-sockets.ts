import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import type { Place } from './devices';

/** The baseline: a socket for each device, which sends a ready-made datagram and does not look at the answer. */
export class BareSockets {
  static async open(places: readonly Place[]): Promise<BareSockets> {
    const sockets = new Map(places.map((place) => [place, createSocket('udp4').bind(0)]));
    await Promise.all([...sockets.values()].map((socket) => once(socket, 'listening')));
    return new BareSockets(sockets);
  }

  private constructor(private readonly sockets: ReadonlyMap<Place, Socket>) {}

  /** Gives a promise of each answer. */
  ask(request: Buffer): Promise<unknown>[] {
    return [...this.sockets].map(
      ([{ host, port }, socket]) => new Promise((resolve) => socket.once('message', resolve).send(request, port, host)),
    );
  }
}

/** For the four channels of a receiver. `null` reads the mutes. */
export function muteRequest(value: boolean | null): Buffer {
  return Buffer.from(`{${[1, 2, 3, 4].map((n) => `"rx${n}":{"mute_state":${value}}`).join()}}`);
}
