// The judgement of batteries, radio and warnings, for both hosts. It is pure: the time is handed in, and no timer is held.
import { isFleeting, isLowBattery } from '../../catalog/warnings';
import { CHECK_LIMITS, type EventName, type MicrophoneState, type Thresholds } from '../state';

/** How far a value must recover before it counts as fine again. */
const MARGIN = { battery: 5, minutes: 15, rf: 20, health: 5, cycles: 3 };
/** How long a reading must hold. A gauge may say anything in the moment after a link comes up. */
const HOLD_MS = { battery: 2000, rf: 3000, silence: 2000 };
const FLEETING_MS = 60_000;

/** An alarm that rises and falls only on a verdict that has held for a time. A `null` verdict leaves it as it is. */
class Latch {
  /** When `feed` should be called again, even if nothing changes. */
  dueAt = Infinity;

  constructor(
    private readonly riseMs: number,
    private readonly fallMs: number,
    public on = false,
  ) {}

  /** Gives whether it has just changed. */
  feed(verdict: boolean | null, time: number): boolean {
    const differs = verdict !== null && verdict !== this.on;
    this.dueAt = differs ? Math.min(this.dueAt, time + (verdict ? this.riseMs : this.fallMs)) : Infinity;
    if (this.dueAt > time) {
      return false;
    }
    [this.on, this.dueAt] = [!this.on, Infinity];
    return true;
  }
}

/** What one reading says. A pack in a charger is where a warning would send it. */
export function isLow(
  { battery, warnings, linked, docked, charging, online }: MicrophoneState,
  threshold: number,
): boolean | null {
  if (online && (docked || charging)) {
    return false;
  }
  if (linked !== false && warnings?.some(isLowBattery)) {
    return true;
  }
  return battery === null ? null : battery <= threshold;
}

/** True in the bad range, false from `fine` on, and `null` in between or without a value. */
function band(value: number | null, isBad: (value: number) => boolean, fine: number): boolean | null {
  return value === null ? null : isBad(value) ? true : value >= fine ? false : null;
}

/** The alarms of one microphone. */
export class MicrophoneAlarms {
  private battery: Latch;
  /** The alarm was raised for another pack than the one that is there now. */
  private inherited: Latch | undefined;
  private readonly runtime = new Latch(HOLD_MS.battery, HOLD_MS.battery);
  private readonly rf = new Latch(HOLD_MS.rf, 0);
  private readonly speech = new Latch(0, HOLD_MS.silence);
  private transmitter: string | undefined;
  /** The last level before the link was lost, and whether it has been. */
  private last = { level: Infinity, interrupted: false };

  constructor(
    private readonly thresholds: Thresholds,
    wasLow: boolean,
  ) {
    this.battery = new Latch(HOLD_MS.battery, HOLD_MS.battery, wasLow);
  }

  get dueAt(): number {
    return Math.min(
      this.battery.dueAt,
      this.inherited?.dueAt ?? Infinity,
      this.runtime.dueAt,
      this.rf.dueAt,
      this.speech.dueAt,
    );
  }

  /** Gives the events, and puts the settled verdict in the state's `lowBattery`. */
  judge(
    state: MicrophoneState,
    transmitter: string | null | undefined,
    level: number | null,
    time: number,
  ): EventName[] {
    const { lowBattery, lowRuntime, poorRf, speakingLevel } = this.thresholds;
    const events: EventName[] = [];
    if (this.isAnotherPack(state, transmitter)) {
      if (this.battery.on) {
        [this.inherited, this.battery] = [this.battery, new Latch(HOLD_MS.battery, HOLD_MS.battery)];
      }
      this.runtime.on = false;
    }
    const low = isLow(state, lowBattery);
    const good = state.battery !== null && state.battery >= Math.min(100, lowBattery + MARGIN.battery);
    const verdict = low ? true : good ? false : null;
    if (this.battery.feed(verdict, time)) {
      events.push(this.battery.on ? 'battery-low' : 'battery-ok');
    }
    if (this.battery.on) {
      this.inherited = undefined;
    }
    if (this.inherited?.on && this.inherited.feed(verdict, time)) {
      events.push('battery-ok');
    }
    state.lowBattery = low === null ? null : this.battery.on && !state.docked && !state.charging;
    const short = band(state.charging ? null : state.minutesLeft, (n) => n <= lowRuntime, lowRuntime + MARGIN.minutes);
    if (this.runtime.feed(short, time) && this.runtime.on) {
      events.push('runtime-low');
    }
    if (
      this.rf.feed(
        band(state.rf, (n) => n < poorRf, Math.min(100, poorRf + MARGIN.rf)),
        time,
      )
    ) {
      events.push(this.rf.on ? 'rf-poor' : 'rf-ok');
    }
    if (this.speech.feed(level !== null && level > speakingLevel, time)) {
      events.push(this.speech.on ? 'speaking' : 'silent');
    }
    return events;
  }

  /** Another transmitter has been paired, or this one has come back from a pause with more than it had. */
  private isAnotherPack({ linked, battery, docked }: MicrophoneState, transmitter: string | null | undefined): boolean {
    const paired = Boolean(transmitter && this.transmitter && transmitter !== this.transmitter);
    this.transmitter = transmitter ?? this.transmitter;
    if (linked === false) {
      this.last.interrupted = true;
    }
    if (battery === null || docked) {
      return paired;
    }
    const swapped = this.last.interrupted && battery >= this.last.level + MARGIN.battery;
    // A gauge of 0 just after the link may not be the pack's yet.
    if (battery > 0 || !this.last.interrupted) {
      this.last = { level: battery, interrupted: false };
    }
    return paired || swapped;
  }
}

/** Which packs have been called worn. One pack is seen in its microphone and in its bay, and is news once. */
export class WornPacks {
  private readonly packs = new Map<string, { health: number; cycles: number | null }>();

  /** Whether this reading is of a worn pack that has not been reported. */
  isNews(id: string, health: number | null, cycles: number | null): boolean {
    const known = this.packs.get(id);
    if (health === null) {
      return false;
    }
    const another =
      known !== undefined &&
      cycles !== null &&
      known.cycles !== null &&
      Math.abs(cycles - known.cycles) > MARGIN.cycles;
    if (known && !another) {
      known.cycles = cycles ?? known.cycles;
    }
    return health < CHECK_LIMITS.minHealth && (!known || another);
  }

  reported(id: string, health: number, cycles: number | null): void {
    this.packs.set(id, { health, cycles });
  }

  /** A sound pack has taken its place. */
  clear(id: string, health: number | null): void {
    if (health !== null && health >= CHECK_LIMITS.minHealth + MARGIN.health) {
      this.packs.delete(id);
    }
  }

  static latch(): Latch {
    return new Latch(HOLD_MS.battery, 0);
  }
}

/** Tells a new warning from those that were there before. */
export class WarningAlarm {
  private known: string[] | undefined;
  private fleetingAt = -Infinity;

  isNews(warnings: string[] | null, time: number): boolean {
    if (!warnings) {
      return false;
    }
    const before = this.known;
    this.known = warnings.map((warning) => warning.toLowerCase());
    const added = before ? this.known.filter((warning) => !before.includes(warning)) : [];
    if (!added.every(isFleeting)) {
      return true;
    }
    if (added.length === 0 || time - this.fleetingAt < FLEETING_MS) {
      return false;
    }
    this.fleetingAt = time;
    return true;
  }
}
