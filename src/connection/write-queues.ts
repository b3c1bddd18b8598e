import { sameValue, type Value } from '../protocol/value';
import type { Write } from './udp/operation';
import { RESEND_MS, SETTLE_MS } from './timing';

/** Older writes to an address are still sent one by one while that delays the newest by no more than this. */
const BACKLOG_MS = { slowLink: 400, fastLink: 2100 };
const FAST_LINK_MS = 5;
const MAX_REMEMBERED = 256;

/** The place of a call that has to ask something before it can write. Later writes wait behind it for a moment. */
export interface Reservation {
  readonly order: number;
  readonly until: number;
  covers(address: string): boolean;
}

interface LastWrite {
  order: number;
  /** What it put in force, and until when the device may still show something else. */
  value?: Value;
  settlesAt: number;
}

/** The order of writes: each address has a slot, in which they stand as they were asked for. It does no I/O. */
export class WriteQueues {
  readonly reservations = new Set<Reservation>();
  private readonly slots = new Map<string, Write[]>();
  private readonly last = new Map<string, LastWrite>();

  get empty(): boolean {
    return this.slots.size === 0;
  }

  all(): Write[] {
    const all: Write[] = [];
    for (const slot of this.slots.values()) {
      for (const write of slot) {
        all.push(write);
      }
    }
    return all;
  }

  of(address: string): readonly Write[] {
    return this.slots.get(address) ?? [];
  }

  add(write: Write): void {
    const slot = this.slots.get(write.address);
    if (!slot) {
      this.slots.set(write.address, [write]);
    } else {
      slot.splice(slot.findLastIndex(({ terms }) => terms.order <= write.terms.order) + 1, 0, write);
    }
  }

  /** Takes a write out, and gives the older ones that it stood in for. */
  remove(write: Write): Write[] {
    const slot = this.slots.get(write.address) ?? [];
    const older = slot.slice(0, Math.max(0, slot.indexOf(write)));
    slot.splice(older.length, 1);
    if (slot.length === 0) {
      this.slots.delete(write.address);
    }
    return write.style === 'once' ? [] : older;
  }

  /** The one write of each slot whose turn it is. */
  next(time: number, roundTrip: number, isProven: (write: Write) => boolean): Write[] {
    const chosen: Write[] = [];
    for (const slot of this.slots.values()) {
      const free = this.reservations.size > 0 ? slot.filter((write) => this.freeAt(write) <= time) : slot;
      const [first, newest] = [free[0], free.at(-1)];
      if (!first || !newest) {
        continue;
      }
      const behind =
        first !== newest &&
        (free.some(({ tick }) => tick > 0) ||
          isBacklog(time - first.askedAt, free.length - 1, roundTrip) ||
          (!isProven(first) && isProven(newest)));
      const write = first.style === 'once' ? free.find(({ sends }) => sends === 0) : behind ? newest : first;
      if (!write || write.stage === 'checking') {
        continue;
      }
      if (write.style === 'bays') {
        write.argument = merge(slot.slice(0, slot.indexOf(write) + 1));
      }
      chosen.push(write);
    }
    return chosen;
  }

  /** When the reservations before a write stop holding it back. */
  freeAt({ address, terms, style, askedAt }: Write): number {
    let at = 0;
    for (const reservation of this.reservations) {
      if (reservation.order < terms.order && reservation.covers(address)) {
        at = Math.max(at, reservation.until);
      }
    }
    return style === 'mute' ? Math.min(at, askedAt + RESEND_MS) : at;
  }

  sent({ address, terms }: Write): void {
    if (this.last.size >= MAX_REMEMBERED) {
      this.last.delete(this.last.keys().next().value as string);
    }
    this.last.set(address, { order: Math.max(terms.order, this.last.get(address)?.order ?? 0), settlesAt: 0 });
  }

  /** Whether a write that was asked for after `order` has been sent. */
  isOvertaken(address: string, order: number): boolean {
    return (this.last.get(address)?.order ?? 0) > order;
  }

  confirmed({ address, terms }: Write, value: Value, time: number): void {
    const last = this.last.get(address);
    if (last?.order === terms.order) {
      [last.value, last.settlesAt] = [value, time + SETTLE_MS];
    }
  }

  /** If `value`, as of `time`, contradicts a write that was just confirmed: from when on a read can be believed. */
  contradictedUntil(address: string, value: Value, time: number): number | undefined {
    const last = this.last.get(address);
    return last && time < last.settlesAt && !sameValue(last.value, value) ? last.settlesAt : undefined;
  }
}

function isBacklog(waited: number, older: number, roundTrip: number): boolean {
  return roundTrip < FAST_LINK_MS ? waited > BACKLOG_MS.fastLink : waited + older * roundTrip > BACKLOG_MS.slowLink;
}

function merge(writes: readonly Write[]): Value {
  return writes
    .map(({ value }) => value as Value[])
    .reduce((merged, list) => list.map((item, i) => item ?? merged[i] ?? null));
}
