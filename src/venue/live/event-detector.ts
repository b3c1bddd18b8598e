import { now, Timer } from '../../connection/timing';
import { sameValue, type Value } from '../../protocol/value';
import type { Evidence } from '../attention/evidence';
import { type Alarm, alarmsOf, Judge } from '../attention/judge';
import { Latch } from '../attention/latch';
import { WearAlarm, type WornPacks } from '../attention/wear-alarm';
import {
  type BayState,
  type EventName,
  isFull,
  type MicrophoneState,
  NEARLY_FULL,
  positionOf,
  type State,
  type Thresholds,
} from '../state';
import type { VenueEvent } from '../types';
import type { MuteState } from './observe';

/** Radio quality wobbles all the time, so a smaller change makes no `state` event. */
const LEAST_RF_CHANGE = 5;
const SPEECH_HOLD = { riseMs: 0, fallMs: 2000 };

/** What a watch knows of the charger of a microphone. */
interface Docking {
  /** Whether the microphone is in a charger, as far as its own charger tells. */
  isInBay: boolean | null;
  /** Whether docking is told of the microphone, since nobody tells it of the bay. */
  isToldOfMicrophone: boolean;
}

type Charge = Pick<BayState, 'battery' | 'charging'>;

/** The events for something that turns on, and off again. Its first value is no event. */
interface Transition {
  on: EventName;
  off?: EventName;
}

const LINK: Transition = { on: 'linked', off: 'unlinked' };
const MUTE: Transition = { on: 'muted', off: 'unmuted' };
const DOCKING: Transition = { on: 'docked', off: 'undocked' };
const CHARGED: Transition = { on: 'charged' };

/**
 * Turns the successive states of one microphone, bay or device into events. It compares with what was last known,
 * so an outage raises nothing for what has not changed.
 */
export class EventDetector {
  /** As it was last judged. */
  state: State | undefined;
  readonly judge: Judge;
  private latest: { evidence: Evidence; docking: Docking | undefined } | undefined;
  /** The state of the last `state` event. */
  private lastTold: State | undefined;
  private lastLive: boolean | null | undefined;
  private readonly lastKnown = new Map<Transition, boolean>();
  private readonly speech = new Latch(SPEECH_HOLD);
  private readonly wear: WearAlarm;
  private readonly timer = new Timer(() => this.onTimer());

  /** `onJudged` is called for each state, with its events if it has any. */
  constructor(
    private readonly thresholds: Thresholds,
    wornPacks: WornPacks,
    private readonly onJudged: (events: VenueEvent[]) => void,
  ) {
    this.judge = new Judge(thresholds);
    this.wear = new WearAlarm(wornPacks);
  }

  update(evidence: Evidence, docking?: Docking, time = now()): void {
    const isFirst = this.state === undefined;
    const { state, alarms } = this.judge.judge(evidence, time);
    this.state = state;
    this.latest = { evidence, docking };

    const changes = this.changesOf(state, docking);
    alarms.push(...this.speechAlarms(evidence, time), ...this.wearAlarms(evidence, time));
    const events = [
      ...changes.map((event) => ({ event, state, initial: isFirst })),
      ...alarms.map(({ event, since }) => ({ event, state, initial: since <= this.judge.firstSightAt })),
    ];
    if (!this.lastTold || differ(this.lastTold, state)) {
      this.lastTold = state;
      events.push({ event: 'state', state, initial: isFirst });
    }
    this.timer.set(Math.min(this.judge.dueAt, this.speech.dueAt, this.wear.latch.dueAt));
    this.onJudged(events);
  }

  /** For when nothing else of a microphone has changed. No verdict depends on the mute, so the judge is not asked. */
  updateMute({ muted, live }: MuteState): void {
    const { state } = this;
    if (state?.kind !== 'microphone') {
      return;
    }
    const hasChanged = muted !== state.muted || live !== state.live;
    // Listeners get copies, so this is the detector's own.
    state.muted = muted;
    state.live = live;

    const changes = this.muteChanges(state);
    if (hasChanged) {
      this.lastTold = state;
      changes.push('state');
    }
    this.onJudged(changes.map((event) => ({ event, state, initial: false })));
  }

