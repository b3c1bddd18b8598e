import { covers } from '../protocol/address';
import { sameValue, type Value } from '../protocol/value';
import type { Job } from './job';
import { CALL_MS, now } from './timing';

const MAX_REMEMBERED = 32;
// More than this could not be outwaited before a call's deadline.
const MAX_OWED = 4;

interface Doubt {
  kind: Job['kind'];
  address: string;
  value: Value;
  until: number;
  /** The flight that went unanswered; absent for an answer that came and may come twice. */
  tick?: number;
  /** That answer, if it was a value. */
  answer?: Value;
}

/** Remembers which answers without an xid may still be on their way, so that a later call does not take them. */
export class Doubts {
  private doubts: Doubt[] = [];

  add({ kind, address, value }: Job, source: Pick<Doubt, 'tick' | 'answer'>): void {
    this.doubts = [
      ...this.live().slice(1 - MAX_REMEMBERED),
      { kind, address, value, until: now() + CALL_MS, ...source },
    ];
  }

  /** An answer to this flight has come after all. */
  forget(tick: number): void {
    if (this.doubts.length > 0) this.doubts = this.live().filter((doubt) => doubt.tick !== tick);
  }

  /** How many errors at `branch` could be meant for other requests than `job`. */
  errorsOwed(job: Job, branch: string): number {
    return count(this.others(job).filter((doubt) => covers(branch, doubt.address) && doubt.answer === undefined));
  }

  /** How many answers with this value could be meant for other requests than `job`. */
  valuesOwed(job: Job, value: Value): number {
    const others = this.others(job).filter((doubt) => doubt.address === job.address);
    return sameValue(others.at(-1)?.answer, value) ? 0 : count(others);
  }

  private others({ kind, address, value }: Job): Doubt[] {
    return this.live().filter(
      (doubt) => doubt.kind !== kind || doubt.address !== address || !sameValue(doubt.value, value),
    );
  }

  private live(): Doubt[] {
    const time = now();
    return this.doubts.filter((doubt) => doubt.until > time);
  }
}

/** Each unanswered flight may bring one answer; all answered ones together, one duplicate. */
function count(doubts: Doubt[]): number {
  return Math.min(MAX_OWED, new Set(doubts.map((doubt) => doubt.tick)).size);
}
