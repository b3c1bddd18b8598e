import { SERIAL } from '../../catalog/common';
import { covers } from '../../protocol/address';
import { meansBusy } from '../../protocol/codes';
import type { SscError } from '../../protocol/error';
import type { Reply } from '../../protocol/reply';
import { asBoolean, asNumber, asText, confirms, type Value } from '../../protocol/value';
import {
  type Operation,
  type Failure,
  type SentRequest,
  nextOrder,
  NO_ANSWER,
  Read,
  type ReadResult,
  Write,
  type WriteResult,
} from './operation';
import { type Match, Matcher } from './matcher';
import { choose, MAX_LEAVES, pack } from './packing';
import { RoundTrip } from './round-trip';
import { type Reservation, WriteQueues } from '../write-queues';
import { StrayUnmutes } from './stray-unmutes';
import { Timer, CALL_MS, GAP_MS, now, PROOF_MS, RESEND_MS, SETTLE_MS } from '../timing';

/** Under a stream of writes that never ends, each other lane gets one request this often. */
const STARVED_MS = 1000;

/** What the scheduler needs of its connection. */
export interface Line {
  send(text: string): void;
  online(): boolean;
  /** The serial that somebody has given for this address, if it is the one that answers. */
  pinned(): string | undefined;
  /** Hears each value that was read or written, before the one who asked does. */
  learnt(exchange: Read | Write, value: Value, tick: number): void;
  /** The answers to all requests up to `proof.tick` came from the unit that was identified. */
  proven(): void;
  warn(message: string): void;
}

type Question = Exclude<Operation, Write>;

class Lane {
  readonly exchanges = new Set<Question>();
  /** When it last had a turn, or began to wait for one. */
  since = 0;
}

/**
 * Owns all order on one connection. Mutes go first, then other writes, the heartbeat, reads, polls and subscriptions.
 * One request is in flight, except that a write may overtake any other. Nothing is sent after its deadline.
 */
export class Scheduler {
  /** The number of requests sent so far. */
  tick = 0;
  /** The number of datagrams that have come while anything was asked. */
  received = 0;
  /** The tick at which a request was last sent again. */
  private resentAt = 0;
  /** The tick at which a subscription was last asked for or granted. */
  subscribedAt = 0;
  /** The serial that the device gave last, when it arrived, and in answer to which request. */
  readonly proof = { serial: null as string | null, at: -Infinity, tick: 0 };
  readonly roundTrip = new RoundTrip();
  readonly slots = new WriteQueues();
  private readonly lanes = { heartbeat: new Lane(), reads: new Lane(), polls: new Lane(), upkeep: new Lane() };
  private readonly matcher = new Matcher();
  private readonly strays = new StrayUnmutes();
  private readonly alarm = new Timer(() => this.pumpSoon());
  /** The last request of each sort. It holds the line until it is answered or due to be sent again. */
  private writing: SentRequest | undefined;
  private asking: SentRequest | undefined;
  private waiting = 0;
  /** What the device takes in one request: up to four addresses, and at 0 only one, without the serial. */
  private maxLeaves = MAX_LEAVES;
  private lastSentAt = -Infinity;
  private pumpDue = false;

  constructor(private readonly line: Line) {}

  /** Nothing is asked, so a datagram with values alone is a notification. */
  get quiet(): boolean {
    return this.waiting === 0 && this.matcher.returnsXids;
  }

  add(exchange: Operation): void {
    this.waiting++;
    if (exchange.kind === 'write') {
      const { address, terms, style } = exchange;
      const overtaken = style !== 'once' && this.slots.isOvertaken(address, terms.order);
      if (style === 'unmute' && !overtaken) {
        this.strays.unmuteAsked(address);
      }
      this.slots.add(exchange);
      if (overtaken && this.slots.of(address).at(-1) === exchange) {
        this.check(exchange, 0);
      }
    } else {
      const lane = this.lanes[exchange.lane];
      if (lane.exchanges.size === 0) {
        lane.since = now();
      }
      lane.exchanges.add(exchange);
    }
    this.pumpSoon();
  }

  /** Keeps the place of a write that is not ready yet, until the returned function is called. */
  reserve(reservation: Reservation): () => void {
    this.slots.reservations.add(reservation);
    return () => {
      if (this.slots.reservations.delete(reservation)) {
        this.pumpSoon();
      }
    };
  }

