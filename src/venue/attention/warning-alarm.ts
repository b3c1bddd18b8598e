import { isAboutReception, isFault, isFleeting, isLowBattery } from '../../catalog/warnings';
import type { State } from '../state';
import type { Evidence } from './evidence';
import { AT_ONCE, type HoldTimes, Latch } from './latch';

/** A warning that is back this soon is flapping, and from then on has to stay away for as long to be over. */
const FLAPPING_MS = 3000;
/** A warning that comes and goes with a loud word is told this often at most. */
const FLEETING_EVERY_MS = 60_000;

/** Tells a new warning from those that were there before. Each stays until the device has said that it is over. */
export class WarningAlarm {
  /** By warning, in lower case. */
  private readonly latches = new Map<string, Latch>();
  private readonly endedAt = new Map<string, number>();
  /** When the first warnings came. Those are no news. */
  private firstReadAt: number | undefined;
  private fleetingToldAt = -Infinity;

  /** `radioHold` is for warnings of a weak signal, which a passer-by can set off. */
  constructor(private readonly radioHold: HoldTimes) {}

  get dueAt(): number {
    let dueAt = Infinity;
    for (const latch of this.latches.values()) {
      dueAt = Math.min(dueAt, latch.dueAt);
    }
    return dueAt;
  }

  get standing(): string[] {
    return [...this.latches].flatMap(([warning, { isOn }]) => (isOn && !isFleeting(warning) ? warning : []));
  }

  /** Begins with these known, so that any other is news even at first sight. */
  resume(warnings: readonly string[]): void {
    this.firstReadAt = -Infinity;
    for (const warning of warnings) {
      this.latchFor(warning, 0).isOn = true;
    }
  }

  /** What was there by `inSightAt` counts at once. */
  needsAttention(inSightAt: number): boolean {
    for (const [warning, latch] of this.latches) {
      if (isFault(warning) && latch.isOnOrRisingSince(inSightAt)) {
        return true;
      }
    }
    return false;
  }

  /** If there is news to tell, gives when it began. */
  update({ state, bayWarnings = [] }: Evidence, time: number): number | undefined {
    const { warnings } = state;
    if (warnings) {
      this.firstReadAt ??= time;
    }
    const current = warnings?.map((warning) => warning.toLowerCase());
    for (const warning of current ?? []) {
      this.latchFor(warning, time);
    }

    let newsSince: number | undefined;
    for (const [warning, latch] of this.latches) {
      const change = latch.update(verdictOnWarning(warning, current, state), time);
      if (change === 'fell') {
        this.endedAt.set(warning, time);
      }
      if (!latch.isOn && latch.dueAt === Infinity) {
        this.latches.delete(warning);
      }
      const isOwn = !bayWarnings.some((other) => other.toLowerCase() === warning);
      if (change === 'rose' && isOwn && this.takeAsNews(warning, latch.since)) {
        newsSince = latch.since;
      }
    }
    this.forgetEndedBefore(time - FLAPPING_MS);
    return newsSince;
  }

  private latchFor(warning: string, time: number): Latch {
    const latch = this.latches.get(warning) ?? new Latch(this.holdFor(warning, time));
    this.latches.set(warning, latch);
    return latch;
  }

  private holdFor(warning: string, time: number): HoldTimes {
    if (isAboutReception(warning)) {
      return { riseMs: this.radioHold.riseMs, fallMs: FLAPPING_MS };
    }
    const isFlapping = time - (this.endedAt.get(warning) ?? -Infinity) < FLAPPING_MS;
    return isFlapping ? { riseMs: 0, fallMs: FLAPPING_MS } : AT_ONCE;
  }

  private takeAsNews(warning: string, since: number): boolean {
    if (since === this.firstReadAt) {
      return false;
    }
    if (!isFleeting(warning)) {
      return true;
    }
    const isDue = since - this.fleetingToldAt >= FLEETING_EVERY_MS;
    if (isDue) {
      this.fleetingToldAt = since;
    }
    return isDue;
  }

  private forgetEndedBefore(moment: number): void {
    for (const [warning, time] of this.endedAt) {
      if (time < moment) {
        this.endedAt.delete(warning);
      }
    }
  }
}

function verdictOnWarning(warning: string, current: readonly string[] | undefined, state: State): boolean | null {
  // A transmitter that has gone off has not taken its warning back.
  const isOff = state.kind === 'microphone' && state.linked === false && !state.docked;
  return !current || (isOff && isLowBattery(warning)) ? null : current.includes(warning);
}
