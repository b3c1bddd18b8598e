import { PRODUCT } from '../../catalog/common';
import type { SscError } from '../../protocol/error';
import { encodeBody } from '../../protocol/request';
import { ADDRESS_IGNORED, NO_ANSWER, oneOfIgnoredError, TOO_SLOW } from '../errors';
import { CALL_MS } from '../timing';
import type { Matcher } from './matcher';
import type { Operation, SentRequest } from './operation';
import type { RoundTrip } from '../round-trip';

/** Counted back from a deadline: since when the device must have spoken to have been there, and when it is probed. */
const BEFORE_DEADLINE_MS = { heard: 0.75 * CALL_MS, probe: 0.5 * CALL_MS };
/** A probe may be lost too. This gives a call three of them. */
const PROBE_EVERY_MS = 400;

export const PROBE = encodeBody([[PRODUCT, null]]);

/**
 * Tells why a call has run out of time. A device that has just been unplugged is as silent as one that ignores an
 * address, and counts as online for some seconds. So from halfway through such a call, it is probed: asked something else.
 */
export class Timeouts {
  private probedAt = -Infinity;

  constructor(
    private readonly matcher: Matcher,
    private readonly roundTrip: RoundTrip,
    private readonly device: { lastHeardAt(): number; isOnline(): boolean },
  ) {}

  /** When the device is next probed for the sake of this operation, unless it speaks before. */
  probeAt(operation: Operation): number {
    const { purpose, deadline, firstSentAt } = operation;
    const halfway = deadline - BEFORE_DEADLINE_MS.probe;
    // One that left later is a brief lookup, whose error nobody sees, or has waited behind another that is probed for.
    if (purpose !== 'call' || firstSentAt > halfway) {
      return Infinity;
    }
    if (!this.device.isOnline() || this.wasHeardDuring(operation)) {
      return Infinity;
    }
    const { resendAfter } = this.roundTrip;
    const overdueAt = firstSentAt + resendAfter;
    const lastProbeLostAt = this.probedAt + Math.max(PROBE_EVERY_MS, resendAfter);
    return Math.max(halfway, overdueAt, lastProbeLostAt);
  }

  noteProbe(time: number): void {
    this.probedAt = time;
  }

  errorFor(operation: Operation): SscError {
    const wasThere = this.device.isOnline() && this.wasHeardDuring(operation);
    if (operation.purpose !== 'call' || !wasThere) {
      return NO_ANSWER;
    }
    if (!wasIgnored(operation)) {
      return TOO_SLOW;
    }
    const suspects = this.suspectsBeside(operation);
    return suspects.length === 0 ? ADDRESS_IGNORED : oneOfIgnoredError([operation.address, ...suspects].sort());
  }

  private wasHeardDuring({ deadline }: Operation): boolean {
    return this.device.lastHeardAt() >= deadline - BEFORE_DEADLINE_MS.heard;
  }

  /**
   * A device may ignore a whole request because of one address in it. Gives the other addresses that could be to blame:
   * none if the operation was ever sent without an unanswered companion.
   */
  private suspectsBeside(operation: Operation): string[] {
    const companions = this.matcher.requestsWith(operation).map((request) => unansweredBeside(operation, request));
    if (companions.some((addresses) => addresses.length === 0)) {
      return [];
    }
    return [...new Set(companions.flat())];
  }
}

/** It was out for half of a call's time without an answer, and it was asked again if it may be. */
function wasIgnored(operation: Operation): boolean {
  const isSentOnce = operation.kind === 'write' && operation.style === 'once';
  const wasOverdue = operation.firstSentAt <= operation.deadline - BEFORE_DEADLINE_MS.probe;
  return !operation.wasAnswered && wasOverdue && (operation.sends > 1 || isSentOnce);
}

function unansweredBeside(operation: Operation, request: SentRequest): string[] {
  return request.operations
    .filter(({ address, wasAnswered }) => address !== operation.address && !wasAnswered)
    .map(({ address }) => address);
}