  /** A request of `tick` or later was sent again, or with xids, which make that a sure sign of silence, the one before. */
  resentSince(tick: number): boolean {
    return this.resentAt >= (this.matcher.returnsXids ? tick - 1 : tick);
  }

  /** Subscribe requests are waiting. The serial is read after the last of them. */
  get subscribing(): boolean {
    return this.lanes.upkeep.exchanges.size > 0;
  }

  /** Has the serial read by a request of `fromTick` or later, unless that is under way. */
  prove(urgent: boolean, fromTick = 0): void {
    for (const { address, terms, sends, tick } of this.lanes.heartbeat.exchanges) {
      if (address === SERIAL && (terms || !urgent) && (sends === 0 || tick >= fromTick)) {
        return;
      }
    }
    this.add(new Read(SERIAL, 'heartbeat', urgent ? { order: 0, deadline: now() + CALL_MS } : undefined, () => {}));
  }

  fail(error: SscError, which: (exchange: Operation) => boolean = () => true): void {
    for (const exchange of this.all()) {
      if (which(exchange)) {
        this.refuse(exchange, { error });
      }
    }
    this.pumpSoon();
  }

  /** Takes an exchange out without settling it. */
  withdraw(exchange: Question): void {
    if (!exchange.done) {
      this.remove(exchange);
    }
  }

  /** A cancel that is sent again must not end the subscription that follows it. */
  dropCancel(address: string): void {
    for (const each of this.lanes.upkeep.exchanges) {
      if (each.kind === 'cancel' && each.address === address) {
        this.remove(each);
      }
    }
  }

  /** Forgets what was learnt of the device, since another one may answer next. */
  reset(): void {
    this.matcher.returnsXids = false;
    this.maxLeaves = MAX_LEAVES;
    this.proof.at = -Infinity;
  }

  forgetUnmutes(): void {
    this.strays.forget();
  }

  receive(reply: Readonly<Reply>): Match {
    const time = now();
    this.received++;
    const reopened = this.strays.empty ? [] : this.strays.reopenedBy(reply, this.matcher.returnsXids);
    const match = this.matcher.match(reply, time);
    const { flight } = match;
    if (reply.ack) {
      this.subscribedAt = this.tick;
    }
    if (flight) {
      this.roundTrip.measured(time - flight.sentAt, match.exact);
      if (!match.maybeStale) {
        this.noteProof(flight, reply, time);
      }
      for (const [exchange, value] of match.answers) {
        this.answer(exchange, value, flight);
      }
      for (const [exchange, failure] of match.refusals) {
        if (exchange.kind === 'read') {
          this.deliver(exchange, { ...failure, tick: flight.tick });
        } else {
          this.refuse(
            exchange,
            failure,
            reply.xid === flight.xid && exchange.sends === 1 && !meansBusy(failure.error.code),
          );
        }
      }
      if (match.unclear.length > 0) {
        this.split(flight, match);
      }
    }
    if (!match.maybeStale) {
      match.news.forEach(this.overhear);
    }
    for (const address of reopened) {
      this.muteAgain(address);
      this.line.warn(
        `An old unmute of ${address} arrived after a later mute, so it is muted again. The network delays datagrams.`,
      );
    }
    if (!this.pumpDue) {
      this.pump();
    }
    return match;
  }

  /** A value that nobody asked for may still bear on a write. */
  readonly overhear = (value: Value, address: string): void => {
    if (this.strays.empty && this.slots.empty) {
      return;
    }
    const writes = this.slots.of(address);
    if (writes.length === 0 && asBoolean(value) === true) {
      this.strays.muted(address);
    }
    // Also one whose bundle was refused as a whole: the device may have applied its part.
    for (const write of writes.filter(({ tick }) => tick > 0)) {
      if (write.stage === 'checking' && write.style !== 'unmute' && confirms(write.argument, value)) {
        this.finish(write, value, this.tick);
      }
      // It has arrived, or somebody has muted since. Either way, another copy could open a microphone that was just muted.
      else if (write.style === 'unmute' && write.stage === 'sending') {
        write.stage = 'doubted';
      }
    }
  };

