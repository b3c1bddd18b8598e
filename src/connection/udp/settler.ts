import { meansBusy } from '../../protocol/codes';
import type { SscError } from '../../protocol/error';
import { asBoolean, asNumber, confirms, type Value } from '../../protocol/value';
import type { Failure, Warning, WriteResult } from '../connection';
import { CALL_MS, now } from '../timing';
import { nextOrder } from '../write-queues';
import type { Matcher } from './matcher';
import {
  isAboutSubscription,
  type NumberedResult,
  type Operation,
  type Question,
  type Read,
  type SentRequest,
  Write,
} from './operation';
import type { PendingOperations } from './pending';
import { ReadBack, type WriteFinisher } from './read-back';
import type { SerialProof } from './serial-proof';
import { StrayUnmutes } from './stray-unmutes';

/** What the scheduler needs of its connection. */
export interface SchedulerHooks {
  send(text: string): void;
  isOnline(): boolean;
  /** When the device last said anything of use. */
  lastHeardAt(): number;
  /** The serial that somebody has given for this address, if it is that of the unit which answers. */
  pinnedSerial(): string | undefined;
  /** Hears each value that was read or written, before the one who asked does. */
  onAnswer(operation: Read | Write, value: Value, requestNumber: number): void;
  /** The proof of the serial now covers more requests. */
  onProof(): void;
  warn(warning: Warning): void;
}

/** Ends operations: with an answer, with a refusal, or at their deadline. Each is settled exactly once. */
export class Settler implements WriteFinisher {
  readonly readBack: ReadBack;
  readonly strayUnmutes = new StrayUnmutes();

  constructor(
    private readonly pending: PendingOperations,
    private readonly proof: SerialProof,
    private readonly matcher: Matcher,
    private readonly hooks: SchedulerHooks,
  ) {
    this.readBack = new ReadBack(pending, this);
  }

  onAnswer(operation: Operation, value: Value, request: SentRequest): void {
    if (operation.done) {
      return;
    }
    switch (operation.kind) {
      case 'read':
        this.onReadAnswer(operation, value, request);
        break;
      case 'write':
        this.readBack.onAnswer(operation, value, request.number);
        break;
      case 'subscribe':
        this.remove(operation);
        operation.settle({ lifetime: asNumber(value) });
        break;
      case 'cancel':
        this.remove(operation);
        operation.settle(undefined);
    }
  }

  /** `xid` is that of the reply which held the refusal. */
  onRefusal(operation: Operation, failure: Failure, request: SentRequest, xid: number | null): void {
    if (operation.kind === 'read') {
      this.deliver(operation, { ...failure, requestNumber: request.number });
      return;
    }
    const onlyCopyWasRefused = xid === request.xid && operation.sends === 1 && !meansBusy(failure.error.code);
    if (operation.kind === 'write' && onlyCopyWasRefused) {
      this.endWrite(operation, failure);
    } else {
      this.fail(operation, failure);
    }
  }

  /** A value that nobody asked for. */
  onNotification(address: string, value: Value): void {
    const { writes } = this.pending;
    if (writes.isEmpty && this.strayUnmutes.isEmpty) {
      return;
    }
    if (writes.of(address).length > 0) {
      this.readBack.onNotification(address, value);
    } else if (asBoolean(value) === true) {
      this.strayUnmutes.noteMuted(address);
    }
  }

  /** Hands on the answers that have waited for the serial. */
  onProof(): void {
    for (const operation of this.pending.all()) {
      if (operation.kind === 'read' && operation.unprovenResult) {
        this.deliver(operation, operation.unprovenResult);
      }
    }
    this.hooks.onProof();
  }

  onDeadline(operation: Operation, error: SscError): void {
    if (operation.kind === 'write') {
      this.readBack.onDeadline(operation);
    }
    this.fail(operation, { error });
  }

  /** Older writes get their turn back, unless the one that fails may have been applied. */
  fail(operation: Operation, failure: Failure): void {
    if (operation.done) {
      return;
    }
    if (operation.kind === 'write') {
      this.endWrite(operation, failure, operation.wasSent ? failure : undefined);
    } else {
      this.remove(operation);
      operation.settle(failure);
    }
  }

  finishWrite(write: Write, value: Value, requestNumber = this.matcher.lastRequestNumber): void {
    if (write.done) {
      return;
    }
    const { writes } = this.pending;
    const { address, context } = write;
    const superseded = writes.isOvertaken(address, context.order) && !confirms(write.value, value);
    writes.noteConfirmed(write, value, now());
    this.hooks.onAnswer(write, value, requestNumber);
    this.endWrite(write, { value, superseded }, { value, superseded: true });

    const isMutedForGood = asBoolean(value) === true && writes.of(address).length === 0;
    if (!isMutedForGood) {
      return;
    }
    const unmuteMayHaveComeLast = this.strayUnmutes.hasCrossed(address);
    this.strayUnmutes.noteMuted(address);
    if (unmuteMayHaveComeLast) {
      this.muteAgain(address);
    }
  }

  muteAgain(address: string): void {
    const context = { order: nextOrder(), deadline: now() + CALL_MS, serial: this.hooks.pinnedSerial(), owner: this };
    this.pending.add(new Write({ address, value: true, style: 'mute' }, context));
  }

  /** Takes a question out without settling it. */
  remove(question: Question): void {
    this.pending.remove(question);
    if (isAboutSubscription(question) && this.hooks.isOnline()) {
      this.proof.requestAfterSubscribing();
    }
  }

  private onReadAnswer(read: Read, value: Value, request: SentRequest): void {
    const believableFrom = this.pending.writes.contradictedUntil(read.address, value, request.sentAt);
    if (believableFrom === undefined) {
      this.deliver(read, { value, requestNumber: request.number });
      return;
    }
    // The device still shows the value from before a write. It is asked again when that has settled.
    read.notBefore = believableFrom;
    read.sends = 0;
  }

  private deliver(read: Read, result: NumberedResult): void {
    if (read.done) {
      return;
    }
    const { requestNumber = 0 } = result;
    if (!this.proof.coversAnswer(read, requestNumber)) {
      read.unprovenResult = result;
      this.proof.request('urgent-proof', requestNumber);
      return;
    }
    this.remove(read);
    if (!result.error && read.argument === null) {
      this.hooks.onAnswer(read, result.value, requestNumber);
    }
    read.settle(result);
  }

  /** With `resultForOlder`, the writes that this one stood in for end too. */
  private endWrite(write: Write, result: WriteResult, resultForOlder?: WriteResult): void {
    if (write.done) {
      return;
    }
    const older = this.pending.writes.replacedBy(write);
    this.pending.remove(write);
    if (resultForOlder) {
      for (const each of older) {
        this.endWrite(each, resultForOlder);
      }
    }
    write.settle(result);
  }
}
