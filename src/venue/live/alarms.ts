// The judgement of batteries, radio and warnings, for all hosts. It is pure: the time is handed in, and no timer is held.
import { isFleeting, isLowBattery } from '../../catalog/warnings';
import { type BayState, CHECK_LIMITS, type EventName, type MicrophoneState, type Thresholds } from '../state';
import { Latch } from './latch';

/** How far a value must recover before it counts as fine again. */
const MARGIN = { battery: 5, minutes: 15, rf: 20, health: 5, cycles: 3 };
/** A gauge may say anything in the moment after a link comes up. */
const BATTERY_HOLD = { riseMs: 2000, fallMs: 2000 };
const WEAR_HOLD = { riseMs: BATTERY_HOLD.riseMs, fallMs: 0 };
const RF_HOLD = { riseMs: 3000, fallMs: 0 };
const SPEECH_HOLD = { riseMs: 0, fallMs: 2000 };
/** A warning that comes and goes with a loud word is told this often at most. */
const FLEETING_EVERY_MS = 60_000;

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

/** As `verdictOn`, but the device's own warning counts as low too, even without a figure. */
function verdictOnBattery(battery: number | null, readsLow: boolean | null, fineFrom: number): boolean | null {
  if (readsLow) {
    return true;
  }
  return battery !== null && battery >= fineFrom ? false : null;
}

/** True in the bad range, false from `fineFrom` on, and `null` in between or without a value. */
function verdictOn(value: number | null, isBad: (value: number) => boolean, fineFrom: number): boolean | null {
  if (value === null) {
    return null;
  }
  if (isBad(value)) {
    return true;
  }
  return value >= fineFrom ? false : null;
}

export interface Judgement {
  events: EventName[];
  /** The settled verdict, in place of that of the one reading. */
  lowBattery: boolean | null;
}

/** The alarms of one microphone. */
export class MicrophoneAlarms {
  private battery = new Latch(BATTERY_HOLD);
  /** An alarm that was raised for another pack than the one that is there now. It still has to be ended. */
  private formerBattery: Latch | undefined;
  private readonly runtime = new Latch(BATTERY_HOLD);
  private readonly rf = new Latch(RF_HOLD);
  private readonly speech = new Latch(SPEECH_HOLD);
  private readonly packChanges = new PackChanges();

  constructor(private readonly thresholds: Thresholds) {}

  /** When `judge` should be called again, even if nothing changes. */
  get dueAt(): number {
    const formerDueAt = this.formerBattery?.dueAt ?? Infinity;
    return Math.min(this.battery.dueAt, formerDueAt, this.runtime.dueAt, this.rf.dueAt, this.speech.dueAt);
  }

  resumeLowBattery(): void {
    this.battery.isOn = true;
  }

  judge(
    state: MicrophoneState,
    { transmitter, level }: { transmitter: string | null | undefined; level: number | null },
    time: number,
  ): Judgement {
    const isAnotherPack = this.packChanges.update(state, transmitter);
    if (isAnotherPack) {
      this.armForNewPack();
    }
    const readsLow = isLow(state, this.thresholds.lowBattery);
    const events = [
      this.judgeBattery(state, readsLow, time),
      this.judgeRuntime(state, time),
      this.judgeRf(state, time),
      this.judgeSpeech(level, time),
    ].filter((event) => event !== undefined);
    const isAlarming = this.battery.isOn && !state.docked && !state.charging;
    return { events, lowBattery: readsLow === null ? null : isAlarming };
  }

  private armForNewPack(): void {
    if (this.battery.isOn) {
      this.formerBattery = this.battery;
      this.battery = new Latch(BATTERY_HOLD);
    }
    this.runtime.isOn = false;
  }

  private judgeBattery({ battery }: MicrophoneState, readsLow: boolean | null, time: number): EventName | undefined {
    const fineFrom = Math.min(100, this.thresholds.lowBattery + MARGIN.battery);
    const verdict = verdictOnBattery(battery, readsLow, fineFrom);
    const change = this.battery.update(verdict, time);
    if (this.battery.isOn) {
      this.formerBattery = undefined;
    }
    if (change) {
      return change === 'rose' ? 'battery-low' : 'battery-ok';
    }
    if (!this.formerBattery?.isOn) {
      return undefined;
    }
    return this.formerBattery.update(verdict, time) ? 'battery-ok' : undefined;
  }

