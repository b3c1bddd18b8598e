/** How long a verdict must hold before the latch follows it. */
export interface HoldTimes {
  riseMs: number;
  fallMs: number;
}

export type Change = 'rose' | 'fell' | undefined;

/** For a single reading, which has no time to hold. */
export const AT_ONCE: HoldTimes = { riseMs: 0, fallMs: 0 };

/** An alarm that rises and falls only on a verdict that has held for a time. It holds no timer. */
export class Latch {
  isOn = false;
  /** When `update` should be called again, even if nothing changes. */
  dueAt = Infinity;
  /** When the verdict began that it is about to follow, or has followed last. */
  since = Infinity;

  constructor(private readonly hold: HoldTimes) {}

  /** Whether it is on, or is about to rise for a verdict that was there by this moment. */
  isOnOrRisingSince(moment: number): boolean {
    return this.isOn || (this.dueAt !== Infinity && this.since <= moment);
  }

  /** A `null` verdict leaves it as it is. Gives what it has just done, if anything. */
  update(verdict: boolean | null, time: number): Change {
    if (verdict === null || verdict === this.isOn) {
      this.dueAt = Infinity;
      return undefined;
    }
    if (this.dueAt === Infinity) {
      this.since = time;
      this.dueAt = time + (verdict ? this.hold.riseMs : this.hold.fallMs);
    }
    if (time < this.dueAt) {
      return undefined;
    }
    this.isOn = verdict;
    this.dueAt = Infinity;
    return verdict ? 'rose' : 'fell';
  }
}

/** True in the bad range, false from `fineFrom` on, and `null` in between or without a value. */
export function verdictOn(value: number | null, isBad: (value: number) => boolean, fineFrom: number): boolean | null {
  if (value === null) {
    return null;
  }
  if (isBad(value)) {
    return true;
  }
  return value >= fineFrom ? false : null;
}