  private noteProof(flight: SentRequest, { xid, values, faults }: Readonly<Reply>, time: number): void {
    const serial = asText(values.get(SERIAL));
    if (serial !== null) {
      [this.proof.serial, this.proof.at] = [serial, time];
    } else {
      // A device that leaves its serial out even when asked for it proves nothing. What it said stands on the heartbeat.
      // Bare values may be a notification, which never holds the serial. They count only if that has come meanwhile.
      const asked =
        (xid === flight.xid || faults.length > 0 || this.proof.at >= flight.sentAt) &&
        flight.exchanges.some(({ address }) => address === SERIAL) &&
        faults.every(({ address }) => covers(address, SERIAL));
      if (!asked || time - this.proof.at > PROOF_MS.mute) {
        return;
      }
    }
    this.proof.tick = Math.max(this.proof.tick, flight.tick);
    for (const lane of [this.lanes.heartbeat, this.lanes.reads]) {
      for (const read of lane.exchanges) {
        if (read.kind === 'read' && read.parked) {
          this.deliver(read, read.parked);
        }
      }
    }
    this.line.proven();
  }

  private answer(exchange: Operation, value: Value, { tick, sentAt }: SentRequest): void {
    if (exchange.done) {
      return;
    }
    if (exchange.kind === 'read') {
      const until = this.slots.contradictedUntil(exchange.address, value, sentAt);
      if (until === undefined) {
        this.deliver(exchange, { value, tick });
      } else {
        [exchange.notBefore, exchange.sends] = [until, 0];
      }
    } else if (exchange.kind === 'write') {
      // A number may have been adapted. Anything else that differs may be the old value of a device that is slow to apply it.
      const doubtful =
        exchange.style !== 'once' && typeof exchange.value !== 'number' && !confirms(exchange.argument, value);
      if (!doubtful) {
        return this.finish(exchange, value, tick);
      }
      exchange.unconfirmedValue = value;
      this.check(exchange, SETTLE_MS);
    } else {
      this.remove(exchange);
      if (exchange.kind === 'subscribe') {
        exchange.settle({ lifetime: asNumber(value) });
      } else {
        exchange.settle(undefined);
      }
    }
  }

  private deliver(read: Read, reading: ReadResult): void {
    if (read.done) {
      return;
    }
    const serial = read.terms?.serial;
    if (serial !== undefined && (this.proof.serial !== serial || this.proof.tick < (reading.tick ?? 0))) {
      read.parked = reading;
      return this.prove(true, reading.tick);
    }
    this.remove(read);
    if (!reading.error && read.argument === null) {
      this.line.learnt(read, reading.value, reading.tick ?? 0);
    }
    read.settle(reading);
  }

  /** Reads the address in place of sending the write again, and settles it with that. */
  private check(write: Write, after: number): void {
    if (write.stage === 'checking') {
      return;
    }
    write.stage = 'checking';
    const read = new Read(write.address, 'heartbeat', { ...write.terms, order: 0 }, (reading) => {
      if (!reading.error) {
        this.finish(write, reading.value, reading.tick ?? 0);
      } else if (write.unconfirmedValue !== undefined && typeof reading.error.code === 'number') {
        this.finish(write, write.unconfirmedValue, this.tick);
      }
    });
    read.notBefore = now() + after;
    this.add(read);
  }

  private finish(write: Write, value: Value, tick: number): void {
    if (write.done) {
      return;
    }
    const { address } = write;
    const superseded = this.slots.isOvertaken(address, write.terms.order) && !confirms(write.value, value);
    this.slots.confirmed(write, value, now());
    this.line.learnt(write, value, tick);
    this.end(write, { value, superseded }, { value, superseded: true });
    if (
      !this.strays.empty &&
      asBoolean(value) === true &&
      this.slots.of(address).length === 0 &&
      this.strays.muted(address)
    ) {
      this.muteAgain(address);
    }
  }

  /** `certain`: the device has refused the only copy that was sent. */
  private refuse(exchange: Operation, failure: Failure, certain = false): void {
    if (exchange.done) {
      return;
    }
    if (exchange.kind === 'write') {
      // Older writes get their turn back, unless this one may have been applied.
      const mayBeApplied = !certain && exchange.tick > 0;
      return this.end(exchange, failure, mayBeApplied ? failure : undefined);
    }
    this.remove(exchange);
    exchange.settle(failure);
  }

  private end(write: Write, result: WriteResult, forOlder: WriteResult | undefined): void {
    if (write.done) {
      return;
    }
    const older = this.remove(write);
    if (forOlder) {
      for (const each of older) {
        this.end(each, forOlder, undefined);
      }
    }
    write.settle(result);
  }

