// What goes next: mutes, other writes, and then the lanes in their order. It decides, and sends nothing.
import { GAP_MS, RESEND_MS } from '../timing';
import { type LaneName, LANES, type Question, type Read, type Write } from './operation';
import type { PendingOperations } from './pending';

/** Under a stream of writes that never ends, each lane gets one request this often. */
const STARVED_MS = 1000;
/** Without writes, a lane waits this many round trips for those before it. */
const STARVED_ROUND_TRIPS = 3;

/** The state of the connection at the moment of a decision. */
export interface Moment {
  time: number;
  lastSentAt: number;
  roundTripMs: number;
  /** Writes are about to be sent too. */
  writesWait: boolean;
}

/** Groups of writes, the most urgent first. */
export function rankWrites(writes: readonly Write[]): Write[][] {
  const mutes = writes.filter(({ style }) => style === 'mute');
  const others = writes.filter(({ style }) => style !== 'mute');
  return [mutes, others];
}

/** Groups of questions that may be sent now, the most urgent first. */
export function rankQuestions(pending: PendingOperations, moment: Moment): Question[][] {
  const { time, lastSentAt, writesWait } = moment;
  const ready: Question[][] = [];
  for (const name of LANES) {
    const waiting = pending.lanes[name].questions;
    const questions = waiting.length > 0 ? waiting.filter((question) => isReady(pending, question, time)) : waiting;
    if (questions.length === 0) {
      continue;
    }
    if (hasStarved(pending, name, moment)) {
      return [questions];
    }
    ready.push(questions);
  }
  if (writesWait) {
    return [];
  }
  const backgroundPauses = time < lastSentAt + GAP_MS;
  if (backgroundPauses) {
    return ready.map((questions) => questions.filter(({ isBackground }) => !isBackground));
  }
  return ready;
}

function hasStarved(pending: PendingOperations, name: LaneName, { time, roundTripMs, writesWait }: Moment): boolean {
  const waitedMs = time - pending.lanes[name].waitingSince;
  if (name === 'heartbeat') {
    return waitedMs > RESEND_MS;
  }
  return waitedMs > (writesWait ? STARVED_MS : RESEND_MS + STARVED_ROUND_TRIPS * roundTripMs);
}

function isReady(pending: PendingOperations, question: Question, time: number): boolean {
  if (question.notBefore > time) {
    return false;
  }
  if (question.kind !== 'read') {
    return true;
  }
  return !question.unprovenResult && !waitsForWrite(pending, question);
}

/** A call reads what the writes before it have left. */
function waitsForWrite({ writes }: PendingOperations, { purpose, address, context }: Read): boolean {
  if (purpose !== 'call' || !context) {
    return false;
  }
  const oldest = writes.of(address)[0];
  return oldest !== undefined && oldest.context.order < context.order;
}
