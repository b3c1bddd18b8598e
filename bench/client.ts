// The adapter, in a fresh process for each measurement.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'homebridge-sennheiser-ssc/ssc';
import type { Place } from './devices';
import { clock, race, timeUntil } from './measure';
import { serve } from './worker';

const VALUES_EACH = 8;
const heard: Record<string, unknown>[] = [];

function heap(): number {
  globalThis.gc?.();
  return process.memoryUsage().heapUsed;
}

const methods = {
  /** Gives the times of the adapter, of the adapter with serials, and of bare datagrams. */
  async mute(places: Place[], rounds: number): Promise<number[][]> {
    const plain = places.map(({ host, port }) => connect({ host, port }));
    const pinned = places.map((place) => connect({ ...place, discoverVia: '127.0.0.1:9' }));
    await Promise.all([...plain, ...pinned].map((device) => device.info()));
    const sockets = places.map(() => createSocket('udp4').bind(0));
    await Promise.all(sockets.map((socket) => once(socket, 'listening')));
    let muted = false;
    const timed = (all: (value: boolean) => Promise<unknown>[]) => async (): Promise<number> => {
      await sleep(20);
      const start = clock();
      await Promise.all(all((muted = !muted)));
      return clock() - start;
    };
    return race(rounds, [
      timed((value) => plain.map((device) => device.set('/rx*/mute_state', value))),
      timed((value) => pinned.map((device) => device.set('/rx*/mute_state', value))),
      timed((value) => {
        const request = Buffer.from(`{${[1, 2, 3, 4].map((n) => `"rx${n}":{"mute_state":${value}}`).join()}}`);
        return places.map(
          ({ host, port }, i) =>
            new Promise((resolve) => sockets[i]?.once('message', resolve).send(request, port, host)),
        );
      }),
    ]);
  },
  /** Subscribes to mute and battery, and gives the time until every value is known. */
  subscribe(places: Place[]): Promise<number> {
    const start = clock();
    let known = 0;
    for (const { host, port } of places) {
      const device = connect({ host, port });
      const values: Record<string, unknown> = {};
      heard.push(values);
      for (const pattern of ['/rx*/mute_state', '/mates/tx*/bat_gauge']) {
        device.subscribe(pattern, ({ address, value, initial }) => {
          values[address] = value;
          if (initial) known++;
        });
      }
    }
    return timeUntil(() => known === places.length * VALUES_EACH, start);
  },
  /** Gives the share of a core that this process uses meanwhile. */
  async idle(ms: number): Promise<number> {
    const before = process.cpuUsage();
    await sleep(ms);
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000 / ms;
  },
  usage: (): { heap: number; descriptors: number } => ({ heap: heap(), descriptors: readdirSync('/dev/fd').length }),
  heard: (): Record<string, unknown>[] => heard,
};

export type Client = typeof methods;

serve(methods);
