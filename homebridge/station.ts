import type { Logging } from 'homebridge';
import { type Endpoint, logOutages, messageOf, positionOf, printable, type State, type Unit, type Venue } from '../src';
import type { Settings } from './config';
import type { Context, Origin } from './context';
import { accessoryName, type Place } from './names';
import { isExcluded } from './removal';
import type { Roster } from './roster';

export interface Household {
  venue: Venue;
  roster: Roster;
  settings: Settings;
  log: Logging;
}

/** One physical device, known by its serial wherever it is, and the accessories that stand for its channels or bays. */
export class Station {
  readonly unit: Unit;
  private readonly states = new Map<number, State>();

  constructor(
    readonly serial: string,
    endpoint: Endpoint,
    public origin: Origin,
    private readonly household: Household,
  ) {
    const { venue, roster, settings, log } = household;
    this.unit = venue.open({
      host: endpoint.host,
      port: endpoint.port,
      serial,
      name: origin?.name,
      discoverVia: settings.discoverVia,
    });
    for (const tile of roster.all) if (tile.context.serial === serial) tile.unit = this.unit;
    // A name may hold a per cent sign, which Homebridge's log would take for a placeholder.
    logOutages(this.unit.device, {
      info: (line) => log.info('%s', line),
      warn: (line) => log.warn('%s', line),
      debug: (line) => log.debug('%s', line),
    });
    const options = {
      unit: this.unit,
      events: ['state'] as const,
      withoutRf: true,
      thresholds: { lowBattery: settings.lowBattery },
    };
    this.stopWatching = venue.watch(options, ({ state }) => this.show(state));
  }

  private readonly stopWatching: () => void;

  moveTo(origin: Origin): void {
    this.origin = origin;
    for (const { context } of this.household.roster.all) if (context.serial === this.serial) context.origin = origin;
    this.household.roster.save();
    for (const state of this.states.values()) this.show(state);
  }

  close(): Promise<void> {
    // Closing first leaves the goodbye to the connection, which does it without the pauses of background traffic.
    const closed = this.household.venue.close(this.unit);
    this.stopWatching();
    return closed;
  }

  private show(state: State): void {
    if (state.kind === 'device') return;
    const { roster, settings, log } = this.household;
    const place: Place = { serial: this.serial, kind: state.kind, number: positionOf(state) };
    if (isExcluded(place, settings)) return;
    this.states.set(place.number, state);
    try {
      const facts = this.facts(place, state);
      const tile =
        roster.find(place) ??
        (facts && roster.add({ version: 1, ...place, ...facts, origin: this.origin, battery: null }));
      if (!tile) return;
      tile.unit = this.unit;
      if (facts && Object.entries(facts).some(([key, value]) => tile.context[key as keyof Context] !== value)) {
        tile.rename(facts.name);
        Object.assign(tile.context, facts);
        tile.describe();
        roster.save();
      }
      tile.show(state);
    } catch (error) {
      log.error('%s', `${printable(this.unit.device.description)} cannot be shown in HomeKit: ${messageOf(error)}`);
    }
  }

  /** What is worth remembering of a device that answers. */
  private facts(
    place: Place,
    state: State,
  ): Pick<Context, 'name' | 'model' | 'firmware' | 'host' | 'port'> | undefined {
    const { identity, location } = this.unit.device;
    if (!state.online || !identity || !location) return undefined;
    const { name, model, version, channels } = identity.info;
    const channelName = state.kind === 'microphone' ? state.name : null;
    return {
      name: accessoryName(this.origin?.name ?? name ?? model ?? '', place, channelName, channels),
      model,
      firmware: version,
      ...location,
    };
  }
}
