import type { API, DynamicPlatformPlugin, Logging, PlatformAccessory, PlatformConfig } from 'homebridge';
import { type HostVenue, type HostWatchOptions, messageOf, openHostVenue } from '../src';
import { AccessorySync } from './accessory-sync';
import { Bridge } from './bridge';
import { Cleanup } from './cleanup';
import { mergeSettings, readSettings, type Settings } from './config';
import { watchInventories } from './inventories';
import { VenueEntries } from './venue-entries';

/** How long after its first search discovery still has to find a device whose entry is gone, before its accessories are removed. */
const DISCOVERY_GRACE_MS = 3000;
/** Changes that come together lead to one review. */
const REVIEW_MS = 200;

// Homebridge 1 hands all cached accessories to one block of a bridge, so the first block speaks for any others.
const firstBlocks = new WeakMap<API, Platform>();

/** Turns the settings and the cache into a venue, and has the accessories follow it. */
export class Platform implements DynamicPlatformPlugin {
  private readonly settings: Settings;
  private readonly bridge: Bridge;
  private venue: HostVenue | undefined;
  private reviewTimer: NodeJS.Timeout | undefined;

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
        'Two SennheiserSSC blocks share one bridge. They run as one, with the options of the first, and no accessory is removed. Join them, or give each its own "_bridge".',
      );
      return;
    }
    this.bridge = new Bridge(api, { log, settings: this.settings, venue: () => this.venue });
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
    for (const { file } of this.settings.inventories) {
      file.close();
    }
    void this.venue?.close();
  }

  private launch(): void {
    const { settings, bridge, log } = this;
    const venue = this.openVenue();
    this.venue = venue;
    const entries = new VenueEntries(venue, settings);
    const sync = new AccessorySync(entries, bridge, settings, log);
    const cleanup = new Cleanup(entries, bridge, settings, log);
    cleanup.removeExcluded();
    entries.addAll(bridge.units);
    watchInventories(settings, log, () => this.guarded(() => entries.takeInventories()));

    const watchOptions: HostWatchOptions = {
      events: ['state'],
      withoutRf: true,
      lowBattery: settings.lowBattery,
      hadLowBattery: (serial, number) =>
        bridge.find({ serial: serial ?? '', kind: 'microphone', number })?.context.low === true,
    };
    venue.watch({}, watchOptions, ({ state }) => this.guarded(() => sync.show(state)));

    const review = (): void => {
      this.reviewTimer = undefined;
      cleanup.review();
      sync.showOutages();
    };
    venue.onEntryChange(() => {
      this.reviewTimer ??= setTimeout(() => this.guarded(review), REVIEW_MS).unref();
    });

    const endSearch = (): void => {
      cleanup.hasSearched = true;
      review();
    };
    const identified = venue.identifyAll({ withRoom: settings.rooms.length > 0 });
    void Promise.all([venue.ready, identified]).then(() => {
      this.guarded(() => sync.settle());
      setTimeout(() => this.guarded(endSearch), settings.discover ? DISCOVERY_GRACE_MS : 0).unref();
    });
  }

  private openVenue(): HostVenue {
    const { discover, discoverVia, scan, exclude, trace } = this.settings;
    if (discover) {
      this.log.info('Looking for Sennheiser devices on the network.');
    }
    return openHostVenue({
      discover,
      discoverVia,
      scan,
      exclude: [...exclude],
      trace,
      // A name may hold a per cent sign, which Homebridge's log would take for a placeholder.
      log: (level, line) => this.log[level]('%s', line),
    });
  }
}
