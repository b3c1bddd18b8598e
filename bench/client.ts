// The adapter, in a fresh process for each measurement.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, discover, openVenue, type Venue } from 'homebridge-sennheiser-ssc/ssc';
import type { Place } from './devices';
import { clock, NOWHERE, race, timeUntil } from './measure';
import { serve } from './worker';

const VALUES_EACH = 8;
const heard: Record<string, unknown>[] = [];

let venue: Venue | undefined;

async function timeMute(room: string): Promise<number> {
  const start = clock();
  const result = await venue?.control('mute', { room });
  if (!result?.states.length || result.errors.length > 0) {
    throw new Error(`The mute failed: ${result?.errors.join()}`);
  }
  return clock() - start;
}

function heap(): number {
  globalThis.gc?.();
  return process.memoryUsage().heapUsed;
}

const methods = {
  /** Gives the times of the adapter and of bare datagrams. */
  async mute(places: Place[], rounds: number): Promise<number[][]> {
    const pinned = places.map((place) => connect({ ...place, discoverVia: NOWHERE }));
    await Promise.all(pinned.map((device) => device.info()));
    const sockets = places.map(() => createSocket('udp4').bind(0));
    await Promise.all(sockets.map((socket) => once(socket, 'listening')));
    let muted = false;
    const timed = (all: (value: boolean) => Promise<unknown>[]) => async (): Promise<number> => {
      await sleep(20);
      muted = !muted;
      const start = clock();
      await Promise.all(all(muted));
      return clock() - start;
    };
    return race(rounds, [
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
  /** Opens a venue with two receivers in each room. */
  async open(places: Place[], watched = false): Promise<void> {
    venue = openVenue({
      devices: places.map((place, i) => ({ ...place, room: `Room ${i >> 1}` })),
      discoverVia: NOWHERE,
    });
    if (watched) {
      venue.watch({}, {}, () => {});
    }
    await venue.ready;
  },
  muteRoom: (): Promise<number> => sleep(20).then(() => timeMute('Room 7')),
  async muteWatched(places: Place[], rounds: number): Promise<number[]> {
    await methods.open(places, true);
    const times = [];
    for (let round = 0; round < rounds; round++) {
      // Steps that share no factor with the heartbeat meet it in every phase.
      await sleep(200 + ((round * 137) % 900));
      times.push(await timeMute('Room 0'));
    }
    return times;
  },
  async scan(): Promise<number> {
    const start = clock();
    await discover({ scan: ['127.45.0.0/22'], via: NOWHERE });
    return clock() - start;
  },
  /** Subscribes to mute and battery, and gives the time until every value is known. */
  subscribe(places: Place[]): Promise<number> {
    const start = clock();
    let known = 0;
    for (const place of places) {
      const device = connect({ ...place, discoverVia: NOWHERE });
      const values: Record<string, unknown> = {};
      heard.push(values);
      for (const pattern of ['/rx*/mute_state', '/mates/tx*/bat_gauge']) {
        device.subscribe(pattern, ({ address, value, initial }) => {
          values[address] = value;
          if (initial) {
            known++;
          }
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
