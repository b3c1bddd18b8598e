import { now, Timer } from '../../connection/timing';
import { sameValue, type Value } from '../../protocol/value';
import { type BayState, type EventName, type MicrophoneState, positionOf, type State, type Thresholds } from '../state';
import { MicrophoneAlarms, WarningAlarm, WearAlarm, type WornPacks } from './alarms';

/** A charger that stops from this level on has finished. */
const NEARLY_FULL = 95;
/** Radio quality wobbles all the time, so a smaller change makes no `state` event. */
const LEAST_RF_CHANGE = 5;

/** What a state does not say. */
export interface StateDetails {
  /** The device is in a standby that was asked for. */
  isInStandby?: boolean;
  level?: number | null;
  /** The id of the transmitter or the pack. */
  packId?: string | null;
  /** Whether the microphone is in a charger, as far as its own charger tells. */
  isInBay?: boolean | null;
  /** Whether docking is told of the microphone, since nobody tells it of the bay. */
  reportsDockingOnMicrophone?: boolean;
}

type Charge = Pick<BayState, 'battery' | 'charging'>;

/** The events for something that turns on, and off again. */
interface Transition {
  on: EventName;
  off?: EventName;
  /** What it is taken to have been before its first value. Without this, the first value is no event. */
  assumed?: boolean;
}

const OUTAGE: Transition = { on: 'offline', off: 'online', assumed: false };
const LINK: Transition = { on: 'linked', off: 'unlinked' };
const MUTE: Transition = { on: 'muted', off: 'unmuted' };
const DOCKING: Transition = { on: 'docked', off: 'undocked' };
const CHARGED: Transition = { on: 'charged' };

/**
 * Turns the successive states of one microphone, bay or device into events. It compares with what was last known,
 * so an outage raises nothing for what has not changed.
 */
export class EventDetector {
  state: State | undefined;
  private details: StateDetails = {};
  /** The state of the last `state` event. */
  private lastTold: State | undefined;
  private lastLive: boolean | null | undefined;
  private readonly lastKnown = new Map<Transition, boolean>();
  private readonly warnings = new WarningAlarm();
  private readonly wear: WearAlarm;
  private alarms: MicrophoneAlarms | undefined;
  private readonly timer = new Timer(() => this.onTimer());

  constructor(
    private readonly thresholds: Thresholds,
    wornPacks: WornPacks,
    private readonly emit: (event: EventName, state: State) => void,
  ) {
    this.wear = new WearAlarm(wornPacks);
  }

  /** Begins with the battery alarm on. */
  resumeLowBattery(): void {
    this.microphoneAlarms().resumeLowBattery();
  }

  update(state: State, details: StateDetails, time = now()): void {
    this.state = state;
    this.details = details;
    const events = this.eventsOfKind(state, details, time);
    if (this.warnings.update(state.warnings, time)) {
      events.push('warning');
    }
    if (!this.lastTold || differ(this.lastTold, state)) {
      this.lastTold = state;
      events.push('state');
    }
    this.timer.set(Math.min(this.alarms?.dueAt ?? Infinity, this.wear.dueAt));
    for (const event of events) {
      this.emit(event, state);
    }
  }

  stop(): void {
    this.timer.stop();
  }

  /** A reading may have held for long enough by now. A timer may fire a moment early. */
  private onTimer(): void {
    if (this.state) {
      this.update({ ...this.state }, this.details, now() + 1);
    }
  }

  private microphoneAlarms(): MicrophoneAlarms {
    this.alarms ??= new MicrophoneAlarms(this.thresholds);
    return this.alarms;
  }

  private eventsOfKind(state: State, details: StateDetails, time: number): EventName[] {
    if (state.kind === 'device') {
      const sleepsOnRequest = !state.online && details.isInStandby;
      return sleepsOnRequest ? [] : this.transition(OUTAGE, !state.online);
    }
    const events =
      state.kind === 'bay' ? this.dockingEvents(state.docked, state) : this.microphoneEvents(state, details, time);
    const packId = details.packId ?? `${state.serial} ${positionOf(state)}`;
    if (this.wear.update(packId, state, time)) {
      events.push('battery-worn');
    }
    return events;
  }

  private microphoneEvents(state: MicrophoneState, details: StateDetails, time: number): EventName[] {
    const { level = null, packId, isInBay = null, reportsDockingOnMicrophone } = details;
    const events = [...this.transition(LINK, state.linked), ...this.transition(MUTE, state.muted)];
    if (state.live !== this.lastLive) {
      events.push('live');
    }
    this.lastLive = state.live;

    const judgement = this.microphoneAlarms().judge(state, { transmitter: packId, level }, time);
    state.lowBattery = judgement.lowBattery;
    events.push(...judgement.events);

    const docking = this.dockingEvents(isInBay, isInBay ? state : { battery: null, charging: null });
    if (reportsDockingOnMicrophone) {
      events.push(...docking);
    }
    return events;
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
    const isFull = battery === 100 || (charging === false && battery >= NEARLY_FULL);
    // A full pack that is topped up now and then is not charged anew each time.
    const isToppedUp = !isFull && battery >= NEARLY_FULL && this.lastKnown.has(CHARGED);
    if (!isToppedUp) {
      events.push(...this.transition(CHARGED, isFull));
    }
    return events;
  }

  /** Notes a value, and gives the event if a known value has changed. */
  private transition(transition: Transition, value: boolean | null): EventName[] {
    if (value === null) {
      return [];
    }
    const before = this.lastKnown.get(transition) ?? transition.assumed;
    this.lastKnown.set(transition, value);
    const event = value ? transition.on : transition.off;
    const hasChanged = before !== undefined && before !== value;
    return hasChanged && event ? [event] : [];
  }
}

function differ(before: State, after: State): boolean {
  const earlier = before as unknown as Record<string, Value>;
  return Object.entries(after).some(([key, value]: [string, Value]) => {
    const old = earlier[key];
    if (key === 'rf' && typeof value === 'number' && typeof old === 'number') {
      return Math.abs(value - old) >= LEAST_RF_CHANGE;
    }
    return !sameValue(old, value);
  });
}
