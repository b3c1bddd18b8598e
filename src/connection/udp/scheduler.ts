import type { SscError } from '../../protocol/error';
import type { Reply } from '../../protocol/reply';
import type { Body } from '../../protocol/request';
import type { Value } from '../../protocol/value';
import type { Reservation } from '../connection';
import { CLOSED } from '../errors';
import { GAP_MS, now, Timer } from '../timing';
import type { Match } from './match';
import { Matcher } from './matcher';
import type { Operation, Question, SentRequest, Write } from './operation';
import { Packer } from './packing';
import { PendingOperations } from './pending';
import { Resending } from './resending';
import type { RoundTrip } from '../round-trip';
import { type Moment, rankQuestions, rankWrites } from './send-order';
import { SerialProof } from './serial-proof';
import { type SchedulerHooks, Settler } from './settler';
import { PROBE, Timeouts } from './timeouts';

/**
 * Sends the operations of one connection, and hands each reply to those that it answers. Nothing is sent after its
 * deadline. The decisions lie with its parts:
 *
 * | Part | Decides |
 * | --- | --- |
 * | `WriteQueues`, send-order.ts | what goes next |
 * | `Resending` | when a request is lost, and what is sent in its place |
 * | `SerialProof` | whether it is the right unit |
 * | `Packer` | what fits into one datagram |
 * | `Matcher` | which request a reply answers |
 * | `Settler`, `ReadBack` | how an operation ends |
 * | `Timeouts` | why a call has run out of time |
 */
export class Scheduler {
  readonly pending = new PendingOperations(() => this.runSoon());
  readonly proof = new SerialProof(this.pending);
  /** The number of datagrams that have come while anything was asked. */
  repliesReceived = 0;
  private readonly resending = new Resending(this.pending.writes);
  private readonly packer = new Packer();
  private readonly matcher = new Matcher();
  private readonly settler: Settler;
  private readonly timeouts: Timeouts;
  private readonly timer = new Timer(() => this.runSoon());
  private lastSentAt = -Infinity;
  private isRunDue = false;
  private isClosed = false;

  constructor(private readonly hooks: SchedulerHooks) {
    this.settler = new Settler(this.pending, this.proof, this.matcher, hooks);
    this.timeouts = new Timeouts(this.matcher, this.roundTrip, hooks);
  }

  get lastRequestNumber(): number {
    return this.matcher.lastRequestNumber;
  }

  /** Somebody has given the serial of the unit that answers, so background reads ask for it too. */
  get isPinned(): boolean {
    return this.hooks.pinnedSerial() !== undefined;
  }

  get roundTrip(): RoundTrip {
    return this.resending.roundTrip;
  }

  /** Nothing is asked, so a datagram with values alone is a notification. */
  get expectsNoAnswer(): boolean {
    return this.pending.size === 0 && this.matcher.returnsXids;
  }

  ask(question: Question): void {
    this.pending.add(question);
  }

  write(write: Write): void {
    const { writes } = this.pending;
    const isOvertaken = write.style !== 'once' && writes.isOvertaken(write.address, write.context.order);
    if (write.style === 'unmute' && !isOvertaken) {
      this.settler.strayUnmutes.noteUnmuteAsked(write.address);
    }
    this.pending.add(write);
    // A later write has been sent already, so this one only learns what is in force.
    if (isOvertaken && writes.isNewest(write)) {
      this.settler.readBack.start(write);
    }
  }

  reserve(reservation: Reservation): () => void {
    const { reservations } = this.pending.writes;
    reservations.add(reservation);
    return () => {
      reservations.delete(reservation);
      this.runSoon();
    };
  }

  fail(error: SscError, which: (operation: Operation) => boolean = () => true): void {
    for (const operation of this.pending.all()) {
      if (which(operation)) {
        this.settler.fail(operation, { error });
      }
    }
    this.runSoon();
  }

  /** Nothing is sent any more. A task of several steps may still ask for its next one, which then fails. */
  close(): void {
    this.isClosed = true;
    this.fail(CLOSED);
  }

  /** Takes a question out without settling it. */
  withdraw(question: Question | undefined): void {
    if (question && !question.done) {
      this.settler.remove(question);
    }
  }

