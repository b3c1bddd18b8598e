// A user of the public venue, in a fresh process for each measurement.
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { openVenue, type Scope, type Venue } from 'homebridge-sennheiser-ssc/ssc';
import { BareSockets, muteRequest } from './bare-sockets';
import type { Place } from './devices';
import { clock, idle, NOWHERE, race, timeUntil } from './measure';
import { serve } from './worker';

const CHANNELS = 4;
const HEARTBEAT_MS = 3000;
/** Until a device believes a change that undoes a write, and all notifications have been dealt with. */
const PAUSE_MS = 400;

export interface CheckCost {
  time: number;
  /** The longest time for which the event loop did not turn. */
  stall: number;
  /** The problems that say `offline` or `unknown`, of which none is true. */
  wrong: number;
}

let venue: Venue;
let places: Place[] = [];
/** The microphones whose mute and battery the watch knows. */
const known = new Set<string>();
let offlineEvents = 0;

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = clock();
  await work();
  return clock() - start;
}

async function mute(scope?: Scope): Promise<void> {
  const { states, errors } = await venue.control('mute', scope);
  if (states.length === 0 || errors.length > 0) {
    throw new Error(`The mute failed: ${errors.join()}`);
  }
}

function watch(): void {
  venue.watch({}, { events: ['state', 'offline'] }, ({ event, state }) => {
    if (event === 'offline') {
      offlineEvents++;
    } else if (state.kind === 'microphone' && state.muted !== null && state.battery !== null) {
      known.add(`${state.serial} ${state.channel}`);
    } else if (state.kind === 'microphone') {
      known.delete(`${state.serial} ${state.channel}`);
    }
  });
}

const methods = {
  /** Opens a venue with two receivers in each room. */
  async open(given: Place[], { isWatched = false } = {}): Promise<void> {
    places = given;
    const devices = places.map((place, i) => ({ ...place, room: `Room ${i >> 1}` }));
    venue = openVenue({ devices, discoverVia: NOWHERE });
    if (isWatched) {
      watch();
    }
    await venue.ready;
  },
  watchUntilKnown(): Promise<number> {
    watch();
    return methods.untilKnown();
  },
  untilKnown: (): Promise<number> => timeUntil(() => known.size === places.length * CHANNELS),
  countOffline: (): number => offlineEvents,
  /** Subscribes to mute and battery. */
  async subscribe(): Promise<void> {
    let values = 0;
    for (const device of await venue.devices()) {
      device.subscribe('/rx*/mute_state', () => values++);
      device.subscribe('/mates/tx*/bat_gauge', () => values++);
    }
    await timeUntil(() => values === places.length * CHANNELS * 2);
  },
  /** Without a venue: asks each device for its mutes, as often as a heartbeat does. */
  async askBare(given: Place[]): Promise<void> {
    const bare = await BareSockets.open(given);
    const request = muteRequest(null);
    setInterval(() => bare.ask(request), HEARTBEAT_MS);
  },
  /** Gives the times of the venue and of bare datagrams. The venue's mute changes every microphone. */
  async raceMute(rounds: number): Promise<number[][]> {
    const bare = await BareSockets.open(places);
    const from = (muted: boolean, work: () => Promise<unknown>) => async (): Promise<number> => {
      await Promise.all(bare.ask(muteRequest(muted)));
      await sleep(PAUSE_MS);
      const time = await timed(work);
      await sleep(PAUSE_MS);
      return time;
    };
    // The baseline repeats a mute, so that no notification to the watch is counted against it.
    const again = muteRequest(true);
    return race(rounds, [from(false, () => mute()), from(true, () => Promise.all(bare.ask(again)))]);
  },
  async muteRoom(): Promise<number> {
    await sleep(20);
    return timed(() => mute({ room: 'Room 7' }));
  },
  async muteNowAndThen(rounds: number): Promise<number[]> {
    const times = [];
    for (let round = 0; round < rounds; round++) {
      // Steps that share no factor with the heartbeat meet it in every phase.
      await sleep(200 + ((round * 137) % 900));
      times.push(await timed(() => mute()));
    }
    return times;
  },
  async check(): Promise<CheckCost> {
    const delay = monitorEventLoopDelay();
    delay.enable();
    // It measures from its first sample on, and sees a stall only at the next.
    await sleep(50);
    const start = clock();
    const { problems } = await venue.check({}, { minBattery: 0 });
    const time = clock() - start;
    await sleep(50);
    const wrong = problems.filter(({ problem }) => problem === 'offline' || problem === 'unknown').length;
    return { time, stall: delay.max / 1e6, wrong };
  },
  /** Blocks this process, as a flow that runs wild would. */
  stall(ms: number): void {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  },
  idle,
};

export type VenueClient = typeof methods;

serve(methods);
