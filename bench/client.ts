// The adapter, in a fresh process for each measurement.
import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, discover } from 'homebridge-sennheiser-ssc/ssc';
import { BareSockets, muteRequest } from './bare-sockets';
import type { Place } from './devices';
import { clock, idle, NOWHERE, race, timeUntil } from './measure';
import { serve } from './worker';

const VALUES_EACH = 8;
const heard: Record<string, unknown>[] = [];

function heap(): number {
  globalThis.gc?.();
  return process.memoryUsage().heapUsed;
}

const methods = {
  /** Gives the times of the adapter and of bare datagrams. */
  async mute(places: Place[], rounds: number): Promise<number[][]> {
    const pinned = places.map((place) => connect({ ...place, discoverVia: NOWHERE }));
    await Promise.all(pinned.map((device) => device.info()));
    const bare = await BareSockets.open(places);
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
      timed((value) => bare.ask(muteRequest(value))),
    ]);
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
  idle,
  heap,
  descriptors: (): number => readdirSync('/dev/fd').length,
  heard: (): Record<string, unknown>[] => heard,
};

export type Client = typeof methods;

serve(methods);