  /** A cancel that is sent again must not end the subscription that follows it. */
  withdrawCancel(address: string): void {
    const { questions } = this.pending.lanes.subscriptions;
    for (const cancel of questions.filter((each) => each.kind === 'cancel' && each.address === address)) {
      this.withdraw(cancel);
    }
  }

  /**
   * Whether the device has been silent, and so may have been swapped, since this request. With xids, only a real loss
   * causes a resend, so a resend of the request before it counts too.
   */
  hasResentSince(requestNumber: number): boolean {
    return this.resending.hasResentSince(this.matcher.returnsXids ? requestNumber - 1 : requestNumber);
  }

  /** Forgets the habits of the device, since another one may answer next. */
  reset(): void {
    this.matcher.returnsXids = false;
    this.packer.reset();
    this.proof.expire();
  }

  forgetUnmutes(): void {
    this.settler.strayUnmutes.forget();
  }

  onNotification(address: string, value: Value): void {
    this.settler.onNotification(address, value);
  }

  /** Settles what a reply answers, and gives what else it says. */
  receive(reply: Readonly<Reply>): Match {
    const time = now();
    this.repliesReceived++;
    // Before the matcher marks its request as answered.
    const reopened = this.settler.strayUnmutes.takeReopened(reply, this.matcher.returnsXids);
    const match = this.matcher.match(reply, time);
    if (reply.ack) {
      this.proof.noteSubscription(this.lastRequestNumber);
    }
    if (match.request) {
      this.onAnswered(match.request, match, reply, time);
    }
    if (!match.maybeStale) {
      for (const [address, value] of match.unsolicited) {
        this.onNotification(address, value);
      }
    }
    for (const address of reopened) {
      this.undoStrayUnmute(address);
    }
    // A notification bears only on writes.
    const mayHaveNews = match.request !== undefined || !this.pending.writes.isEmpty || !reply.plain;
    if (mayHaveNews && !this.isRunDue) {
      this.run();
    }
    return match;
  }

  private onAnswered(request: SentRequest, match: Match, reply: Readonly<Reply>, time: number): void {
    if (match.isExact) {
      this.roundTrip.measured(match.leastMs);
    } else {
      this.roundTrip.guessed(match.leastMs);
    }
    if (!match.maybeStale) {
      const isProof = this.proof.noteReply(request, reply, time);
      if (isProof) {
        this.settler.onProof();
      }
    }
    for (const [operation, value] of match.answers) {
      operation.wasAnswered = true;
      this.settler.onAnswer(operation, value, request);
    }
    for (const [operation, failure] of match.refusals) {
      operation.wasAnswered = true;
      this.settler.onRefusal(operation, failure, request, reply.xid);
    }
    if (match.refusedTogether.length > 0) {
      this.sendApart(request, match);
    }
  }

  /** Either the request was too large, or nobody knows which of its addresses the device has refused. */
  private sendApart(request: SentRequest, { refusedTogether, tooLarge }: Match): void {
    if (tooLarge) {
      this.packer.shrinkBelow(request);
    }
    for (const operation of refusedTogether) {
      if (!tooLarge) {
        operation.alone = true;
      }
      // A refusal is no lost attempt.
      if (operation.requestNumber === request.number) {
        operation.sends = 0;
      }
    }
  }

  private undoStrayUnmute(address: string): void {
    this.settler.muteAgain(address);
    this.hooks.warn({
      kind: 'stray-unmute',
      text: `An old unmute of ${address} arrived after a later mute, so it is muted again. The network delays datagrams.`,
    });
  }

  /**
   * Later than any promise of this tick, so that calls made together share a datagram. And later than the sockets'
   * turn, so that a busy process does not take an answer that it has yet to read for a lost one.
   */
  private runSoon(): void {
    if (this.isRunDue) {
      return;
    }
    this.isRunDue = true;
    setImmediate(() => {
      this.isRunDue = false;
      this.run();
    });
  }

