// Work for thousands of devices, done so that the host keeps running and no answer waits unread until its time is up.
import { now } from '../connection/timing';

/** So many start in one turn of the event loop. While fewer are under way, a busy host does not hold them back. */
const BATCH = 16;
/** On a slow link, devices spend their time waiting, so many have to be under way together. */
const MOST_AT_ONCE = 500;
/** A turn of the event loop that takes longer has enough to do. */
const SHORT_TURN_MS = 15;
/** The clock is looked at after so many items. */
const ITEMS_BETWEEN_LOOKS = 50;
const MANY = 1000;

/** Gives up a place, or the wait for one. It may be called more than once. */
export type Leave = () => void;

interface Place {
  start(leave: Leave): void;
}

/** Starts the work for one device after another, as fast as the event loop keeps up. A few start at once. */
export class Pacer {
  private readonly waiting = new Set<Place>();
  private readonly running = new Set<Place>();
  private isBatchDue = false;

  /** Calls `start` when there is a place, perhaps before this returns. The place is taken until it is left. */
  enter(start: (leave: Leave) => void): Leave {
    const place = { start };
    if (this.waiting.size === 0 && this.running.size < BATCH) {
      this.admit(place);
    } else {
      this.waiting.add(place);
      this.admitSoon();
    }
    return () => this.leave(place);
  }

  run<T>(work: () => Promise<T>): Promise<T> {
    return new Promise((resolve) => this.enter((leave) => resolve(work().finally(leave))));
  }

  private admit(place: Place): void {
    this.waiting.delete(place);
    this.running.add(place);
    place.start(() => this.leave(place));
  }

  private leave(place: Place): void {
    this.waiting.delete(place);
    this.running.delete(place);
    this.admitSoon();
  }

  private admitSoon(): void {
    if (!this.isBatchDue && this.waiting.size > 0 && this.running.size < MOST_AT_ONCE) {
      const askedAt = now();
      this.isBatchDue = true;
      setImmediate(() => this.admitBatch(now() - askedAt));
    }
  }

  private admitBatch(turnMs: number): void {
    const most = turnMs < SHORT_TURN_MS ? Math.min(MOST_AT_ONCE, this.running.size + BATCH) : BATCH;
    let free = most - this.running.size;
    for (const place of this.waiting) {
      if (free <= 0) {
        break;
      }
      free--;
      this.admit(place);
    }
    this.isBatchDue = false;
    this.admitSoon();
  }
}

/** As `Promise.all` of `work` for each item, at the pace of a `Pacer`. */
export function mapPaced<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const pacer = new Pacer();
  return Promise.all(items.map((item) => pacer.run(() => work(item))));
}

/** Between two steps that each go through all of `items`: lets the event loop turn, if they are many. */
export async function pauseIfMany(items: readonly unknown[]): Promise<void> {
  if (items.length >= MANY) {
    await new Promise(setImmediate);
  }
}

/** As `items.map`, but it lets the event loop turn whenever it has run for a while. */
export async function mapInSlices<T, R>(items: readonly T[], compute: (item: T) => R): Promise<R[]> {
  const results: R[] = [];
  let sliceEndsAt = now() + SHORT_TURN_MS;
  for (const item of items) {
    results.push(compute(item));
    if (results.length % ITEMS_BETWEEN_LOOKS === 0 && now() > sliceEndsAt) {
      await new Promise(setImmediate);
      sliceEndsAt = now() + SHORT_TURN_MS;
    }
  }
  return results;
}
