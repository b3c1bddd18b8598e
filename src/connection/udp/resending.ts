// When a request counts as lost, and what is sent in its place. It holds no timer and sends nothing.
import { CALL_MS, RESEND_MS } from '../timing';
import type { WriteQueues } from '../write-queues';
import { isAwaited, type Operation, type Question, type SentRequest, type Write } from './operation';
import { MAX_ADDRESSES } from './packing';
import { RoundTrip } from '../round-trip';

/** After this many sends without an answer, an address may be one that the device chokes on. */
const OFTEN_RETRIED = { mute: 5, other: 3 };
/** An operation that has no deadline of its own gets the time for this many sends. */
const BACKGROUND_SENDS = 3;

/** One write request and one other request may be in flight. Each holds back its kind until it is answered or lost. */
export class Resending {
  readonly roundTrip = new RoundTrip();
  private lastWrite: SentRequest | undefined;
  private lastQuestion: SentRequest | undefined;
  /** The number of the last request in which something was sent again. */
  private lastResend = 0;

  constructor(private readonly writes: WriteQueues<Write>) {}

  /** Counts the send for each operation of the request, and starts the time of those that have no deadline. */
  noteSent(request: SentRequest): void {
    for (const operation of request.operations) {
      if (operation.sends > 0) {
        this.lastResend = request.number;
      }
      operation.sends++;
      operation.firstSentAt = Math.min(operation.firstSentAt, request.sentAt);
      operation.requestNumber = request.number;
      if (operation.deadline === Infinity) {
        operation.deadline = request.sentAt + this.timeFor(operation);
      }
    }
    if (request.operations[0]?.kind === 'write') {
      this.lastWrite = request;
    } else {
      this.lastQuestion = request;
    }
  }

  /** Nothing waits any more, so nothing is in flight. */
  clear(): void {
    this.lastWrite = undefined;
    this.lastQuestion = undefined;
  }

  /** Whether the request with this number, or a later one, held something that was sent again. */
  hasResentSince(requestNumber: number): boolean {
    return this.lastResend >= requestNumber;
  }

  /** When the next question may be sent. */
  questionsFreeAt(): number {
    const request = this.lastQuestion;
    return request && isAwaited(request) ? request.sentAt + this.roundTrip.resendAfter : 0;
  }

  /** When anything may be sent again. On a slow link, a write gives way early to one whose last chance it is. */
  writesFreeAt(): number {
    const request = this.lastWrite;
    if (!request || !isAwaited(request)) {
      return 0;
    }
    const { resendAfter } = this.roundTrip;
    let freeAt = request.sentAt + resendAfter;
    if (resendAfter === RESEND_MS) {
      return freeAt;
    }
    for (const write of this.writes.all()) {
      if (this.mayInterrupt(write, request)) {
        freeAt = Math.min(freeAt, write.deadline - resendAfter);
      }
    }
    return Math.max(freeAt, request.sentAt + RESEND_MS);
  }

  /** Picks from groups of writes, of which the most urgent comes first. */
  pickWrites(groups: readonly (readonly Write[])[]): readonly Write[] {
    return pick(groups, this.lastWrite);
  }

  pickQuestions(groups: readonly (readonly Question[])[]): readonly Question[] {
    return pick(groups, this.lastQuestion);
  }

  private timeFor({ kind }: Operation): number {
    const forSends = BACKGROUND_SENDS * this.roundTrip.resendAfter;
    return kind === 'read' ? Math.max(CALL_MS, forSends) : forSends;
  }

  /** A mute may, and so may the write that replaces the one in flight. */
  private mayInterrupt(write: Write, inFlight: SentRequest): boolean {
    if (write.sends > 0) {
      return false;
    }
    if (write.style === 'mute') {
      return true;
    }
    return this.writes.isNewest(write) && inFlight.open.some(({ address }) => address === write.address);
  }
}

function isOftenRetried(operation: Operation): boolean {
  const isMute = operation.kind === 'write' && operation.style === 'mute';
  return operation.sends >= (isMute ? OFTEN_RETRIED.mute : OFTEN_RETRIED.other);
}

/** Takes the first group that has anything. What is often retried goes apart from the fresh, and takes turns with it. */
function pick<O extends Operation>(groups: readonly (readonly O[])[], last: SentRequest | undefined): readonly O[] {
  const retriedHadTheirTurn = last !== undefined && !last.answered && last.operations.some(isOftenRetried);
  let longestWaiting: O[] = [];
  for (const group of groups) {
    if (group.length === 0) {
      continue;
    }
    if (!group.some(isOftenRetried)) {
      return group;
    }
    const retried = group.filter(isOftenRetried);
    if (!retriedHadTheirTurn) {
      return allButOneAddress(retried);
    }
    const fresh = group.filter((operation) => !isOftenRetried(operation));
    if (fresh.length > 0) {
      return fresh;
    }
    if (lastSendOf(retried) < lastSendOf(longestWaiting)) {
      longestWaiting = retried;
    }
  }
  return allButOneAddress(longestWaiting);
}

function lastSendOf(group: readonly Operation[]): number {
  return group[0]?.requestNumber ?? Infinity;
}

/** Leaves out another address each time, which finds one that the device chokes on, and costs little if it was mere loss. */
function allButOneAddress<O extends Operation>(retried: O[]): O[] {
  const addresses = [...new Set(retried.map(({ address }) => address))];
  if (addresses.length < 2) {
    return retried;
  }
  const longestAgoFirst = retried.toSorted((a, b) => a.requestNumber - b.requestNumber);
  if (addresses.length > MAX_ADDRESSES) {
    return longestAgoFirst.slice(0, MAX_ADDRESSES - 1);
  }
  // The one that was left out last time was sent longest ago, and the turn passes to the one behind it.
  const leftOutLast = addresses.indexOf(longestAgoFirst[0]?.address ?? '');
  const leftOut = addresses[(leftOutLast + 1) % addresses.length];
  return retried.filter(({ address }) => address !== leftOut);
}