  private judgeRuntime({ charging, minutesLeft }: MicrophoneState, time: number): EventName | undefined {
    const { lowRuntime } = this.thresholds;
    const verdict = charging
      ? null
      : verdictOn(minutesLeft, (minutes) => minutes <= lowRuntime, lowRuntime + MARGIN.minutes);
    return this.runtime.update(verdict, time) === 'rose' ? 'runtime-low' : undefined;
  }

  private judgeRf({ rf }: MicrophoneState, time: number): EventName | undefined {
    const { poorRf } = this.thresholds;
    const verdict = verdictOn(rf, (quality) => quality < poorRf, Math.min(100, poorRf + MARGIN.rf));
    const change = this.rf.update(verdict, time);
    return change && (change === 'rose' ? 'rf-poor' : 'rf-ok');
  }

  private judgeSpeech(level: number | null, time: number): EventName | undefined {
    const change = this.speech.update(level !== null && level > this.thresholds.speakingLevel, time);
    return change && (change === 'rose' ? 'speaking' : 'silent');
  }
}

/** Notices when a microphone has another pack. */
class PackChanges {
  private transmitter: string | undefined;
  /** The last level before the link was lost. */
  private lastLevel = Infinity;
  private wasInterrupted = false;

  /** Gives whether another transmitter has been paired, or this one has come back from a pause with more than it had. */
  update({ linked, battery, docked }: MicrophoneState, transmitter: string | null | undefined): boolean {
    const isNewlyPaired = Boolean(transmitter && this.transmitter && transmitter !== this.transmitter);
    this.transmitter = transmitter ?? this.transmitter;
    if (linked === false) {
      this.wasInterrupted = true;
    }
    if (battery === null || docked) {
      return isNewlyPaired;
    }

    const hasMoreThanBefore = this.wasInterrupted && battery >= this.lastLevel + MARGIN.battery;
    // A gauge of 0 just after the link may not be the pack's yet.
    if (battery > 0 || !this.wasInterrupted) {
      this.lastLevel = battery;
      this.wasInterrupted = false;
    }
    return isNewlyPaired || hasMoreThanBefore;
  }
}

/** The packs that have been called worn, by id, with their cycles. One pack is seen in its microphone and in its bay, and is told once. */
export type WornPacks = Map<string, { cycles: number | null }>;

/** Tells when the pack in one microphone or bay is worn, unless it has been told of that pack. */
export class WearAlarm {
  private readonly latch = new Latch(WEAR_HOLD);

  constructor(private readonly told: WornPacks) {}

  get dueAt(): number {
    return this.latch.dueAt;
  }

  /** Gives whether to tell now. */
  update(packId: string, { health, cycles }: Pick<BayState, 'health' | 'cycles'>, time: number): boolean {
    if (health !== null) {
      this.updateTold(packId, health, cycles);
    }
    const isWorn = health !== null && health < CHECK_LIMITS.minHealth;
    const isWornAndUntold = isWorn && !this.toldOf(packId, cycles);
    if (this.latch.update(isWornAndUntold, time) !== 'rose') {
      return false;
    }
    this.latch.isOn = false;
    this.told.set(packId, { cycles });
    return true;
  }

  private updateTold(packId: string, health: number, cycles: number | null): void {
    const isSound = health >= CHECK_LIMITS.minHealth + MARGIN.health;
    if (isSound) {
      this.told.delete(packId);
    }
    const told = this.toldOf(packId, cycles);
    if (told) {
      told.cycles = cycles ?? told.cycles;
    }
  }

  /** The id may be that of the transmitter, so only the cycles tell one of its packs from another. */
  private toldOf(packId: string, cycles: number | null): { cycles: number | null } | undefined {
    const told = this.told.get(packId);
    return told && !areFarApart(told.cycles, cycles) ? told : undefined;
  }
}

function areFarApart(cycles: number | null, other: number | null): boolean {
  return cycles !== null && other !== null && Math.abs(cycles - other) > MARGIN.cycles;
}

/** Tells a new warning from those that were there before. */
export class WarningAlarm {
  private known: string[] | undefined;
  private fleetingToldAt = -Infinity;

  /** Gives whether to tell now. The warnings that are there at first are not new. */
  update(warnings: string[] | null, time: number): boolean {
    if (!warnings) {
      return false;
    }
    const current = warnings.map((warning) => warning.toLowerCase());
    const before = this.known ?? current;
    this.known = current;
    const added = current.filter((warning) => !before.includes(warning));
    if (added.length === 0) {
      return false;
    }
    if (!added.every(isFleeting)) {
      return true;
    }
    if (time - this.fleetingToldAt < FLEETING_EVERY_MS) {
      return false;
    }
    this.fleetingToldAt = time;
    return true;
  }
}