  stop(): void {
    this.timer.stop();
  }

  /** A reading may have held for long enough by now. A timer may fire a moment early. */
  private onTimer(): void {
    const { latest, state } = this;
    if (!latest) {
      return;
    }
    const mute = state?.kind === 'microphone' ? { muted: state.muted, live: state.live } : {};
    const evidence = { ...latest.evidence, state: { ...latest.evidence.state, ...mute } };
    this.update(evidence, latest.docking, now() + 1);
  }

  private changesOf(state: State, docking: Docking | undefined): EventName[] {
    if (state.kind === 'device') {
      return [];
    }
    return state.kind === 'bay' ? this.dockingEvents(state.docked, state) : this.microphoneChanges(state, docking);
  }

  private microphoneChanges(state: MicrophoneState, docking: Docking | undefined): EventName[] {
    const events = [...this.transition(LINK, state.linked), ...this.muteChanges(state)];
    const isInBay = docking?.isInBay ?? null;
    const ofDocking = this.dockingEvents(isInBay, isInBay ? state : { battery: null, charging: null });
    return docking?.isToldOfMicrophone ? [...events, ...ofDocking] : events;
  }

  private muteChanges({ muted, live }: MuteState): EventName[] {
    const events = this.transition(MUTE, muted);
    if (live !== this.lastLive) {
      events.push('live');
    }
    this.lastLive = live;
    return events;
  }

  private speechAlarms({ level }: Evidence, time: number): Alarm[] {
    const isLoud = typeof level === 'number' && level > this.thresholds.speakingLevel;
    return alarmsOf(this.speech.update(isLoud, time), this.speech.since, 'speaking', 'silent');
  }

  private wearAlarms({ state, packId }: Evidence, time: number): Alarm[] {
    if (state.kind === 'device') {
      return [];
    }
    const isWorn = this.wear.update(packId ?? `${state.serial} ${positionOf(state)}`, state, time);
    return isWorn ? [{ event: 'battery-worn', since: this.wear.latch.since }] : [];
  }

  private dockingEvents(docked: boolean | null, { battery, charging }: Charge): EventName[] {
    const events = this.transition(DOCKING, docked);
    // A pack that is full when it is put in has not been charged now.
    if (docked === false) {
      this.lastKnown.delete(CHARGED);
    }
    if (battery === null) {
      return events;
    }
    const isCharged = isFull({ battery, charging });
    // A full pack that is topped up now and then is not charged anew each time.
    const isToppedUp = !isCharged && battery >= NEARLY_FULL && this.lastKnown.has(CHARGED);
    if (!isToppedUp) {
      events.push(...this.transition(CHARGED, isCharged));
    }
    return events;
  }

  /** Notes a value, and gives the event if a known value has changed. */
  private transition(transition: Transition, value: boolean | null): EventName[] {
    if (value === null) {
      return [];
    }
    const before = this.lastKnown.get(transition);
    this.lastKnown.set(transition, value);
    const event = value ? transition.on : transition.off;
    const hasChanged = before !== undefined && before !== value;
    return hasChanged && event ? [event] : [];
  }
}

function differ(before: State, after: State): boolean {
  const earlier = before as unknown as Record<string, Value>;
  const later = after as unknown as Record<string, Value>;
  for (const key in later) {
    if (differsIn(key, earlier[key], later[key])) {
      return true;
    }
  }
  return false;
}

function differsIn(key: string, old: Value | undefined, value: Value | undefined): boolean {
  if (key === 'rf' && typeof value === 'number' && typeof old === 'number') {
    return Math.abs(value - old) >= LEAST_RF_CHANGE;
  }
  return !sameValue(old, value);
}
