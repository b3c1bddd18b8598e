// Rule 11: the one judge of what needs attention. All in this folder is pure: the time is handed in, and no timer is held.
import { isAboutReception } from '../../catalog/warnings';
import {
  type Attention,
  ATTENTION,
  type EventName,
  type MicrophoneState,
  type State,
  type Thresholds,
  THRESHOLDS,
} from '../state';
import { BatteryJudge, verdictOnBattery } from './battery-judge';
import type { Evidence, Gap, StandingAlarms } from './evidence';
import { AT_ONCE, type Change, type HoldTimes, Latch, verdictOn } from './latch';
import { WarningAlarm } from './warning-alarm';

/** How far the radio must recover before it counts as fine again. */
const RF_MARGIN = 20;
/** A poor radio link counts once it has lasted this long. */
export const POOR_RADIO_MS = 3000;

type Holds = Record<'battery' | 'radio' | 'gaps', HoldTimes>;

const OVER_TIME: Holds = {
  // A gauge may say anything in the moment after a link comes up.
  battery: { riseMs: 2000, fallMs: 2000 },
  radio: { riseMs: POOR_RADIO_MS, fallMs: 0 },
  // On a slow link, the values of a receiver or a transmitter that has just come take that long.
  gaps: { riseMs: 15_000, fallMs: 0 },
};
const ONE_READING: Holds = { battery: AT_ONCE, radio: AT_ONCE, gaps: AT_ONCE };

/** An alarm that has begun or ended. */
export interface Alarm {
  event: EventName;
  /** When its cause was first seen. */
  since: number;
}

interface Judgement {
  /** With its `attention` and `lowBattery`. */
  state: State;
  alarms: Alarm[];
}

/** The state that one reading gives, for somebody who does not watch. */
export function judgeOnce(evidence: Evidence, time: number): State {
  if (evidence.state.kind === 'microphone' && isBeyondDoubt(evidence.state, evidence.gaps)) {
    const state = { ...evidence.state };
    state.lowBattery = false;
    state.attention = [];
    return state;
  }
  return judgeInFull(evidence, time);
}

/** Most microphones are on and simply fine, and a mute of a campus would make thousands of judges to find that out. */
function isBeyondDoubt({ online, linked, warnings, battery, rf }: MicrophoneState, gaps: readonly Gap[]): boolean {
  const hasAllAnswers = online && linked === true && gaps.length === 0;
  const hasGoodBattery = verdictOnBattery({ level: battery, hasWarned: false }, THRESHOLDS) === false;
  return hasAllAnswers && hasGoodBattery && warnings?.length === 0 && !hasPoorRadio(rf, warnings);
}

function judgeInFull(evidence: Evidence, time: number): State {
  const judge = new Judge(THRESHOLDS, ONE_READING);
  if (evidence.last && evidence.hasStayedLow) {
    judge.resume({ 'battery-low': null });
  }
  return judge.judge(evidence, time).state;
}

/** What needs attention in a state that has come without a verdict, as from an earlier release in another building. */
export function judgeForeignState(state: State): Attention[] {
  const lacksLink = state.kind === 'microphone' && state.online && state.linked === null;
  const { attention } = judgeOnce({ state, gaps: lacksLink ? ['linked'] : [], isInStandby: false }, 0);
  const isLow = state.kind === 'microphone' ? state.lowBattery : null;
  // Its sender has judged the battery over time, and by its own threshold.
  return ATTENTION.filter((kind) => (kind === 'battery' && isLow !== null ? isLow : attention.includes(kind)));
}

/** Whether one reading gives cause to watch the radio link. */
export function hasPoorRadio(rf: number | null, warnings: readonly string[] | null): boolean {
  return (rf !== null && rf < THRESHOLDS.poorRf) || warnings?.some(isAboutReception) === true;
}

/** Judges one microphone, bay or device over time. An alarm ends on a good reading, and not on the loss of the reading. */
export class Judge {
  /** When it first had the whole picture, or knew that there would be none. What began by then was found, and did not happen. */
  firstSightAt = Infinity;
  /** Likewise since the device came online. What began by then counts at once, since nothing has shown it to be fine. */
  private inSightAt = Infinity;
  private isAfterOutage = false;
  private readonly outage = new Latch(AT_ONCE);
  private readonly gaps: Latch;
  private readonly radio: Latch;
  private readonly warnings: WarningAlarm;
  private readonly batteries: BatteryJudge;

  constructor(
    private readonly thresholds: Thresholds,
    holds = OVER_TIME,
  ) {
    this.gaps = new Latch(holds.gaps);
    this.radio = new Latch(holds.radio);
    this.warnings = new WarningAlarm(holds.radio);
    this.batteries = new BatteryJudge(thresholds, holds.battery);
  }

