import { SERIAL } from '../../catalog/common';
import type { Reply } from '../../protocol/reply';
import { confirms, sameValue } from '../../protocol/value';
import { CALL_MS } from '../timing';
import { answeredAs, assignReply, blames, emptyMatch, type Match } from './match';
import { isAboutSubscription, isAwaited, type Operation, type SentRequest } from './operation';
import type { PackedRequest } from './packing';

const MAX_XID = 2_000_000_000;
const REMEMBERED = { requests: 48, ms: 10_000 };

/** Decides which request, if any, a reply answers. It holds no timer and no socket, and settles nothing. */
export class Matcher {
  /** Whether the device has shown that it returns xids. If so, a bare value is a notification. */
  returnsXids = false;
  /** The number of requests sent so far. */
  lastRequestNumber = 0;
  private readonly requests: SentRequest[] = [];
  // A random start keeps our xids apart from any of another client that a notification may repeat.
  private firstXid = 2 * Math.ceil(Math.random() * 4e8);
  private nextXid = this.firstXid;

  /** Gives a request its number and its xid, and remembers it for a while. */
  register({ operations, withSerial }: PackedRequest, sentAt: number): SentRequest {
    const evenXid = this.takeXid();
    // Subscriptions get odd xids, because those may return on notifications long after the request is done.
    const xid = isAboutSubscription(operations[0]) ? evenXid + 1 : evenXid;
    this.lastRequestNumber++;
    const request = {
      xid,
      number: this.lastRequestNumber,
      sentAt,
      operations,
      withSerial,
      open: operations,
      answered: false,
    };
    this.forgetOldRequests(sentAt);
    this.requests.push(request);
    return request;
  }

  /** Gives an even xid. Without `register`, the reply that brings it back answers nothing, and is no notification. */
  takeXid(): number {
    if (this.nextXid > MAX_XID) {
      this.firstXid = 2;
      this.nextXid = 2;
    }
    const xid = this.nextXid;
    this.nextXid += 2;
    return xid;
  }

  match(reply: Readonly<Reply>, time: number): Match {
    const { xid } = reply;
    const hasOurXid = xid !== null && xid >= this.firstXid && xid < this.nextXid;
    if (hasOurXid) {
      this.returnsXids = true;
    }
    const possible = hasOurXid ? this.requests.filter((each) => each.xid === xid) : this.possibleFor(reply, time);
    const request = likeliestOf(possible, reply);

    // What carries our xid was asked for. Only a subscription's xid may also come with a notification.
    const mayBeNotification = !hasOurXid || xid % 2 !== 0;
    const match = emptyMatch(mayBeNotification ? reply.values : undefined, hasOurXid ? [] : reply.faults);
    if (request && !isNotificationFor(request, reply)) {
      match.isExact = hasOurXid || (possible.length === 1 && isOnlyAttempt(request));
      match.leastMs = time - (possible.at(-1) ?? request).sentAt;
      match.maybeStale = !hasOurXid && !isAwaited(request);
      assignReply(request, reply, match);
      if (request.open.length === 0) {
        this.requests.splice(this.requests.indexOf(request), 1);
      }
    }
    return match;
  }

  /** The requests that held this operation, of those that still lack an answer. */
  requestsWith(operation: Operation): SentRequest[] {
    return this.requests.filter(({ operations }) => operations.includes(operation));
  }

  private forgetOldRequests(time: number): void {
    const isOld = (request: SentRequest | undefined): boolean =>
      request !== undefined && request.sentAt < time - REMEMBERED.ms;
    while (this.requests.length >= REMEMBERED.requests || isOld(this.requests[0])) {
      this.requests.shift();
    }
  }

  /** The requests that could have brought a reply without an xid, the oldest first. */
  private possibleFor(reply: Readonly<Reply>, time: number): SentRequest[] {
    const possible = this.requests.filter((request) =>
      request.open.some((operation) => this.couldAnswer(reply, operation, request, time)),
    );
    // Many requests have an address in common, and nearly all the serial. A lost one must not get the answers of those.
    const fitting = possible.filter((request) => asksForAllOf(request, reply));
    return fitting.length > 0 ? fitting : possible;
  }

  private couldAnswer(reply: Readonly<Reply>, operation: Operation, request: SentRequest, time: number): boolean {
    const { ack, faults, values } = reply;
    const isLongOver = operation.done && (request.answered || time - request.sentAt > CALL_MS);
    if (isLongOver) {
      return false;
    }
    if (ack) {
      const isNamed =
        ack.addresses.has(operation.address) || faults.some(({ address }) => address === operation.address);
      return isNamed && operation.kind === (ack.cancel ? 'cancel' : 'subscribe');
    }
    if (faults.length > 0) {
      return faults.some((fault) => blames(fault, operation));
    }
    // From a device that returns xids, bare values can only be the rest of an answer that it has split.
    if (this.returnsXids && !request.answered) {
      return false;
    }
    const address = answeredAs(operation, values);
    if (address === undefined) {
      return false;
    }
    const isFinishedWrite = operation.done && operation.kind === 'write';
    return !isFinishedWrite || confirms(operation.argument, values.get(address) ?? null);
  }
}

/**
 * Without an xid, answers are taken to come in order: a reply belongs to the oldest request that could have brought it.
 * If that one is over, the answer is lost on it, which costs a resend but never gives a call the answer of another.
 */
function likeliestOf(possible: readonly SentRequest[], reply: Readonly<Reply>): SentRequest | undefined {
  const oldest = possible[0];
  const awaited = possible.find(isAwaited);
  if (!oldest || !awaited || oldest === awaited) {
    return oldest;
  }
  // To a read, the value that another read has brought is as good as its own.
  const bothRead = isRead(oldest) && isRead(awaited) && reply.faults.length === 0;
  return bothRead || askTheSame(oldest, awaited) ? awaited : oldest;
}

function isOnlyAttempt(request: SentRequest): boolean {
  return !request.answered && isAwaited(request) && request.operations.every(({ sends }) => sends === 1);
}

function asksForAllOf({ operations, withSerial }: SentRequest, { values }: Readonly<Reply>): boolean {
  const asked = operations.map((operation) => answeredAs(operation, values));
  return [...values.keys()].every((address) => asked.includes(address) || (withSerial && address === SERIAL));
}

/** A subscribe's xid on a datagram with values alone marks a notification. */
function isNotificationFor(request: SentRequest, { ack, faults }: Readonly<Reply>): boolean {
  return isAboutSubscription(request.operations[0]) && !ack && faults.length === 0;
}

function isRead({ operations }: SentRequest): boolean {
  return operations[0]?.kind === 'read';
}

/** Then either answer will do. Not so for writes: an old confirmation says nothing of a new write. */
function askTheSame(a: SentRequest, b: SentRequest): boolean {
  const isSameQuestion = (operation: Operation, other: Operation | undefined): boolean =>
    operation.kind !== 'write' &&
    operation.kind === other?.kind &&
    operation.address === other.address &&
    sameValue(operation.argument, other.argument);
  return (
    a.operations.length === b.operations.length &&
    a.operations.every((operation, i) => isSameQuestion(operation, b.operations[i]))
  );
}
