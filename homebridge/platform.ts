import type { API, DynamicPlatformPlugin, Logging, PlatformAccessory, PlatformConfig } from 'homebridge';
import {
  type Endpoint,
  messageOf,
  openDevice,
  parseVia,
  printable,
  search,
  type Search,
  type SscDevice,
  Venue,
} from '../src';
import { type Entry, readSettings } from './config';
import type { Origin } from './context';
import { entryOf, isExcluded, isUnwanted } from './removal';
import { Roster } from './roster';
import { type Household, Station } from './station';

/** How long discovery has to find a device whose entry is gone, before its accessories are removed. */
const DISCOVERY_GRACE_MS = 5000;

function originOf({ key, name }: Entry): Origin {
  return { key, name };
}

/** Decides which devices there are, from the config, the cache and discovery. Each becomes a `Station`. */
export class Platform implements DynamicPlatformPlugin {
  private readonly household: Household;
  private readonly stations = new Map<string, Station>();
  /** One for each entry without a serial. It only asks who is at that address, and is never written to. */
  private readonly scouts: SscDevice[] = [];
  private readonly proved = new Map<Entry, string>();
  private readonly discovered = new Set<string>();
  private search: Search | undefined;
  private grace: NodeJS.Timeout | undefined;

  constructor(
    private readonly log: Logging,
    config: PlatformConfig | undefined,
    api: API,
  ) {
    const settings = readSettings(config ?? {}, (line) => log.error('%s', line));
    this.household = { venue: new Venue(), roster: new Roster(api, log, settings), settings, log };
    api.on('didFinishLaunching', () => this.guarded(() => this.launch()));
    api.on('shutdown', () => this.shutDown());
  }

  configureAccessory(accessory: PlatformAccessory): void {
    this.guarded(() => this.household.roster.restore(accessory));
  }

  private guarded(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.log.error('%s', messageOf(error));
    }
  }

  private launch(): void {
    const { roster, settings } = this.household;
    if (settings.discover) {
      this.log.info('Looking for SpeechLine devices on the network.');
      this.search = search(parseVia(settings.discoverVia), (found, inFamily) => {
        const { serial } = found;
        if (!serial || !inFamily) return;
        this.discovered.add(serial);
        this.guarded(() => this.adopt(serial, found));
      });
      this.grace = setTimeout(() => this.guarded(() => this.endGrace()), DISCOVERY_GRACE_MS);
    }
    this.prune();
    for (const { context } of roster.all) {
      if (this.stations.has(context.serial)) continue;
      const station = new Station(
        context.serial,
        entryOf(context, settings) ?? context,
        context.origin,
        this.household,
      );
      this.stations.set(context.serial, station);
      station.unit.device.sight({ host: context.host, port: context.port });
    }
    for (const entry of settings.entries) {
      if (entry.serial) this.adopt(entry.serial, entry, entry);
      else this.scout(entry);
    }
  }

  private endGrace(): void {
    this.grace = undefined;
    const problem = this.search?.problem();
    if (problem) this.log.warn('%s', `Devices cannot be discovered. ${problem} List them under "devices" instead.`);
    this.prune();
  }

  private scout(entry: Entry): void {
    const device = openDevice({ host: entry.host, port: entry.port, name: entry.name });
    this.scouts.push(device);
    let complained = false;
    const complain = (line: string): void => {
      if (!complained) this.log.warn('%s', printable(line));
      complained = true;
    };
    device.on('status', (status) => {
      const { serial, location, identity } = device;
      if (status === 'online' && serial && location && identity?.inFamily) {
        this.proved.set(entry, serial);
        this.guarded(() => {
          this.adopt(serial, location, entry);
          this.prune();
        });
      } else if (status === 'online')
        complain(
          `${device.description} is no SpeechLine receiver or charger with a serial number, so it gets no accessory.`,
        );
      else if (
        status !== 'closed' &&
        !this.proved.has(entry) &&
        ![...this.stations.values()].some(({ origin }) => origin?.key === entry.key)
      ) {
        // A device that is already known has a station, which does the complaining.
        complain(`${device.description} is offline: ${device.trouble.message}`);
      }
    });
  }

  /** A device has been seen at `endpoint`, through an entry or else by discovery. */
  private adopt(serial: string, endpoint: Endpoint, entry?: Entry): void {
    const { settings } = this.household;
    if (settings.exclude.has(serial.toLowerCase())) return;
    const station = this.stations.get(serial);
    if (!station) {
      this.stations.set(serial, new Station(serial, endpoint, entry ? originOf(entry) : null, this.household));
      return;
    }
    if (!entry?.serial) station.unit.device.sight({ host: endpoint.host, port: endpoint.port });
    const { origin } = station;
    // An entry that stands as it did keeps its device, also when addresses have been shuffled, so that names stay put.
    const stands = settings.entries.some(
      ({ key, name, serial: named }) => key === origin?.key && name === origin.name && (named ?? serial) === serial,
    );
    if (entry && !stands) station.moveTo(originOf(entry));
  }

  private prune(): void {
    const { roster, settings } = this.household;
    const before = new Set(roster.all.map(({ context }) => context.serial));
    for (const tile of roster.all) {
      if (isExcluded(tile.context, settings)) roster.remove(tile, 'it is excluded');
      else if (this.grace || !isUnwanted(tile.context, settings, this.proved)) continue;
      // Discovery would only add it again, without its room and its scenes.
      else if (this.discovered.has(tile.context.serial)) this.stations.get(tile.context.serial)?.moveTo(null);
      else roster.remove(tile, 'its device is not in the settings');
    }
    for (const { context } of roster.all) before.delete(context.serial);
    for (const serial of before) {
      void this.stations.get(serial)?.close();
      this.stations.delete(serial);
    }
  }

  private shutDown(): void {
    clearTimeout(this.grace);
    this.search?.stop();
    for (const scout of this.scouts) void scout.close();
    for (const station of this.stations.values()) void station.close();
  }
}
