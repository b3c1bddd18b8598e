/** How long a verdict must hold before the latch follows it. */
export interface HoldTimes {
  riseMs: number;
  fallMs: number;
}

/** An alarm that rises and falls only on a verdict that has held for a time. It holds no timer. */
export class Latch {
  isOn = false;
  /** When `update` should be called again, even if nothing changes. */
  dueAt = Infinity;

  constructor(private readonly hold: HoldTimes) {}

  /** A `null` verdict leaves it as it is. Gives what it has just done, if anything. */
  update(verdict: boolean | null, time: number): 'rose' | 'fell' | undefined {
    if (verdict === null || verdict === this.isOn) {
      this.dueAt = Infinity;
      return undefined;
    }
    const holdMs = verdict ? this.hold.riseMs : this.hold.fallMs;
    this.dueAt = Math.min(this.dueAt, time + holdMs);
    if (time < this.dueAt) {
      return undefined;
    }
    this.isOn = verdict;
    this.dueAt = Infinity;
    return verdict ? 'rose' : 'fell';
  }
}