  private run(): void {
    const time = now();
    for (const operation of this.pending.all()) {
      if (this.isClosed) {
        this.settler.fail(operation, { error: CLOSED });
      } else if (operation.deadline <= time) {
        this.settler.onDeadline(operation, this.timeouts.errorFor(operation));
      } else if (this.timeouts.probeAt(operation) <= time) {
        this.sendProbe(time);
      }
    }
    if (this.pending.size === 0) {
      this.resending.clear();
      this.timer.stop();
      return;
    }
    if (!this.isClosed && this.resending.writesFreeAt() <= time) {
      this.sendNext(time);
    }
    this.timer.set(this.nextRunAfter(time));
  }

  private sendNext(time: number): void {
    const writes = this.pending.writes.isEmpty ? [] : this.nextWrites(time);
    const writesWait = writes.length > 0;
    const othersWait = this.pending.size > writes.length;
    if (othersWait && this.resending.questionsFreeAt() <= time) {
      // While writes wait, only questions that have waited too long are sent. The writes follow without waiting for the answer.
      this.sendQuestions({ time, lastSentAt: this.lastSentAt, roundTripMs: this.roundTrip.estimate, writesWait });
    }
    if (writesWait) {
      this.send(writes, time);
    }
  }

  private nextWrites(time: number): readonly Write[] {
    const isProven = (write: Write): boolean => this.proof.allows(write, time);
    const ready: Write[] = [];
    for (const write of this.pending.writes.next(time, this.roundTrip.estimate, isProven)) {
      if (write.stage === 'doubted') {
        this.settler.readBack.start(write);
      } else if (isProven(write)) {
        ready.push(write);
      } else {
        this.proof.requestFor(write, time);
      }
    }
    return this.resending.pickWrites(rankWrites(ready));
  }

  private sendQuestions(moment: Moment): void {
    const questions = this.resending.pickQuestions(rankQuestions(this.pending, moment));
    const [first] = questions;
    if (!first) {
      return;
    }
    this.pending.lanes[first.lane].waitingSince = moment.time + this.roundTrip.resendAfter;
    this.send(questions, moment.time);
  }

  /** Sends as many of the operations as fit into one request. */
  private send(candidates: readonly Operation[], time: number): void {
    const packed = this.packer.pack(candidates, { withSerial: this.needsSerial(candidates) });
    const request = this.matcher.register(packed, time);
    this.resending.noteSent(request);
    for (const operation of request.operations) {
      if (operation.kind === 'subscribe') {
        this.proof.noteSubscription(request.number);
      } else if (operation.kind === 'write') {
        this.pending.writes.noteSent(operation);
        this.settler.strayUnmutes.noteSent(operation, request, this.matcher.returnsXids);
      }
    }
    this.transmit(packed.body, request.xid, time);
  }

  /** Any reply shows that the device is there. So a probe is no operation, and takes no turn from a call. */
  private sendProbe(time: number): void {
    this.timeouts.noteProbe(time);
    this.transmit(PROBE, this.matcher.takeXid(), time);
  }

  private transmit({ head, tail }: Body, xid: number, time: number): void {
    this.hooks.send(`${head}${xid}${tail}`);
    this.lastSentAt = time;
  }

  private needsSerial(operations: readonly Operation[]): boolean {
    const asksForSerial = (operation: Operation): boolean =>
      operation.context?.serial !== undefined || (operation.kind === 'read' && operation.withSerial);
    if (operations.some(asksForSerial)) {
      return true;
    }
    return operations[0]?.isBackground === true && this.isPinned;
  }

  /** The next moment at which anything may be sent or may run out. */
  private nextRunAfter(time: number): number {
    let next = Infinity;
    const consider = (moment: number): void => {
      if (moment > time && moment < next) {
        next = moment;
      }
    };
    consider(this.resending.writesFreeAt());
    consider(this.resending.questionsFreeAt());
    const nothingInFlight = next === Infinity;
    for (const operation of this.pending.all()) {
      consider(operation.deadline);
      consider(operation.notBefore);
      consider(this.timeouts.probeAt(operation));
      if (operation.kind === 'write') {
        consider(this.pending.writes.heldUntil(operation));
      } else if (nothingInFlight) {
        consider(this.lastSentAt + GAP_MS);
      }
    }
    return next;
  }
}
