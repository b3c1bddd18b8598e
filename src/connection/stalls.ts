// Our own lateness is never a device's outage. So a silence is measured in the time in which this process could listen.
import { now } from './timing';

const TICK_MS = 250;
/** One turn of the event loop counts for this much at most, since the sockets are read only between two turns. */
const LONGEST_TURN_MS = 400;
/** With a turn between each two, these reach further back than any silence that is measured. */
const REMEMBERED_STALLS = 128;

interface Stall {
  from: number;
  until: number;
}

/** The newest first. */
let stalls: Stall[] = [];
let ticker: NodeJS.Timeout | undefined;
let tickedAt = 0;
let holders = 0;

/** Stalls are noticed from now on, until `stopNoticingStalls` has been called as often as this. */
export function startNoticingStalls(): void {
  holders++;
  if (holders === 1) {
    tickedAt = now();
    ticker = setInterval(tick, TICK_MS).unref();
  }
}

export function stopNoticingStalls(): void {
  holders--;
  if (holders === 0) {
    clearInterval(ticker);
    stalls = [];
  }
}

function tick(): void {
  const stall = currentStall();
  if (stall) {
    stalls = [stall, ...stalls.slice(0, REMEMBERED_STALLS)];
  }
  tickedAt = now();
}

function currentStall(): Stall | undefined {
  const from = tickedAt + LONGEST_TURN_MS;
  const until = now();
  return holders > 0 && until > from ? { from, until } : undefined;
}

/** For how long this process has been too busy to listen since `moment`, or has been suspended. */
export function stalledSince(moment: number): number {
  const afterMoment = ({ from, until }: Stall): number => Math.max(0, until - Math.max(from, moment));
  const current = currentStall();
  let ms = current ? afterMoment(current) : 0;
  for (const stall of stalls) {
    if (stall.until <= moment) {
      break;
    }
    ms += afterMoment(stall);
  }
  return ms;
}

/** The time since `moment` in which an answer could have been heard. */
export function listenedSince(moment: number): number {
  return now() - moment - stalledSince(moment);
}

/** Whether this process has listened for `ms` since `moment`. A timer may fire a moment early. */
export function hasListenedFor(ms: number, moment: number): boolean {
  return listenedSince(moment) >= ms - 1;
}

/** When it will have done so, unless it stalls again. */
export function whenListenedFor(ms: number, moment: number): number {
  return moment + ms + stalledSince(moment);
}
