import { SERIAL } from '../../catalog/common';
import { covers, SUBSCRIBE } from '../../protocol/address';
import { asksToSplit, deviceError } from '../../protocol/codes';
import type { Fault, Reply } from '../../protocol/reply';
import { confirms, sameValue, type Value } from '../../protocol/value';
import type { Operation, Failure, SentRequest } from './operation';
import type { Request } from './packing';
import { CALL_MS } from '../timing';

const MAX_XID = 2_000_000_000;
const REMEMBERED = { flights: 48, ms: 10_000 };

/** What a datagram says of the exchanges of one flight, and what else it says. */
export interface Match {
  flight?: SentRequest;
  /** The flight is known by its xid, or was the only attempt. */
  exact: boolean;
  /** For a subscribe or a cancel, the value is the lifetime. */
  answers: [Operation, Value][];
  refusals: [Operation, Failure][];
  /** The request was refused as a whole, and these should go again in smaller ones. */
  unclear: Operation[];
  tooLarge: boolean;
  /** Values that nobody asked for. */
  news: Map<string, Value>;
  /** The news may instead be the late answer to a request that is over. */
  maybeStale: boolean;
  /** Errors that nobody asked for. */
  faults: readonly Fault[];
}

/** Decides which flight, if any, a datagram answers. It holds no timer and no socket, and settles nothing. */
export class Matcher {
  /** Whether the device has shown that it returns xids. If so, a bare value is a notification. */
  returnsXids = false;
  private flights: SentRequest[] = [];
  // A random start keeps our xids apart from any of another client that a notification may repeat.
  private firstXid = 2 * Math.ceil(Math.random() * 4e8);
  private nextXid = this.firstXid;

  /** Subscriptions get odd xids, because those may return on notifications long after the request is done. */
  launch({ exchanges, withSerial }: Request, tick: number, sentAt: number): SentRequest {
    if (this.nextXid > MAX_XID) {
      this.firstXid = this.nextXid = 2;
    }
    const xid = this.nextXid + (isSubscription(exchanges[0]) ? 1 : 0);
    const flight = { xid, tick, sentAt, exchanges, withSerial, open: exchanges, answered: false };
    this.nextXid += 2;
    while (this.flights.length >= REMEMBERED.flights || (this.flights[0]?.sentAt ?? sentAt) < sentAt - REMEMBERED.ms) {
      this.flights.shift();
    }
    this.flights.push(flight);
    return flight;
  }

  match(reply: Readonly<Reply>, time: number): Match {
    const { xid, faults } = reply;
    const tagged = xid !== null && xid >= this.firstXid && xid < this.nextXid;
    this.returnsXids ||= tagged;
    const flight = tagged ? this.flights.find((each) => each.xid === xid) : this.guess(reply, time);
    const news = new Map(reply.values);
    const match: Match = {
      exact: tagged,
      answers: [],
      refusals: [],
      unclear: [],
      tooLarge: false,
      news,
      maybeStale: false,
      faults,
    };
    // A subscribe's xid on a datagram with values alone marks a notification.
    if (flight && (!isSubscription(flight.exchanges[0]) || reply.ack || faults.length > 0)) {
      match.flight = flight;
      match.exact ||= !flight.answered && flight.exchanges.every(({ sends }) => sends === 1);
      match.maybeStale = !tagged && flight.open.every(({ done }) => done);
      this.deal(flight, reply, match, tagged || faults.length > 0 || flight.answered);
      if (flight.open.length === 0) {
        this.flights.splice(this.flights.indexOf(flight), 1);
      }
    }
    if (tagged) {
      match.faults = [];
    }
    if (tagged && xid % 2 === 0) {
      news.clear();
    }
    return match;
  }

  /**
   * Without an xid, answers are taken to come in order: a datagram belongs to the oldest flight that could have brought it.
   * If that one is over, the answer is lost on it, which costs a resend but never gives a call the answer of another.
   */
  private guess(reply: Readonly<Reply>, time: number): SentRequest | undefined {
    const fitting = this.flights.filter((flight) => this.fits(flight, reply, time));
    const [oldest] = fitting;
    const live = fitting.find(({ open }) => open.some(({ done }) => !done));
    // To a read, the value that another read has brought is as good as its own.
    const bothRead =
      reply.faults.length === 0 && [oldest, live].every((flight) => flight?.exchanges[0]?.kind === 'read');
    return oldest && live && (bothRead || asksTheSame(oldest, live)) ? live : oldest;
  }