  private remove(exchange: Operation): Write[] {
    exchange.done = true;
    this.waiting--;
    if (exchange.kind === 'write') {
      return this.slots.remove(exchange);
    }
    this.lanes[exchange.lane].exchanges.delete(exchange);
    // Whoever took the subscriptions sends values from now on, so it has to be the right unit.
    if (
      exchange.lane === 'upkeep' &&
      !this.subscribing &&
      this.proof.serial !== null &&
      this.proof.tick <= this.subscribedAt &&
      this.line.online()
    ) {
      this.prove(false, this.subscribedAt + 1);
    }
    return [];
  }

  private muteAgain(address: string): void {
    const terms = { order: nextOrder(), deadline: now() + CALL_MS, serial: this.line.pinned(), owner: this };
    this.add(new Write(address, true, 'mute', terms, () => {}));
  }

  private split(flight: SentRequest, { unclear, tooLarge }: Match): void {
    const leaves = new Set(flight.exchanges.map(({ address }) => address)).size;
    if (tooLarge) {
      this.maxLeaves = Math.min(this.maxLeaves, leaves > 1 ? Math.ceil(leaves / 2) : 0);
    }
    for (const exchange of unclear) {
      exchange.alone ||= !tooLarge;
      // A refusal is no lost attempt.
      if (exchange.tick === flight.tick) {
        exchange.sends = 0;
      }
    }
  }

  private all(): Operation[] {
    const all: Operation[] = this.slots.all();
    if (all.length < this.waiting) {
      for (const { exchanges } of Object.values(this.lanes)) {
        for (const each of exchanges) {
          all.push(each);
        }
      }
    }
    return all;
  }

  /**
   * Later than any promise of this tick, so that calls made together share a datagram. And later than the sockets'
   * turn, so that a busy process does not take an answer that it has yet to read for a lost one.
   */
  private pumpSoon(): void {
    if (this.pumpDue) {
      return;
    }
    this.pumpDue = true;
    setImmediate(() => {
      this.pumpDue = false;
      this.pump();
    });
  }

  private pump(): void {
    const time = now();
    if (this.waiting > 0) {
      this.expire(time);
    }
    if (this.waiting === 0) {
      this.writing = this.asking = undefined;
      return this.alarm.set(Infinity);
    }
    if (this.freeAt(this.writing) <= time) {
      const writes = this.slots.empty ? [] : this.nextWrites(time);
      if (this.waiting > writes.length && this.freeAt(this.asking) <= time) {
        this.askNext(time, writes.length > 0);
      }
      if (writes.length > 0) {
        this.writing = this.launch(writes, time);
      }
    }
    this.alarm.set(this.nextDue(time));
  }

  private expire(time: number): void {
    for (const exchange of this.all()) {
      if (exchange.deadline > time) {
        continue;
      }
      // Of a device without xids, or one that contradicted the write, this is all that could be learnt.
      if (
        exchange.kind === 'write' &&
        exchange.unconfirmedValue !== undefined &&
        (exchange.stage === 'checking' || exchange.style === 'once')
      ) {
        this.finish(exchange, exchange.unconfirmedValue, this.tick);
      } else {
        this.refuse(exchange, { error: NO_ANSWER });
      }
    }
  }

  /** When a flight stops holding the line. A write gives way early to a mute or a successor whose last chance it is. */
  private freeAt(flight: SentRequest | undefined): number {
    if (!flight?.open.some(({ done }) => !done)) {
      return 0;
    }
    const { resendAfter } = this.roundTrip;
    let at = flight.sentAt + resendAfter;
    if (flight === this.writing && resendAfter > RESEND_MS) {
      for (const write of this.slots.all()) {
        const successor =
          write === this.slots.of(write.address).at(-1) && flight.open.some(({ address }) => address === write.address);
        if (write.sends === 0 && (successor || write.style === 'mute')) {
          at = Math.min(at, write.deadline - resendAfter);
        }
      }
    }
    return Math.max(at, flight.sentAt + RESEND_MS);
  }

