import type { API, DynamicPlatformPlugin, Logging, PlatformAccessory, PlatformConfig } from 'homebridge';
import { type HostVenue, type LogLine, messageOf, openHostVenue } from '../src';
import { isOnlyFoundAndSecure } from './answers';
import { Bridge } from './bridge';
import { mergeSettings, readSettings, type Settings } from './config';
import { Display } from './display';
import { watchInventories } from './inventories';
import { isInRooms } from './plan/filters';
import { Planner } from './planner';
import { Remote } from './remote';
import { VenueEntries } from './venue-entries';
import { Watches } from './watches';

// Homebridge 1 hands all cached accessories to one block of a bridge, so the first block speaks for any others.
const firstBlocks = new WeakMap<API, Platform>();

/** Turns the settings and the cache into a venue, and has the accessories follow the plan for it. */
export class Platform implements DynamicPlatformPlugin {
  private readonly settings: Settings;
  private readonly bridge: Bridge;
  /** Nothing until Homebridge has finished launching. */
  private running: { entries: VenueEntries; planner: Planner; remote: Remote } | undefined;
  private hasShutDown = false;

  constructor(
    private readonly log: Logging,
    config: PlatformConfig | undefined,
    api: API,
  ) {
    this.settings = readSettings(config ?? {}, (line) => log.error('%s', line), api.user.storagePath());
    const first = firstBlocks.get(api);
    if (first) {
      this.bridge = first.bridge;
      mergeSettings(first.settings, this.settings);
      log.warn(
        'Two SennheiserSSC blocks share one bridge. They run as one, with the options of the first. Homebridge 2 refuses the second, so join them.',
      );
      return;
    }
    this.bridge = new Bridge(api, { log, settings: this.settings, commands: () => this.running?.remote });
    firstBlocks.set(api, this);
    api.on('didFinishLaunching', () => this.guarded(() => this.launch()));
    api.on('shutdown', () => this.shutDown());
  }

  configureAccessory(accessory: PlatformAccessory): void {
    this.guarded(() => this.bridge.restore(accessory));
  }

  /** An exception would stop Homebridge with all its plugins. */
  private guarded(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.log.error('%s', messageOf(error));
    }
  }

  private shutDown(): void {
    this.hasShutDown = true;
    for (const { file } of this.settings.inventories) {
      file.close();
    }
    this.running?.planner.stop();
    void this.running?.entries.venue.close();
  }

  private launch(): void {
    const { settings, bridge, log } = this;
    const guarded = (action: () => void): void => this.guarded(action);
    const venue = this.openVenue();
    const entries = new VenueEntries(venue, settings);
    entries.addAll(bridge.contexts);
    const display = new Display(entries, bridge, () => planner.planSoon());
    const watches = new Watches(entries, bridge, settings, (state) => guarded(() => display.show(state)));
    const planner = new Planner({ entries, bridge, display, watches, settings, log, guarded });
    this.running = { entries, planner, remote: new Remote(entries, bridge, planner) };

    venue.onEntryChange(() => planner.planSoon());
    watchInventories(settings, log, {
      confirm: (addresses) => entries.confirmUnitsAt(addresses),
      apply: (takeSave) =>
        guarded(() => {
          if (!this.hasShutDown) {
            takeSave();
            entries.takeInventories(bridge.contexts);
            planner.planSoon();
          }
        }),
    });
    const identified = venue.identifyAll({ withRoom: settings.rooms.length > 0 });
    void Promise.all([venue.ready, identified]).then(() => {
      planner.hasSearched = true;
      planner.planSoon();
    });
    planner.plan();
  }

  private openVenue(): HostVenue {
    const { discover, discoverVia, scan, exclude, trace } = this.settings;
    if (discover) {
      this.log.info('Looking for Sennheiser devices on the network.');
    }
    const options = { discover, discoverVia, scan, exclude: [...exclude], trace };
    return openHostVenue(options, { log: (line) => this.logOfVenue(line) });
  }

  private logOfVenue(line: LogLine): void {
    if (!this.isNeedless(line)) {
      // A name may hold a per cent sign, which Homebridge's log would take for a placeholder.
      this.log[line.level]('%s', line.text);
    }
  }

  /**
   * Bridges that share an inventory each tell of their own devices. The plan tells of a unit that another has come to replace,
   * and of one that has to be listed.
   */
  private isNeedless({ isAboutOutage, entryId = '' }: LogLine): boolean {
    const entries = this.running?.entries;
    const status = isAboutOutage ? entries?.venue.entry(entryId) : undefined;
    if (!entries || !status) {
      return false;
    }
    const isElsewhere = isInRooms(status.room, this.settings.rooms) === false && !entries.hasAccessories(status.serial);
    if (isElsewhere || isOnlyFoundAndSecure(status)) {
      return true;
    }
    if (status.origin !== 'kept') {
      return false;
    }
    // A unit that was switched to Secure is silent where it was, and its entry may have followed it already.
    return status.otherSerial !== undefined || entries.isListedAndLocked(status.serial);
  }
}