  private fits(
    { open, answered, sentAt }: SentRequest,
    { ack, faults, values }: Readonly<Reply>,
    time: number,
  ): boolean {
    return open.some((exchange) => {
      if (exchange.done && (answered || time - sentAt > CALL_MS)) {
        return false;
      }
      if (ack) {
        return (
          exchange.kind === (ack.cancel ? 'cancel' : 'subscribe') &&
          (ack.addresses.has(exchange.address) || faults.some(({ address }) => address === exchange.address))
        );
      }
      if (faults.length > 0) {
        return faults.some(({ address }) => blames(address, exchange));
      }
      const address = answeredAs(exchange, values);
      if (address === undefined || (this.returnsXids && !answered)) {
        return false;
      }
      return !exchange.done || exchange.kind === 'read' || confirms(exchange.argument, values.get(address) ?? null);
    });
  }

  /** `certain`: the datagram is an answer, and cannot be a notification. */
  private deal(flight: SentRequest, { ack, faults, values }: Readonly<Reply>, match: Match, certain: boolean): void {
    let open: Operation[] = [];
    // Values go first: in a bundle, an error may sit on the parent of an address that was answered.
    for (const exchange of flight.open) {
      const address = answeredAs(exchange, values);
      const value = address === undefined ? undefined : (values.get(address) ?? null);
      if (address === undefined || value === undefined || !(certain || isBelievable(exchange, value))) {
        open.push(exchange);
      } else if (!exchange.done) {
        match.answers.push([exchange, value]);
        match.news.delete(address);
      }
    }
    if (!certain && !ack && open.length === flight.open.length) {
      return void (match.flight = undefined);
    }
    // The most exact blame goes first.
    for (const fault of faults.length > 1 ? faults.toSorted((a, b) => b.address.length - a.address.length) : faults) {
      const blamed = open.filter((exchange) => blames(fault.address, exchange));
      if (blamed.length === 0) {
        continue;
      }
      open = open.filter((exchange) => !blamed.includes(exchange));
      match.faults = match.faults.filter((other) => other !== fault);
      const waiting = blamed.filter(({ done }) => !done);
      const several = new Set(blamed.map(({ address }) => address)).size > 1;
      const tooLarge = asksToSplit(fault.code) && (several || (flight.withSerial && blamed[0]?.address !== SERIAL));
      match.tooLarge ||= tooLarge;
      const failure = { error: deviceError(fault.code, fault.desc), addressed: fault.address !== '' };
      if (several || tooLarge) {
        match.unclear.push(...waiting);
      } else {
        for (const exchange of waiting) {
          match.refusals.push([exchange, failure]);
        }
      }
    }
    if (ack) {
      for (const exchange of open.splice(0)) {
        if (!exchange.done) {
          match.answers.push([exchange, ack.lifetime]);
        }
      }
    }
    flight.open = open;
    flight.answered = true;
  }
}

function isSubscription(exchange: Operation | undefined): boolean {
  return exchange?.kind === 'subscribe' || exchange?.kind === 'cancel';
}

function answeredAs(exchange: Operation, values: ReadonlyMap<string, Value>): string | undefined {
  if (isSubscription(exchange)) {
    return undefined;
  }
  if (values.has(exchange.address)) {
    return exchange.address;
  }
  return exchange.kind === 'read' ? exchange.aliases?.find((alias) => values.has(alias)) : undefined;
}

/** A bare value other than the written one may be a notification. It counts once a second send has brought it again. */
function isBelievable(exchange: Operation, value: Value): boolean {
  if (exchange.kind !== 'write' || confirms(exchange.argument, value)) {
    return true;
  }
  const again = exchange.sends > 1 && sameValue(exchange.unconfirmedValue, value);
  exchange.unconfirmedValue = value;
  return again;
}

function blames(branch: string, exchange: Operation): boolean {
  if (covers(branch, exchange.address)) {
    return true;
  }
  return exchange.kind === 'read'
    ? exchange.aliases?.includes(branch) === true
    : isSubscription(exchange) && covers(branch, SUBSCRIBE);
}

/** Then either answer will do. Not so for writes: an old confirmation says nothing of a new write. */
function asksTheSame({ exchanges: these }: SentRequest, { exchanges: those }: SentRequest): boolean {
  return (
    these.length === those.length &&
    these.every(
      ({ kind, address, argument }, i) =>
        kind !== 'write' &&
        kind === those[i]?.kind &&
        address === those[i].address &&
        sameValue(argument, those[i].argument),
    )
  );
}
