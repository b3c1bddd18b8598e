// What was last known of each microphone. Times are those of the wall clock, since they outlast the process.
import { verdictOnBattery } from '../attention/battery-judge';
import type { LastBattery } from '../attention/evidence';
import { THRESHOLDS } from '../state';

/** A reading that has stood for less when the link goes may be of its going, and not of the pack. */
const BELIEVABLE_AFTER_MS = 2000;
const SAME_MOMENT_MS = 500;

/** `matters` is false for the steps by which a good battery runs down or fills, which come all day. */
type HistoryListener = (change: { matters: boolean }) => void;

/** By unit, so that a history outlasts the entry through which it was read. */
export class Histories {
  onChange: HistoryListener | undefined;
  private readonly byUnit = new Map<string, MicrophoneHistory[]>();
  private readonly tell: HistoryListener = (change) => this.onChange?.(change);

  of(unit: string, channel: number): MicrophoneHistory {
    const channels = this.byUnit.get(unit) ?? [];
    this.byUnit.set(unit, channels);
    const history = channels[channel - 1] ?? new MicrophoneHistory(this.tell);
    channels[channel - 1] = history;
    return history;
  }
}

export class MicrophoneHistory {
  /** The transmitter's own mute switch was on when it was last read. */
  hadOwnMute = false;
  battery: LastBattery | undefined;
  /** By the usual threshold, with its margin. */
  isLow = false;
  /** When that reading began, and the one before it. Nothing once the reading has been lost. */
  private current: { since: number; before: LastBattery | undefined } | undefined;

  constructor(private readonly onChange: HistoryListener) {}

  noteBattery(reading: LastBattery): void {
    const before = this.battery;
    this.battery = reading;
    if (this.current && before && areAlike(before, reading)) {
      return;
    }
    this.current = { since: reading.time, before };
    const wasLow = this.isLow;
    this.isLow = verdictOnBattery(reading, THRESHOLDS) ?? wasLow;
    const hasMoved = before?.wasDocked !== reading.wasDocked;
    this.onChange({ matters: hasMoved || wasLow || this.isLow });
  }

  /** Somebody who watches vouches that this level has held until then. Several may, a moment apart. */
  confirmBattery(level: number | null, time: number): void {
    const { battery } = this;
    if (battery?.level === level && time - battery.time > SAME_MOMENT_MS) {
      this.battery = { ...battery, time };
    }
  }

  noteNoBattery({ isDocked, time }: { isDocked: boolean; time: number }): void {
    const { battery, current } = this;
    if (!battery || (!current && (battery.wasDocked || !isDocked))) {
      return;
    }
    const before = current && time - current.since < BELIEVABLE_AFTER_MS ? current.before : undefined;
    const last = before && mayBeOfGoing(before, battery) ? before : battery;
    this.battery = { ...last, wasDocked: last.wasDocked || isDocked };
    this.current = undefined;
    this.onChange({ matters: true });
  }
}

function areAlike(a: LastBattery, b: LastBattery): boolean {
  return a.level === b.level && a.hasWarned === b.hasWarned && a.wasDocked === b.wasDocked;
}

/** A transmitter's values may fall to 0 or vanish one by one, before its receiver says that it has gone. */
function mayBeOfGoing(before: LastBattery, latest: LastBattery): boolean {
  const hasLostItsLevel = !latest.level && before.level !== null;
  const hasLostItsWarning = before.hasWarned && !latest.hasWarned && latest.level === before.level;
  return !latest.wasDocked && (hasLostItsLevel || hasLostItsWarning);
}
