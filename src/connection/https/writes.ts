import { deviceError, isLastingRefusal, meansBusy } from '../../protocol/codes';
import { isRefusal, revise, type SscError } from '../../protocol/error';
import { confirms, type Value } from '../../protocol/value';
import { type CallContext, type Reservation, startOf, type WriteRequest, type WriteResult } from '../connection';
import { NO_ANSWER, TOO_SLOW } from '../errors';
import { afterIo, JUST_NOW_MS, now, SETTLE_MS } from '../timing';
import { type QueuedWrite, WriteQueues } from '../write-queues';
import { bodyFor, type Field, type Place } from './fields';
import { type BodyResult, isSuccess, SITE } from './messages';
import type { ReadHooks, Reads } from './reads';
import { type Job, type JobResult, type JobSource, RANKS, type Scheduler } from './scheduler';

const UNMUTE_LOST = revise(NO_ANSWER, {
  reason: 'the connection broke before the unmute was answered, and the microphone is still muted.',
  remedy: 'Try again. An unmute is never repeated by itself.',
  deviceAnswers: true,
});

const NOT_READ_BACK = revise(NO_ANSWER, {
  reason: 'the device has taken the write, but it could not be read back in time.',
  remedy: 'Read the address to see what is in force.',
  deviceAnswers: true,
});

const NO_VALUE_BACK = revise(NO_ANSWER, {
  reason: 'the device gives no value for it after the write, so what is in force is not known.',
  remedy: 'Read the address again. If it stays empty, report it with "ssc dump".',
  deviceAnswers: true,
});

/** `address` is that of the field which it changes, so that an alias and its field share one order. */
interface Write extends QueuedWrite, Placement {
  wasSent: boolean;
  sends: number;
  isReadingBack: boolean;
  isUnderWay: boolean;
  /** The device has answered that it has taken it. */
  isTaken: boolean;
  readonly done: (result: WriteResult) => void;
  cancelTimeout?: () => void;
  cancelRead?: () => void;
}

/** Where a write goes. */
interface Placement {
  field: Field;
  target: Place;
  /** Its address is outside the catalogue. */
  isForeign: boolean;
}

export function addressOf({ resource, keys }: Place): string {
  return [resource, ...keys].join('/');
}

/** Takes each write from its queue to the device, and reads it back, since its answer is empty. */
export class Writes implements JobSource {
  readonly queues = new WriteQueues<Write>();

  constructor(
    private readonly scheduler: Scheduler,
    private readonly reads: Reads,
    private readonly copyOf: ReadHooks['copyOf'],
  ) {}

  add(
    { value, style }: WriteRequest,
    { field, target, isForeign }: Placement,
    context: CallContext,
    done: Write['done'],
  ): void {
    const askedAt = now();
    const write: Write = {
      address: addressOf(target),
      value,
      argument: field.spell(value),
      style,
      field,
      target,
      isForeign,
      context,
      askedAt,
      wasSent: false,
      sends: 0,
      isReadingBack: false,
      isUnderWay: false,
      isTaken: false,
      done,
    };
    write.cancelTimeout = afterIo(context.deadline - askedAt, () => this.onDeadline(write));
    this.queues.add(write);
    // A later write has left before this one was ready, so it must not follow.
    if (write.style !== 'once' && this.isOvertaken(write)) {
      this.readBack(write);
    }
    this.scheduler.run();
  }

  reserve(reservation: Reservation): () => void {
    this.queues.reservations.add(reservation);
    this.scheduler.runAt(reservation.until);
    return () => {
      this.queues.reservations.delete(reservation);
      this.scheduler.run();
    };
  }

  /** Whether a write that was asked for before `order` has yet to reach the resource. */
  isAheadOf(resource: string, order: number): boolean {
    const isAhead = ({ field, context, isReadingBack }: Write): boolean =>
      !isReadingBack && context.order < order && field.resources.includes(resource);
    return !this.queues.isEmpty && this.queues.all().some(isAhead);
  }

  onNotification(): void {
    for (const write of this.queues.isEmpty ? [] : this.queues.all()) {
      this.finishIfStreamed(write);
    }
  }

  fail(error: SscError, matches: (context: CallContext) => boolean = () => true): void {
    for (const write of this.queues.all().filter(({ context }) => matches(context))) {
      this.finish(write, { error });
    }
  }

  next(time: number): Job | undefined {
    if (this.queues.isEmpty) {
      return undefined;
    }
    const due = this.queues.next(time, this.scheduler.roundTripMs, () => true).filter((each) => this.mayGo(each, time));
    const write =
      due.find(({ style }) => style === 'mute') ?? due.toSorted((a, b) => a.context.order - b.context.order)[0];
    if (!write) {
      this.wakeWhenReleased(time);
      return undefined;
    }
    const needsProof = write.style === 'unmute' || write.style === 'once';
    return needsProof && !this.isProven(write, time) ? this.proofFor(write) : this.jobFor(write);
  }

  /** An older write to its field is read back first, so that each call gets its own result. A mute does not wait. */
  private mayGo(write: Write, time: number): boolean {
    const waitsForOlder = write.style !== 'mute' && this.queues.of(write.address).some((each) => each.isReadingBack);
    return time < write.context.deadline && !write.isUnderWay && !waitsForOlder;
  }

  /** A command reads before it writes. On a slow link there is no time for another request, so the answer to that counts. */
  private isProven({ askedAt, context }: Write, time: number): boolean {
    const { provenAt, lastHeardAt, isSlow } = this.scheduler;
    const hasJustAnsweredThisCall = provenAt >= startOf(context) && time - lastHeardAt <= JUST_NOW_MS;
    return provenAt >= askedAt || (isSlow && hasJustAnsweredThisCall);
  }

