import { isLowBattery } from '../../catalog/warnings';
import type { MicrophoneState, Thresholds } from '../state';
import type { Evidence, LastBattery } from './evidence';
import { type Change, type HoldTimes, verdictOn } from './latch';
import { PackAlarm } from './pack-alarm';

/** How far a value must recover before it counts as fine again. */
const MARGIN = { battery: 5, minutes: 15 };
/** For this long, a microphone that has gone off with a low battery needs attention. Then it may have been put away. */
const AFTER_GOING_OFF_MS = 30 * 60_000;

interface BatteryJudgement {
  battery: Change;
  runtime: Change;
  needsAttention: boolean;
  lowBattery: boolean | null;
}

export function warnsOfLowBattery({ linked, warnings }: MicrophoneState): boolean {
  return linked !== false && warnings?.some(isLowBattery) === true;
}

/** Whether a reading is low; `null` just above the threshold. The transmitter's own warning counts whatever the gauge says. */
export function verdictOnBattery(
  { level, hasWarned }: Pick<LastBattery, 'level' | 'hasWarned'>,
  { lowBattery }: Thresholds,
): boolean | null {
  return hasWarned || verdictOn(level, (each) => each <= lowBattery, Math.min(100, lowBattery + MARGIN.battery));
}

/** Judges the battery of one microphone, also while there is no reading of it. */
export class BatteryJudge {
  readonly battery: PackAlarm;
  readonly runtime: PackAlarm;
  private neededAttention = false;
  private lapsesAt = Infinity;

  constructor(
    private readonly thresholds: Thresholds,
    hold: HoldTimes,
  ) {
    this.battery = new PackAlarm(hold);
    this.runtime = new PackAlarm(hold);
  }

  get dueAt(): number {
    return Math.min(this.battery.dueAt, this.runtime.dueAt, this.lapsesAt);
  }

  /** What was there by `inSightAt` needs attention at once, since nothing has shown it to be fine. */
  judge(evidence: Evidence<MicrophoneState>, time: number, inSightAt: number): BatteryJudgement {
    const { state } = evidence;
    const hasWarned = warnsOfLowBattery(state);
    const hasReading = state.battery !== null || hasWarned;
    const isBeingCharged = state.docked === true || state.charging === true;
    this.lapsesAt = hasReading || isBeingCharged ? Infinity : this.lapseOf(evidence.last, time);
    const wasLow = this.lapsesAt !== Infinity;

    const ofReading = verdictOnBattery({ level: state.battery, hasWarned }, this.thresholds);
    // A pack in a charger is where an alarm would send it.
    const isExcused = isBeingCharged && ofReading === true;
    const verdict = wasLow && state.linked === false ? true : ofReading;
    const battery = this.battery.update(isExcused ? null : verdict, evidence, time);
    const runtime = this.runtime.update(this.verdictOnRuntime(state), evidence, time);

    if (isBeingCharged) {
      this.neededAttention = false;
      return { battery, runtime, needsAttention: false, lowBattery: state.online ? false : null };
    }
    if (!hasReading) {
      this.neededAttention = wasLow;
      return { battery, runtime, needsAttention: wasLow, lowBattery: null };
    }
    return { battery, runtime, ...this.judgeReading(ofReading, inSightAt) };
  }

  private judgeReading(
    verdict: boolean | null,
    inSightAt: number,
  ): Pick<BatteryJudgement, 'needsAttention' | 'lowBattery'> {
    const { latch } = this.battery;
    // A good reading has to hold before it ends an alarm, but does not bring back one that had lapsed.
    const isOnItsWayOut = verdict === false && !this.neededAttention;
    const needsAttention = latch.isOnOrRisingSince(inSightAt) && !isOnItsWayOut;
    this.neededAttention = needsAttention;
    return { needsAttention, lowBattery: needsAttention === latch.isOn ? needsAttention : null };
  }

  /** When the last reading will be too old to need attention. `Infinity` if it needs none now. */
  private lapseOf(last: LastBattery | undefined, time: number): number {
    if (!last || last.wasDocked) {
      return Infinity;
    }
    const wasLow = verdictOnBattery(last, this.thresholds) ?? this.battery.latch.isOn;
    const lapsesAt = last.time + AFTER_GOING_OFF_MS;
    return wasLow && time < lapsesAt ? lapsesAt : Infinity;
  }

  private verdictOnRuntime({ charging, minutesLeft }: MicrophoneState): boolean | null {
    const { lowRuntime } = this.thresholds;
    return charging ? null : verdictOn(minutesLeft, (minutes) => minutes <= lowRuntime, lowRuntime + MARGIN.minutes);
  }
}
