import type { API, DynamicPlatformPlugin, Logging, PlatformAccessory, PlatformConfig } from 'homebridge';
import { type Member, messageOf, printable, SscVenue } from '../src';
import { Bridge } from './bridge';
import { type ConfigEntry, merge, readSettings, type Settings } from './config';
import type { Context } from './context';
import { AccessorySync } from './accessory-sync';
import { isExcluded, isOutsideRooms, isUnwanted } from './removal';

/** How long after its first search discovery still has to find a device whose entry is gone, before its accessories are removed. */
const DISCOVERY_GRACE_MS = 3000;
const REVIEW_MS = 200;

// Homebridge 1 hands all cached accessories to one block of a bridge, so the first block speaks for any others.
const firstBlocks = new WeakMap<API, Platform>();

/** Turns the settings and the cache into a venue, and removes what that shows to be unwanted. */
export class Platform implements DynamicPlatformPlugin {
  private readonly settings: Settings;
  private readonly bridge: Bridge;
  private readonly answers = new Map<ConfigEntry, string>();
  private readonly strangers = new WeakSet<Member>();
  private venue: SscVenue | undefined;
  private searched = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly log: Logging,
    config: PlatformConfig | undefined,
    api: API,
  ) {
    this.settings = readSettings(config ?? {}, (line) => log.error('%s', line), api.user.storagePath());
    const first = firstBlocks.get(api);
    this.bridge = first?.bridge ?? new Bridge(api, { log, settings: this.settings, venue: () => this.venue });
    if (first) {
      merge(first.settings, this.settings);
      log.warn(
        'Two SennheiserSSC blocks share one bridge. They run as one, with the options of the first, and no accessory is removed. Join them, or give each its own "_bridge".',
      );
      return;
    }
    firstBlocks.set(api, this);
    api.on('didFinishLaunching', () => this.guarded(() => this.launch()));
    api.on('shutdown', () => void this.venue?.close());
  }

  configureAccessory(accessory: PlatformAccessory): void {
    this.guarded(() => this.bridge.restore(accessory));
  }

  private guarded(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.log.error('%s', messageOf(error));
    }
  }

  private launch(): void {
    const { settings, bridge, log } = this;
    const { discover, discoverVia, scan, lowBattery } = settings;
    if (discover) {
      log.info('Looking for Sennheiser devices on the network.');
    }
    // A name may hold a per cent sign, which Homebridge's log would take for a placeholder.
    const venue = (this.venue = new SscVenue({
      discover,
      discoverVia,
      scan,
      exclude: [...settings.exclude],
      log: (level, line) => log[level]('%s', line),
    }));
    const mirror = new AccessorySync(venue, bridge, settings, log);
    this.removeExcluded();
    const cached = [...new Map(bridge.all.map(({ context }) => [context.serial, context])).values()];
    for (const [i, entry] of settings.entries.entries()) {
      const led = cached.filter(({ serial, origin }) =>
        entry.serial ? serial === entry.serial : origin?.key === entry.key,
      );
      venue.add(entry, 'listed', String(i), led.length === 1 ? led[0] && acquaintance(led[0]) : undefined);
    }
    for (const context of cached) {
      this.keep(context);
    }
    const wasLow = (serial: string | null, number: number): boolean =>
      bridge.find({ serial: serial ?? '', kind: 'microphone', number })?.context.low === true;
    venue.watch({}, { events: ['state'], withoutRf: true, lowBattery, wasLow }, ({ state }) =>
      this.guarded(() => mirror.show(state)),
    );
    venue.roster.on('changed', () => {
      this.timer ??= setTimeout(() => this.guarded(() => this.review(venue, mirror)), REVIEW_MS).unref();
    });
    const greetings = [...venue.roster.members].map((member) => member.greet({}, settings.rooms.length > 0));
    void Promise.all([venue.ready, ...greetings]).then(() => {
      this.guarded(() => mirror.settle());
      const conclude = (): void => {
        this.searched = true;
        this.review(venue, mirror);
      };
      setTimeout(() => this.guarded(conclude), discover ? DISCOVERY_GRACE_MS : 0).unref();
    });
  }

  /** A unit that has accessories stays in the venue by its serial, whatever happens at the address of its entry. */
  private keep(context: Context): void {
    const { serial, host, port, origin } = context;
    if (this.venue?.roster.withSerial(serial).some((member) => member.origin === 'kept')) {
      return;
    }
    this.venue?.add({ host, port, serial, name: origin?.name }, 'kept', undefined, acquaintance(context));
  }

  private removeExcluded(): void {
    const { bridge, settings } = this;
    for (const accessory of bridge.all) {
      if (isExcluded(accessory.context, settings)) {
        bridge.remove(accessory, 'it is excluded');
      } else if (accessory.context.kind === 'identify' && (settings.identifySwitches ?? 'separate') !== 'separate') {
        bridge.remove(accessory, `"identifySwitches" is "${settings.identifySwitches}"`);
      }
    }
    for (const accessory of bridge.all) {
      if (bridge.of(accessory.context.serial).every(({ context }) => context.kind === 'identify')) {
        bridge.remove(accessory, 'its microphones or bays are excluded');
      }
    }
  }

  private review(venue: SscVenue, mirror: AccessorySync): void {
    const { bridge, settings, answers } = this;
    this.timer = undefined;
    const members = [...venue.roster.members];
    for (const member of members) {
      this.hear(member, mirror.entryOf(member));
    }
    for (const [entry, serial] of settings.entries.map((each) => [each, each.serial] as const)) {
      if (venue.roster.isExcluded(serial)) {
        answers.set(entry, serial ?? '');
      }
    }
    const allRooms = members.map(({ room }) => room);
    for (const accessory of bridge.all) {
      const { context } = accessory;
      const member = mirror.memberOf(context.serial);
      const unwanted = this.searched && isUnwanted(context, settings, answers);
      // Discovery would only add it again, without its room and its scenes.
      if (unwanted && venue.searches.met.has(context.serial)) {
        context.origin = null;
      } else if (unwanted) {
        bridge.remove(accessory, 'its device is not in the settings');
      } else if (
        this.searched &&
        member?.status === 'online' &&
        isOutsideRooms(context, member.room, settings, allRooms)
      ) {
        bridge.remove(accessory, 'its room is not among "rooms"');
      }
    }
    const contexts = new Map(bridge.all.map(({ context }) => [context.serial, context]));
    for (const context of contexts.values()) {
      this.keep(context);
    }
    for (const member of members) {
      if (member.origin === 'kept' && !contexts.has(member.serial ?? '')) {
        void venue.roster.remove(member);
      }
    }
    mirror.reviewOutages();
  }

  private hear(member: Member, entry: ConfigEntry | undefined): void {
    const serial = member.status === 'online' ? member.serial : member.device.otherSerial;
    if (entry && (serial ?? member.status === 'online')) {
      this.answers.set(entry, serial ?? '');
    }
    if (
      !entry ||
      member.status !== 'online' ||
      (serial !== undefined && member.catalog?.positions.length) ||
      this.strangers.has(member)
    ) {
      return;
    }
    this.strangers.add(member);
    this.log.warn(
      '%s',
      printable(
        `${member.device.description} is no receiver, charger or ceiling microphone with a serial number that this plugin knows, so it gets no accessory.`,
      ),
    );
  }
}

/** Enough of a cached device to call it by its name while it is off. */
function acquaintance({ serial, host, port, deviceName, name }: Context): Parameters<SscVenue['add']>[3] {
  return { serial, host, port, name: deviceName ?? name };
}