  private nextWrites(time: number): readonly Write[] {
    const isProven = ({ terms: { serial }, style }: Write): boolean =>
      serial === undefined ||
      (this.proof.serial === serial && time - this.proof.at < PROOF_MS[style === 'mute' ? 'mute' : 'write']);
    const [mutes, others]: [Write[], Write[]] = [[], []];
    for (const write of this.slots.next(time, this.roundTrip.estimate, isProven)) {
      if (write.stage === 'doubted') {
        this.check(write, 0);
      } else if (!isProven(write)) {
        this.proveFor(write, time);
      } else {
        (write.style === 'mute' ? mutes : others).push(write);
      }
    }
    return choose([mutes, others], this.silent(this.writing));
  }

  /** A device that refuses its serial would otherwise be asked as fast as it can answer. */
  private proveFor(write: Write, time: number): void {
    if (write.notBefore > time) {
      return;
    }
    write.notBefore = time + RESEND_MS;
    this.prove(true);
  }

  /** With writes waiting, only a lane that has starved gets its turn, and they overtake it at once. */
  private askNext(time: number, writesWait: boolean): void {
    const paused = time < this.lastSentAt + GAP_MS;
    const ready = ({ exchanges }: Lane): Question[] =>
      exchanges.size === 0
        ? []
        : [...exchanges].filter((each) => (each.terms || !paused || writesWait) && this.isReady(each, time));
    const patience = writesWait ? STARVED_MS : RESEND_MS + 3 * this.roundTrip.estimate;
    const lanes = Object.values(this.lanes);
    const starved = lanes.find(
      (lane) =>
        lane.exchanges.size > 0 &&
        time - lane.since > (lane === this.lanes.heartbeat ? RESEND_MS : patience) &&
        [...lane.exchanges].some((each) => this.isReady(each, time)),
    );
    const candidates = starved
      ? [[...starved.exchanges].filter((each) => this.isReady(each, time))]
      : writesWait
        ? []
        : lanes.map(ready);
    const chosen = choose(candidates, this.silent(this.asking));
    if (!chosen[0]) {
      return;
    }
    this.lanes[chosen[0].lane].since = time + this.roundTrip.resendAfter;
    this.asking = this.launch(chosen, time);
  }

  /** A call reads what the writes before it have left. */
  private isReady(question: Question, time: number): boolean {
    if (question.notBefore > time) {
      return false;
    }
    if (question.kind !== 'read') {
      return true;
    }
    return (
      !question.parked && (this.slots.of(question.address)[0]?.terms.order ?? Infinity) >= (question.terms?.order ?? 0)
    );
  }

  private silent(flight: SentRequest | undefined): SentRequest | undefined {
    return flight?.answered ? undefined : flight;
  }

  private launch(candidates: readonly Operation[], time: number): SentRequest {
    const given =
      candidates.some(({ terms }) => terms?.serial !== undefined) ||
      (!candidates[0]?.terms && this.line.pinned() !== undefined);
    const request = pack(candidates, Math.max(1, this.maxLeaves), given && this.maxLeaves > 0);
    const flight = this.matcher.launch(request, ++this.tick, time);
    for (const exchange of request.exchanges) {
      if (exchange.sends++ > 0) {
        this.resentAt = this.tick;
      }
      exchange.tick = this.tick;
      if (exchange.deadline === Infinity) {
        exchange.deadline = time + Math.max(exchange.kind === 'read' ? CALL_MS : 0, 3 * this.roundTrip.resendAfter);
      }
      if (exchange.kind === 'subscribe') {
        this.subscribedAt = this.tick;
      }
      if (exchange.kind !== 'write') {
        continue;
      }
      this.slots.sent(exchange);
      if (exchange.style === 'mute' || exchange.style === 'unmute') {
        this.strays.sent(exchange.address, exchange.style === 'mute', flight, this.matcher.returnsXids);
      }
    }
    this.line.send(`${request.body.head}${flight.xid}${request.body.tail}`);
    this.lastSentAt = time;
    return flight;
  }

  private nextDue(time: number): number {
    let next = Infinity;
    const consider = (moment: number): void => {
      if (moment > time && moment < next) {
        next = moment;
      }
    };
    consider(this.freeAt(this.writing));
    consider(this.freeAt(this.asking));
    const lineIsFree = next === Infinity;
    for (const exchange of this.all()) {
      consider(exchange.deadline);
      consider(exchange.notBefore);
      if (exchange.kind === 'write') {
        consider(this.slots.reservations.size > 0 ? this.slots.freeAt(exchange) : 0);
      } else if (lineIsFree) {
        consider(this.lastSentAt + GAP_MS);
      }
    }
    return next;
  }
}
