import { setTimeout as sleep } from 'node:timers/promises';

/** Nothing listens there, so a search for a lost device stays on loopback. */
export const NOWHERE = '127.0.0.1:9';

/** The number of receivers of a large site. */
export const SITE = 500;
/** Two whole rounds of renewals. */
export const IDLE_MS = 30_000;
/** For the work of starting to be over, and the compiler's too. */
export const SETTLE_MS = 20_000;

export interface Row {
  work: string;
  ours: string;
  baseline?: string;
  target?: string;
  met?: boolean;
}

/** Milliseconds on a clock that all processes of this machine share. */
export function clock(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}

export function percentile(samples: number[], rank: number): number {
  return (
    samples.toSorted((a, b) => a - b)[Math.min(samples.length - 1, Math.floor((samples.length * rank) / 100))] ?? NaN
  );
}

export function duration(ms: number): string {
  return ms >= 1000 ? `${(ms / 1000).toFixed(2)} s` : `${ms.toPrecision(3)} ms`;
}

export function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(1)} MB`;
}

export function share(part: number): string {
  return `${(part * 100).toPrecision(2)} %`;
}

/** Gives the share of a core that this process uses meanwhile. */
export async function idle(ms: number): Promise<number> {
  const before = process.cpuUsage();
  await sleep(ms);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / ms;
}

/** Compares the same percentile of two sets of times. */
export function compare(work: string, ours: number[], baseline: number[], limit?: number, rank = 50): Row {
  const ourTime = percentile(ours, rank);
  const baselineTime = percentile(baseline, rank);
  const ratio = ourTime / baselineTime;
  const row = { work, ours: `${duration(ourTime)} (${ratio.toFixed(2)}×)`, baseline: duration(baselineTime) };
  return limit === undefined ? row : { ...row, target: `≤ ${limit.toFixed(1)}×`, met: ratio <= limit };
}

/** Gives the time until `done()`. */
export async function timeUntil(done: () => boolean | Promise<boolean>, since = clock()): Promise<number> {
  while (!(await done())) {
    if (clock() - since > 120_000) {
      throw new Error(`This did not come true in two minutes: ${done.toString()}`);
    }
    await sleep(10);
  }
  return clock() - since;
}

/** Times the contenders in turn, each round starting with another, so that a drift of the machine hits all alike. */
export async function race(rounds: number, contenders: (() => Promise<number>)[]): Promise<number[][]> {
  const times = contenders.map((): number[] => []);
  const warmUp = Math.ceil(rounds / 4);
  for (let round = 0; round < warmUp + rounds; round++) {
    for (const turn of contenders.keys()) {
      const i = (round + turn) % contenders.length;
      const time = (await contenders[i]?.()) ?? NaN;
      if (round >= warmUp) {
        times[i]?.push(time);
      }
    }
  }
  return times;
}
