import { isRefusal } from '../../protocol/error';
import { confirms, type Value } from '../../protocol/value';
import { now, SETTLE_MS } from '../timing';
import { type NumberedResult, Read, type Write } from './operation';
import type { PendingOperations } from './pending';

export interface WriteFinisher {
  /** Ends a write with the value that is in force. Without a number, it is as new as the last request. */
  finishWrite(write: Write, value: Value, requestNumber?: number): void;
}

/** Decides when the answer to a write is not enough, and then reads its address in place of sending it again. */
export class ReadBack {
  constructor(
    private readonly pending: PendingOperations,
    private readonly finisher: WriteFinisher,
  ) {}

  onAnswer(write: Write, value: Value, requestNumber: number): void {
    // A number may have been adapted. Anything else that differs may be the old value of a device that is slow to apply it.
    const isFinal = write.style === 'once' || typeof write.value === 'number' || confirms(write.argument, value);
    if (isFinal) {
      this.finisher.finishWrite(write, value, requestNumber);
      return;
    }
    write.unconfirmedValue = value;
    this.start(write, SETTLE_MS);
  }

  /** A value that nobody asked for may still bear on the writes to its address. */
  onNotification(address: string, value: Value): void {
    // That includes a write whose request was refused as a whole: the device may have applied its part.
    const sent = this.pending.writes.of(address).filter(({ wasSent }) => wasSent);
    for (const write of sent) {
      if (write.style === 'unmute') {
        // It has arrived, or somebody has muted since. Either way, another copy could open a microphone that was just muted.
        if (write.stage === 'sending') {
          write.stage = 'doubted';
        }
      } else if (write.isReadingBack && confirms(write.argument, value)) {
        this.finisher.finishWrite(write, value);
      }
    }
  }

  /**
   * A write's time is up. From a device without xids, or one that contradicted the write, an unconfirmed value is all
   * that could be learnt, and the write ends with that.
   */
  onDeadline(write: Write): void {
    const wouldNotBeResent = write.isReadingBack || write.style === 'once';
    if (write.unconfirmedValue !== undefined && wouldNotBeResent) {
      this.finisher.finishWrite(write, write.unconfirmedValue);
    }
  }

  start(write: Write, delayMs = 0): void {
    if (write.isReadingBack) {
      return;
    }
    write.stage = 'reading back';
    const { address, context } = write;
    const read = new Read({ address, purpose: 'read-back', context }, (result) => this.onRead(write, result));
    read.notBefore = now() + delayMs;
    this.pending.add(read);
  }

  private onRead(write: Write, result: NumberedResult): void {
    if (!result.error) {
      this.finisher.finishWrite(write, result.value, result.requestNumber ?? 0);
    } else if (isRefusal(result.error) && write.unconfirmedValue !== undefined) {
      this.finisher.finishWrite(write, write.unconfirmedValue);
    }
  }
}
