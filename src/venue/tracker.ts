import type { BayState, EventName, MicrophoneState, State, Thresholds } from './state';

/** How far a value must recover before it counts as fine again. */
const MARGIN = { battery: 5, minutes: 15, rf: 20 };
const RF_POOR_MS = 3000;
const SILENT_MS = 2000;
/** A charger that stops from this level on has finished. */
const NEARLY_FULL = 95;

/**
 * Turns the successive states of one microphone, bay or device into events. It compares with what was last known,
 * so an outage raises nothing for what has not changed.
 */
export class Tracker {
  private state: State | undefined;
  private text = '';
  private readonly known = new Map<string, boolean>();
  private warnings: string[] | undefined;
  private readonly timers = new Map<EventName, NodeJS.Timeout>();
  private pending: EventName[] = [];

  constructor(
    private readonly thresholds: Thresholds,
    private readonly emit: (event: EventName, state: State) => void,
  ) {}

  /** `level` is the audio level of a microphone; `asleep` marks a device in a standby that was asked for. */
  update(state: State, level: number | null = null, asleep = false): void {
    if (state.kind === 'microphone') this.microphone(state, level);
    else if (state.kind === 'bay') this.bay(state);
    else this.latch(state.online ? false : asleep ? null : true, 'offline', 'online');
    if (state.kind !== 'bay' && state.warnings) {
      const before = this.warnings;
      this.warnings = state.warnings.map((warning) => warning.toLowerCase());
      if (before && this.warnings.some((warning) => !before.includes(warning))) this.pending.push('warning');
    }
    const text = JSON.stringify(state);
    if (text !== this.text) this.pending.push('state');
    this.text = text;
    this.state = state;
    const events = this.pending;
    this.pending = [];
    for (const event of events) this.emit(event, state);
  }

  stop(): void {
    for (const timer of this.timers.values()) clearTimeout(timer);
    this.timers.clear();
  }

  private microphone(state: MicrophoneState, level: number | null): void {
    const { lowBattery, lowRuntime, poorRf, speakingLevel } = this.thresholds;
    const { battery, minutesLeft, rf } = state;
    this.change(state.linked, 'linked', 'unlinked');
    this.change(state.muted, 'muted', 'unmuted');

    // A level from a charger can end a warning, but cannot raise one.
    const inUse = state.linked !== false;
    const low = band(battery, (n) => n <= lowBattery, Math.min(100, lowBattery + MARGIN.battery));
    this.latch(low === true && !inUse ? null : low, 'battery-low', 'battery-ok');
    state.lowBattery = battery === null ? null : inUse && this.known.get('battery-low') === true;
    this.latch(
      band(minutesLeft, (n) => n <= lowRuntime, lowRuntime + MARGIN.minutes),
      'runtime-low',
    );

    const poor = band(rf, (n) => n < poorRf, Math.min(100, poorRf + MARGIN.rf));
    if (poor === false) this.latch(false, 'rf-poor', 'rf-ok');
    this.after(poor === true && !this.known.get('rf-poor'), RF_POOR_MS, 'rf-poor', () =>
      this.known.set('rf-poor', true),
    );

    const loud = level !== null && level > speakingLevel;
    if (loud) this.latch(true, 'speaking');
    this.after(!loud && this.known.get('speaking') === true, SILENT_MS, 'silent', () =>
      this.known.set('speaking', false),
    );
  }

  private bay({ docked, battery, charging }: BayState): void {
    this.change(docked, 'docked', 'undocked');
    // A pack that is full when it is put in has not been charged now.
    if (docked === false) this.known.delete('charged');
    if (battery === null) return;
    const full = battery === 100 || (charging === false && battery >= NEARLY_FULL);
    if (full || battery < NEARLY_FULL || !this.known.has('charged')) this.change(full, 'charged');
  }

  /** Raises an event when a known value changes, but not for the first one. */
  private change(value: boolean | null, on: EventName, off?: EventName): void {
    if (value === null) return;
    const before = this.known.get(on);
    this.known.set(on, value);
    const event = value ? on : off;
    if (event && before !== undefined && before !== value) this.pending.push(event);
  }

  /** Like `change` for an alarm, which also counts when it is there from the start. */
  private latch(value: boolean | null, on: EventName, off?: EventName): void {
    if (!this.known.has(on)) this.known.set(on, false);
    this.change(value, on, off);
  }

  /** Raises `event` once `condition` has held for a time. */
  private after(condition: boolean, ms: number, event: EventName, mark: () => void): void {
    if (!condition) {
      clearTimeout(this.timers.get(event));
      this.timers.delete(event);
    } else if (!this.timers.has(event)) {
      const fire = (): void => {
        this.timers.delete(event);
        mark();
        if (this.state) this.emit(event, this.state);
      };
      this.timers.set(event, setTimeout(fire, ms));
    }
  }
}

/** True in the bad range, false from `fine` on, and `null` in between or without a value. */
function band(value: number | null, isBad: (value: number) => boolean, fine: number): boolean | null {
  if (value === null) return null;
  return isBad(value) ? true : value >= fine ? false : null;
}
