import { PRODUCT } from '../../catalog/common';
import type { SscError } from '../../protocol/error';
import { ADDRESS_IGNORED, NO_ANSWER, TOO_SLOW } from '../errors';
import { CALL_MS } from '../timing';
import { type Operation, Read } from './operation';
import type { PendingOperations } from './pending';
import type { RoundTrip } from './round-trip';

/** Counted back from a deadline: since when the device must have spoken to have been there, and when it is probed. */
const BEFORE_DEADLINE_MS = { heard: 0.75 * CALL_MS, probe: 0.5 * CALL_MS };

/**
 * Tells why a call has run out of time. A device that has just been unplugged is as silent as one that ignores an
 * address, and counts as online for some seconds. So halfway through such a call, the device is asked something else.
 */
export class Timeouts {
  private probedAt = -Infinity;

  constructor(
    private readonly pending: PendingOperations,
    private readonly roundTrip: RoundTrip,
    private readonly device: { lastHeardAt(): number; isOnline(): boolean },
  ) {}

  /** From when on the device may be probed for the sake of this operation, if that is still unanswered. */
  probeAt({ purpose, deadline, firstSentAt }: Operation): number {
    // On a slow link the probe must leave earlier, since it waits for its turn and then for its answer.
    const dueAt = deadline - Math.max(BEFORE_DEADLINE_MS.probe, 2 * this.roundTrip.resendAfter);
    const isOverdueAt = firstSentAt + this.roundTrip.resendAfter;

    // A brief lookup has no send to spare, and nobody sees its error.
    const hasTime = firstSentAt <= deadline - BEFORE_DEADLINE_MS.probe;
    return purpose === 'call' && hasTime ? Math.max(dueAt, isOverdueAt) : Infinity;
  }

  probeIfDue(operation: Operation, time: number): void {
    const wasProbed = this.probedAt >= operation.deadline - BEFORE_DEADLINE_MS.heard;
    if (time < this.probeAt(operation) || wasProbed) {
      return;
    }
    // A probe takes one send from the call, so none is made if the device has spoken anyway.
    if (!this.device.isOnline() || this.wasHeardDuring(operation)) {
      return;
    }
    this.probedAt = time;
    this.pending.add(new Read({ address: PRODUCT, purpose: 'probe', deadline: operation.deadline }));
  }

  errorFor(operation: Operation): SscError {
    const wasThere = this.device.isOnline() && this.wasHeardDuring(operation);
    if (operation.purpose !== 'call' || !wasThere) {
      return NO_ANSWER;
    }
    return this.wasIgnored(operation) ? ADDRESS_IGNORED : TOO_SLOW;
  }

  private wasHeardDuring({ deadline }: Operation): boolean {
    return this.device.lastHeardAt() >= deadline - BEFORE_DEADLINE_MS.heard;
  }

  /** It was out for half of a call's time, and it was asked again if it may be. */
  private wasIgnored(operation: Operation): boolean {
    const wasAnswered = operation.kind === 'read' && operation.unprovenResult !== undefined;
    const isSentOnce = operation.kind === 'write' && operation.style === 'once';
    const wasOverdue = operation.firstSentAt <= operation.deadline - BEFORE_DEADLINE_MS.probe;
    return !wasAnswered && wasOverdue && (operation.sends > 1 || isSentOnce);
  }
}