  private wakeWhenReleased(time: number): void {
    for (const write of this.queues.reservations.size > 0 ? this.queues.all() : []) {
      const until = this.queues.heldUntil(write);
      if (until > time) {
        this.scheduler.runAt(until);
      }
    }
  }

  /**
   * Bytes that are handed to a connection which has stalled arrive when it comes back. So what must not arrive late leaves
   * only behind an answer that was asked for after it.
   */
  private proofFor(write: Write): Job {
    const end = (result: JobResult): void => {
      if (!result.error && meansBusy(result.status)) {
        this.finish(write, { error: deviceError(result.status, undefined) });
      }
    };
    const request = { method: 'GET', path: SITE } as const;
    return { request, rank: RANKS.write, givesWay: true, begin: () => {}, end };
  }

  private jobFor(write: Write): Job {
    const { target, argument, context, style, isForeign } = write;
    return {
      request: { method: 'PUT', path: target.resource, body: bodyFor(target, argument) },
      deadline: context.deadline,
      patientUntil: write.wasSent || style === 'unmute' || style === 'once' ? context.deadline : undefined,
      rank: style === 'mute' || style === 'once' ? RANKS[style] : RANKS.write,
      isForeign,
      begin: () => {
        write.wasSent = true;
        write.isUnderWay = true;
        write.sends++;
        this.queues.noteSent(write);
      },
      end: (result) => this.onResult(write, result),
    };
  }

  private onResult(write: Write, result: JobResult): void {
    write.isUnderWay = false;
    if (!this.isWaiting(write)) {
      return;
    }
    if (result.error) {
      this.onUnanswered(write, result.error);
    } else if (!isSuccess(result)) {
      this.finish(write, { error: deviceError(result.status, undefined) });
    } else if (write.field.resources.length === 0) {
      this.finishWith(write, write.value);
    } else {
      write.isTaken = true;
      this.readBack(write);
      this.finishIfStreamed(write);
    }
  }

  /** It may have arrived. Any other than these two is sent again, and does no harm if it has. */
  private onUnanswered(write: Write, error: SscError): void {
    if (write.style === 'once' || isRefusal(error)) {
      this.finish(write, { error });
    } else if (write.style === 'unmute') {
      this.readBack(write);
    }
  }

  private readBack(write: Write, isSecondLook = false): void {
    const { field, context, isForeign } = write;
    write.isReadingBack = true;
    write.cancelRead = this.reads.read(field.resources[0] ?? '', { context, isUrgent: true, isForeign }, (result) =>
      this.onRead(write, result, isSecondLook),
    );
  }

  private onRead(write: Write, result: BodyResult, isSecondLook: boolean): void {
    if (result.error) {
      this.finish(write, result);
      return;
    }
    const value = write.field.read([result.body]);
    // A number may have been adapted. Anything else that differs may be the old value of a device that is slow to apply it.
    const isFinal = this.isInForce(write, value) || typeof write.value === 'number' || this.isOvertaken(write);
    const hasTime = now() + SETTLE_MS + this.scheduler.roundTripMs < write.context.deadline;
    if (!isFinal && !isSecondLook && hasTime) {
      setTimeout(() => this.isWaiting(write) && this.readBack(write, true), SETTLE_MS);
    } else if (value === null && write.value !== null) {
      this.finish(write, { error: NO_VALUE_BACK });
    } else if (isFinal || write.isTaken) {
      this.finishWith(write, value);
    } else {
      this.finish(write, { error: UNMUTE_LOST });
    }
  }

  /** On a slow link, the stream may confirm a write in place of a read. */
  private finishIfStreamed(write: Write): void {
    const body = write.isTaken ? this.copyOf(write.field.resources[0] ?? '', write.askedAt) : undefined;
    const value = body === undefined ? null : write.field.read([body]);
    if (this.isInForce(write, value) && this.isWaiting(write)) {
      this.finishWith(write, value);
    }
  }

  private isInForce({ field, argument }: Write, value: Value): boolean {
    return value !== null && confirms(argument, field.spell(value));
  }

  private isOvertaken({ address, context }: Write): boolean {
    return this.queues.isOvertaken(address, context.order);
  }

  private isWaiting(write: Write): boolean {
    return this.queues.of(write.address).includes(write);
  }

  private onDeadline(write: Write): void {
    const hasHeard = this.scheduler.lastHeardAt > write.askedAt;
    const silence = hasHeard ? TOO_SLOW : NO_ANSWER;
    this.finish(write, { error: write.isTaken ? NOT_READ_BACK : silence });
    this.scheduler.run();
  }

  /** The older writes to its field end with it. Each gets the value as its own address spells it. */
  private finishWith(write: Write, value: Value): void {
    const older = this.queues.replacedBy(write);
    const body = bodyFor(write.target, write.field.spell(value));
    for (const each of older) {
      this.finish(each, { value: each.field === write.field ? value : each.field.read([body]), superseded: true });
    }
    this.finish(write, { value, superseded: this.isOvertaken(write) && !this.isInForce(write, value) });
  }

  /** A write that has failed may still have arrived, and was the last word. Only a value that the device refuses is none. */
  private holdBackOlder(write: Write, error: SscError): void {
    const isVoid = !write.isTaken && isLastingRefusal(error);
    for (const older of this.queues.replacedBy(write)) {
      if (!older.isReadingBack && (!isVoid || older.style === 'unmute')) {
        this.readBack(older);
      }
    }
  }

  private finish(write: Write, result: WriteResult): void {
    if (!this.isWaiting(write)) {
      return;
    }
    if (result.error && write.wasSent) {
      this.holdBackOlder(write, result.error);
    }
    this.queues.remove(write);
    write.cancelTimeout?.();
    write.cancelRead?.();
    write.done(result);
  }
}
