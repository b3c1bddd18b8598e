import { Timer, now } from '../../connection/timing';
import { MicrophoneAlarms, WarningAlarm, WornPacks } from './alarms';
import type { BayState, EventName, MicrophoneState, State, Thresholds } from '../state';

/** A charger that stops from this level on has finished. */
const NEARLY_FULL = 95;
/** Radio quality wobbles all the time. */
const RF_NEWS = 5;

/** What a state does not say. */
export interface Details {
  /** The device is in a standby that was asked for. */
  asleep?: boolean;
  level?: number | null;
  /** The id of the transmitter or the pack. */
  pack?: string | null;
  /** Whether the microphone is in a charger, as far as its own charger tells. */
  inBay?: boolean | null;
  /** Whether docking is told of the microphone, since nobody tells it of the bay. */
  speaksForBay?: boolean;
}

/**
 * Turns the successive states of one microphone, bay or device into events. It compares with what was last known,
 * so an outage raises nothing for what has not changed.
 */
export class EventDetector {
  state: State | undefined;
  private details: Details = {};
  private told: State | undefined;
  private live: boolean | null | undefined;
  private readonly known = new Map<EventName, boolean>();
  private readonly warnings = new WarningAlarm();
  private readonly worn = WornPacks.latch();
  private alarms: MicrophoneAlarms | undefined;
  private readonly alarm = new Timer(() => this.state && this.update({ ...this.state }, this.details, 1));
  private events: EventName[] = [];

  constructor(
    private readonly thresholds: Thresholds,
    private readonly packs: WornPacks,
    private readonly wasLow: boolean,
    private readonly emit: (event: EventName, state: State) => void,
  ) {}

  /** `early`: a timer may ring a moment before its time. */
  update(state: State, details: Details, early = 0): void {
    const time = now() + early;
    [this.state, this.details] = [state, details];
    if (state.kind === 'device') {
      this.change(state.online ? false : details.asleep ? null : true, 'offline', 'online', false);
    } else {
      if (state.kind === 'microphone') {
        this.microphone(state, details, time);
      } else {
        this.docking(state.docked, state);
      }
      this.wear(state, details.pack ?? `${state.serial} ${state.kind === 'bay' ? state.bay : state.channel}`, time);
    }
    if (this.warnings.isNews(state.warnings, time)) {
      this.events.push('warning');
    }
    if (this.isNews(state)) {
      this.told = state;
      this.events.push('state');
    }
    this.alarm.set(Math.min(this.alarms?.dueAt ?? Infinity, this.worn.dueAt));
    for (const event of this.events.splice(0)) {
      this.emit(event, state);
    }
  }

  stop(): void {
    this.alarm.set(Infinity);
  }

  private isNews(state: State): boolean {
    const told = this.told as Record<string, unknown> | undefined;
    return (
      !told ||
      Object.entries(state).some(([key, value]: [string, unknown]) => {
        const before = told[key];
        if (key === 'rf' && typeof value === 'number' && typeof before === 'number') {
          return Math.abs(value - before) >= RF_NEWS;
        }
        return (
          value !== before && !(Array.isArray(value) && Array.isArray(before) && value.join('\n') === before.join('\n'))
        );
      })
    );
  }

  private microphone(
    state: MicrophoneState,
    { level = null, pack, inBay = null, speaksForBay }: Details,
    time: number,
  ): void {
    this.change(state.linked, 'linked', 'unlinked');
    this.change(state.muted, 'muted', 'unmuted');
    if (state.live !== this.live) {
      this.events.push('live');
    }
    this.live = state.live;
    this.alarms ??= new MicrophoneAlarms(this.thresholds, this.wasLow);
    this.events.push(...this.alarms.judge(state, pack, level, time));
    const others = this.events.length;
    this.docking(inBay, inBay ? state : { battery: null, charging: null });
    if (!speaksForBay) {
      this.events.length = others;
    }
  }

  private docking(docked: boolean | null, { battery, charging }: Pick<BayState, 'battery' | 'charging'>): void {
    this.change(docked, 'docked', 'undocked');
    // A pack that is full when it is put in has not been charged now.
    if (docked === false) {
      this.known.delete('charged');
    }
    if (battery === null) {
      return;
    }
    const full = battery === 100 || (charging === false && battery >= NEARLY_FULL);
    if (full || battery < NEARLY_FULL || !this.known.has('charged')) {
      this.change(full, 'charged');
    }
  }

  private wear({ health, cycles }: MicrophoneState | BayState, pack: string, time: number): void {
    this.packs.clear(pack, health);
    if (!this.worn.feed(this.packs.isNews(pack, health, cycles), time) || health === null) {
      return;
    }
    this.worn.on = false;
    this.packs.reported(pack, health, cycles);
    this.events.push('battery-worn');
  }

  /** Raises an event when a known value changes. The first one counts only against an `assumed` one. */
  private change(value: boolean | null, on: EventName, off?: EventName, assumed?: boolean): void {
    if (value === null) {
      return;
    }
    const before = this.known.get(on) ?? assumed;
    this.known.set(on, value);
    const event = value ? on : off;
    if (event && before !== undefined && before !== value) {
      this.events.push(event);
    }
  }
}
