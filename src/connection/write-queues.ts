// The order of writes, for any transport. It does no I/O.
import { sameValue, type Value } from '../protocol/value';
import type { CallContext, Reservation, WriteRequest } from './connection';
import { RESEND_MS, SETTLE_MS } from './timing';

/** Older writes to an address are still sent one by one while that delays the newest by no more than this. */
const BACKLOG_MS = { slowLink: 400, fastLink: 2100 };
const FAST_LINK_MS = 5;
const MAX_REMEMBERED = 256;
const NONE: readonly never[] = [];

let lastOrder = 0;

/** Numbers the calls of the whole process, since several of its devices may lead to one unit. */
export function nextOrder(): number {
  lastOrder++;
  return lastOrder;
}

/** What the queues need to know of a write. */
export interface QueuedWrite extends Readonly<WriteRequest> {
  readonly context: CallContext;
  readonly askedAt: number;
  /** Whether a copy of it has ever left. */
  readonly wasSent: boolean;
  /** The copies that have left and were not refused. */
  readonly sends: number;
  /** Its address is being read, and it is not sent again. */
  readonly isReadingBack: boolean;
  /** What is sent: its value, merged with those of the writes that it stands in for. */
  argument: Value;
}

/** The last write that was sent to an address. */
class LastWrite {
  /** What it put in force, and until when the device may still show something else. */
  value: Value | undefined = undefined;
  settlesAt = -Infinity;

  constructor(readonly order: number) {}
}

const NEVER_WRITTEN: Readonly<LastWrite> = new LastWrite(0);

/** Each address has a queue, in which its writes stand as they were asked for. */
export class WriteQueues<Write extends QueuedWrite> {
  readonly reservations = new Set<Reservation>();
  private queues = new Map<string, readonly Write[]>();
  private readonly lastWrites = new Map<string, LastWrite>();

  get isEmpty(): boolean {
    return this.queues.size === 0;
  }

  all(): Write[] {
    const all: Write[] = [];
    for (const queue of this.queues.values()) {
      for (const write of queue) {
        all.push(write);
      }
    }
    return all;
  }

  /** The oldest first. */
  of(address: string): readonly Write[] {
    return this.queues.get(address) ?? NONE;
  }

  isNewest(write: Write): boolean {
    return this.of(write.address).at(-1) === write;
  }

  /** The writes that are over when this one has been applied. */
  replacedBy(write: Write): readonly Write[] {
    const queue = this.of(write.address);
    const place = queue.indexOf(write);
    return place > 0 && write.style !== 'once' ? queue.slice(0, place) : NONE;
  }

  add(write: Write): void {
    // A map that lives long keeps what was deleted from it until a full garbage collection.
    if (this.isEmpty) {
      this.queues = new Map();
    }
    const queue = this.of(write.address);
    const lastOlder = queue.findLastIndex(({ context }) => context.order <= write.context.order);
    this.queues.set(write.address, queue.toSpliced(lastOlder + 1, 0, write));
  }

  remove(write: Write): void {
    const queue = this.of(write.address);
    if (queue.length > 1) {
      this.queues.set(write.address, queue.toSpliced(queue.indexOf(write), 1));
    } else {
      this.queues.delete(write.address);
    }
  }

  /** The one write of each address whose turn it is. `maySend` tells whether the transport could send a write now. */
  next(time: number, roundTripMs: number, maySend: (write: Write) => boolean): Write[] {
    const chosen: Write[] = [];
    for (const queue of this.queues.values()) {
      const free = this.reservations.size > 0 ? queue.filter((write) => this.heldUntil(write) <= time) : queue;
      const write = chooseFrom(free, time, roundTripMs, maySend);
      if (!write || write.isReadingBack) {
        continue;
      }
      if (write.style === 'bays') {
        write.argument = mergeBays([...this.replacedBy(write), write]);
      }
      chosen.push(write);
    }
    return chosen;
  }

  /** When the reservations before a write stop holding it back. A mute waits only briefly. */
  heldUntil({ address, context, style, askedAt }: Write): number {
    let until = 0;
    for (const reservation of this.reservations) {
      if (reservation.order < context.order && reservation.covers(address)) {
        until = Math.max(until, reservation.until);
      }
    }
    return style === 'mute' ? Math.min(until, askedAt + RESEND_MS) : until;
  }

  noteSent({ address, context }: Write): void {
    const order = Math.max(context.order, this.lastWriteTo(address).order);
    this.lastWrites.set(address, new LastWrite(order));
    if (this.lastWrites.size > MAX_REMEMBERED) {
      const [oldest = ''] = this.lastWrites.keys();
      this.lastWrites.delete(oldest);
    }
  }

  noteConfirmed({ address, context }: Write, value: Value, time: number): void {
    const last = this.lastWrites.get(address);
    if (last?.order !== context.order) {
      return;
    }
    last.value = value;
    last.settlesAt = time + SETTLE_MS;
  }

  /** Whether a write that was asked for after `order` has been sent. */
  isOvertaken(address: string, order: number): boolean {
    return this.lastWriteTo(address).order > order;
  }

  /** If `value`, as of `time`, contradicts a write that was just confirmed: from when on a read can be believed. */
  contradictedUntil(address: string, value: Value, time: number): number | undefined {
    const last = this.lastWriteTo(address);
    if (time >= last.settlesAt || sameValue(last.value, value)) {
      return undefined;
    }
    return last.settlesAt;
  }

  private lastWriteTo(address: string): Readonly<LastWrite> {
    return this.lastWrites.get(address) ?? NEVER_WRITTEN;
  }
}

/** The oldest write goes first, unless there is a reason to skip to the newest. */
function chooseFrom<Write extends QueuedWrite>(
  queue: readonly Write[],
  time: number,
  roundTripMs: number,
  maySend: (write: Write) => boolean,
): Write | undefined {
  const oldest = queue[0];
  const newest = queue.at(-1);
  if (!oldest || !newest) {
    return undefined;
  }
  if (oldest.style === 'once') {
    return queue.find(({ sends }) => sends === 0);
  }
  if (oldest === newest) {
    return oldest;
  }

  const oneWentUnanswered = queue.some(({ wasSent }) => wasSent);
  const onlyNewestMayGo = !maySend(oldest) && maySend(newest);
  const hasBacklog = isBacklog(time - oldest.askedAt, queue.length - 1, roundTripMs);
  return oneWentUnanswered || onlyNewestMayGo || hasBacklog ? newest : oldest;
}

function isBacklog(waitedMs: number, olderWrites: number, roundTripMs: number): boolean {
  if (roundTripMs < FAST_LINK_MS) {
    return waitedMs > BACKLOG_MS.fastLink;
  }
  return waitedMs + olderWrites * roundTripMs > BACKLOG_MS.slowLink;
}

/** In a list of bays, `null` leaves a bay alone. So each bay gets the last value that is not `null`. */
function mergeBays(writes: readonly QueuedWrite[]): Value {
  const lists = writes.map(({ value }) => value as Value[]);
  return lists.reduce((merged, list) => list.map((item, i) => item ?? merged[i] ?? null));
}