  /** When `judge` should be called again, even if nothing changes. */
  get dueAt(): number {
    return Math.min(this.gaps.dueAt, this.radio.dueAt, this.warnings.dueAt, this.batteries.dueAt);
  }

  get standing(): StandingAlarms {
    const warnings = this.warnings.standing;
    return {
      offline: this.outage.isOn || undefined,
      'battery-low': this.batteries.battery.standing,
      'runtime-low': this.batteries.runtime.standing,
      'rf-poor': this.radio.isOn || undefined,
      warning: warnings.length > 0 ? warnings : undefined,
    };
  }

  /** Begins with these alarms on. */
  resume(standing: StandingAlarms): void {
    const { 'battery-low': battery, 'runtime-low': runtime, warning } = standing;
    this.outage.isOn = standing.offline === true;
    this.radio.isOn = standing['rf-poor'] === true;
    if (battery !== undefined) {
      this.batteries.battery.resume(battery);
    }
    if (runtime !== undefined) {
      this.batteries.runtime.resume(runtime);
    }
    if (warning) {
      this.warnings.resume(warning);
    }
  }

  /** Begins as after an outage, so that what has not been read yet is no all-clear. */
  awaitWholePicture(): void {
    this.isAfterOutage = true;
  }

  judge(evidence: Evidence, time: number): Judgement {
    const state = { ...evidence.state };
    const alarms: Alarm[] = [];
    const isOffline = !state.online && !evidence.isInStandby;
    const isUnknown = this.judgeGaps(evidence, time);
    const ofMicrophone =
      state.kind === 'microphone' ? this.judgeMicrophone({ ...evidence, state }, time, alarms) : undefined;
    if (state.kind === 'device') {
      const change = this.outage.update(evidence.isInStandby ? null : isOffline, time);
      alarms.push(...alarmsOf(change, time, 'offline', 'online'));
    }
    const newsSince = this.warnings.update(evidence, time);
    if (newsSince !== undefined) {
      alarms.push({ event: 'warning', since: newsSince });
    }

    const applies = {
      offline: isOffline,
      battery: ofMicrophone?.battery,
      radio: ofMicrophone?.radio,
      warning: this.warnings.needsAttention(this.inSightAt),
      unknown: isUnknown,
    };
    state.attention = ATTENTION.filter((kind) => applies[kind]);
    return { state, alarms };
  }

  /** Gives whether the gaps need attention. */
  private judgeGaps({ state, gaps, isInStandby }: Evidence, time: number): boolean {
    const hasGaps = gaps.length > 0;
    this.gaps.update(hasGaps, time);
    if (!hasGaps || this.gaps.isOn) {
      this.firstSightAt = Math.min(this.firstSightAt, time);
      this.inSightAt = state.online ? Math.min(this.inSightAt, time) : Infinity;
    }
    // An outage ends with the whole picture, and not with an all-clear on the way there.
    this.isAfterOutage = state.online ? this.isAfterOutage && hasGaps : !isInStandby;
    return hasGaps && (this.gaps.isOn || this.isAfterOutage);
  }

  /** Fills in `lowBattery` of the evidence's state, and adds to `alarms`. */
  private judgeMicrophone(
    evidence: Evidence<MicrophoneState>,
    time: number,
    alarms: Alarm[],
  ): { battery: boolean; radio: boolean } {
    const { state } = evidence;
    const { batteries, radio, inSightAt } = this;
    const { battery, runtime, needsAttention, lowBattery } = batteries.judge(evidence, time, inSightAt);
    state.lowBattery = lowBattery;
    alarms.push(...alarmsOf(battery, batteries.battery.since, 'battery-low', 'battery-ok'));
    alarms.push(...alarmsOf(runtime, batteries.runtime.since, 'runtime-low'));

    const { poorRf } = this.thresholds;
    const verdict = verdictOn(state.rf, (quality) => quality < poorRf, Math.min(100, poorRf + RF_MARGIN));
    const change = radio.update(verdict, time);
    alarms.push(...alarmsOf(change, radio.since, 'rf-poor', 'rf-ok'));
    return { battery: needsAttention, radio: state.linked === true && radio.isOnOrRisingSince(inSightAt) };
  }
}

export function alarmsOf(change: Change, since: number, whenRisen: EventName, whenFallen?: EventName): Alarm[] {
  const event = change === 'rose' ? whenRisen : whenFallen;
  return change && event ? [{ event, since }] : [];
}
