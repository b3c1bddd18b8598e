import { shield } from '../client/shield';
import { openDevice } from '../discovery/connect';
import type { ConnectOptions } from '../discovery/types';
import { sameValue } from '../protocol/value';
import type { Docks, Readings } from './readings';
import { copyState, type EventName, positionOf, type State, THRESHOLDS, type Thresholds } from './state';
import { Tracker } from './tracker';
import { Unit } from './unit';

interface WatchOptions {
  /** One device; if left out, all, also those added later. */
  unit?: Unit;
  /** One channel or bay. Events of the device itself still come, but not its `state`. */
  position?: number;
  events: readonly EventName[];
  thresholds?: Partial<Thresholds>;
  /** Leaves `rf` out of `state` events, which spares the device a meter. */
  withoutRf?: boolean;
}

interface VenueEvent {
  event: EventName;
  state: State;
}

interface Watcher {
  options: WatchOptions;
  listener: (event: VenueEvent) => void;
  stops: Map<Unit, () => void>;
  /** Which unit speaks for a serial, so that a device that is set up twice is heard once. */
  speakers: Map<string, Unit>;
}

/** A set of devices, seen as microphones and bays. It is what lets a charger speak for a microphone that sits in it. */
export class Venue {
  readonly units = new Set<Unit>();
  private readonly watchers = new Set<Watcher>();
  private readonly chargers = new Map<Unit, { stop: () => void; docks: Docks }>();
  private allDocks: Docks = new Map();

  get docks(): Docks {
    return this.allDocks;
  }

  open(options: ConnectOptions): Unit {
    const unit = new Unit(openDevice(options));
    this.units.add(unit);
    if (this.watchers.size > 0) this.watchDocks(unit);
    for (const watcher of this.watchers) if (!watcher.options.unit) this.follow(watcher, unit);
    return unit;
  }

  close(unit: Unit): Promise<void> {
    this.units.delete(unit);
    for (const watcher of this.watchers) this.unfollow(watcher, unit);
    this.setDocks(unit, new Map());
    this.chargers.delete(unit);
    return unit.close();
  }

  watch(options: WatchOptions, listener: (event: VenueEvent) => void): () => void {
    const watcher: Watcher = { options, listener, stops: new Map(), speakers: new Map() };
    if (this.watchers.size === 0) for (const unit of this.units) this.watchDocks(unit);
    this.watchers.add(watcher);
    for (const unit of options.unit ? [options.unit] : this.units) this.follow(watcher, unit);
    return () => {
      if (!this.watchers.delete(watcher)) return;
      for (const unit of watcher.stops.keys()) this.unfollow(watcher, unit);
      if (this.watchers.size > 0) return;
      for (const { stop } of this.chargers.values()) stop();
      this.chargers.clear();
      this.allDocks = new Map();
    };
  }

  private watchDocks(unit: Unit): void {
    const stop = unit.observe({ docksOnly: true }, (readings) => this.setDocks(unit, readings.docks()));
    this.chargers.set(unit, { stop, docks: new Map() });
  }

  private setDocks(unit: Unit, docks: Docks): void {
    const charger = this.chargers.get(unit);
    const brief = (of: Docks): string[] =>
      [...of].map(([ipei, { battery, charging }]) => `${ipei} ${battery} ${charging}`);
    if (!charger || charger.docks.size + docks.size === 0 || sameValue(brief(charger.docks), brief(docks))) return;
    const changed = new Set([...charger.docks.keys(), ...docks.keys()]);
    charger.docks = docks;
    this.allDocks = new Map([...this.chargers.values()].flatMap((each) => [...each.docks]));
    for (const other of this.units) if (other.isPairedWith(changed)) other.refresh();
  }

  private follow(watcher: Watcher, unit: Unit): void {
    const { position, events, withoutRf } = watcher.options;
    const wants = (...names: EventName[]): boolean => names.some((name) => events.includes(name));
    const thresholds = { ...THRESHOLDS, ...watcher.options.thresholds };
    const trackers = new Map<number, Tracker>();
    const forget = (keep?: number): void => {
      for (const [key, tracker] of trackers) if (key !== keep && trackers.delete(key)) tracker.stop();
    };
    const emit = (event: EventName, state: State): void => {
      if (
        !watcher.stops.has(unit) ||
        !wants(event) ||
        (event === 'state' && position !== undefined && state.kind === 'device')
      )
        return;
      shield(watcher.listener, { event, state: copyState(state) });
    };
    let serial = unit.device.serial;
    const see = (readings: Readings): void => {
      if (!this.speaks(watcher, unit)) return;
      // Another unit has taken the address. Its microphones are not the old ones.
      if (serial !== unit.device.serial) forget(0);
      serial = unit.device.serial;
      for (const state of [readings.deviceState(), ...readings.positions(this.allDocks, position)]) {
        const at = positionOf(state);
        const tracker = trackers.get(at) ?? new Tracker(thresholds, emit);
        trackers.set(at, tracker);
        tracker.update(
          state,
          state.kind === 'microphone' ? readings.level(at) : null,
          unit.device.status === 'standby',
        );
      }
    };
    const rf = wants('rf-poor', 'rf-ok') || (wants('state') && !withoutRf);
    const stop = unit.observe({ position, rf, level: wants('speaking', 'silent') }, see);
    watcher.stops.set(unit, () => {
      stop();
      forget();
    });
  }

  private speaks({ speakers }: Watcher, unit: Unit): boolean {
    const { serial, status } = unit.device;
    if (serial === null) return true;
    const speaker = speakers.get(serial);
    const yields =
      speaker?.device.serial !== serial ||
      !this.units.has(speaker) ||
      (status === 'online' && speaker.device.status !== 'online');
    if (yields) speakers.set(serial, unit);
    return yields || speaker === unit;
  }

  private unfollow(watcher: Watcher, unit: Unit): void {
    watcher.stops.get(unit)?.();
    watcher.stops.delete(unit);
    const { serial } = unit.device;
    if (serial !== null && watcher.speakers.get(serial) === unit) watcher.speakers.delete(serial);
  }
}
