import type { Logging } from 'homebridge';
import { type EntryStatus, printable } from '../src';
import type { Accessory } from './accessories/accessory';
import type { Bridge } from './bridge';
import type { ConfigEntry, Settings } from './config';
import { serialOf } from './names';
import { isExcluded, isInRooms, isOutsideRooms, isSerialExcluded, isUnwanted } from './removal';
import type { VenueEntries } from './venue-entries';

/** Gathers what the devices have answered, and removes the accessories that removal.ts then finds unwanted. */
export class Cleanup {
  /** Until the first search is over, nothing is removed for being absent. */
  hasSearched = false;
  private readonly answers = new Map<ConfigEntry, string>();
  /** The ids of the entries that have been said to get no accessory, and of the accessories that have left the rooms. */
  private readonly warnedOf = new Set<string>();

  constructor(
    private readonly entries: VenueEntries,
    private readonly bridge: Bridge,
    private readonly settings: Settings,
    private readonly log: Logging,
  ) {}

  /** Removes what the settings name, which needs no answer from any device. */
  removeExcluded(): void {
    const { bridge, settings } = this;
    const { identifySwitches = 'separate' } = settings;
    for (const accessory of bridge.all) {
      if (isExcluded(accessory.context, settings)) {
        bridge.remove(accessory, 'it is excluded');
      } else if (accessory.context.kind === 'identify' && identifySwitches !== 'separate') {
        bridge.remove(accessory, `"identifySwitches" is "${identifySwitches}"`);
      }
    }
    for (const accessory of bridge.all) {
      const isLeftAlone = bridge.of(accessory.context.serial).every(({ context }) => context.kind === 'identify');
      if (isLeftAlone) {
        bridge.remove(accessory, 'its microphones or bays are excluded');
      }
    }
  }

  review(): void {
    const { bridge, entries } = this;
    const statuses = entries.venue.entries();
    this.forgetFormerEntries();
    for (const status of statuses) {
      this.noteAnswer(status);
    }
    this.noteExcludedEntries();
    if (this.hasSearched) {
      const allRooms = statuses.map(({ room }) => room);
      for (const accessory of bridge.all) {
        this.removeIfUnwanted(accessory, allRooms);
      }
    }
    const { units } = bridge;
    for (const context of units) {
      entries.keep(context);
    }
    const serials = new Set(units.map(({ serial }) => serial));
    for (const { origin, serial = '' } of statuses) {
      if (origin === 'kept' && !serials.has(serial)) {
        entries.stopKeeping(serial);
      }
    }
  }

  /** An inventory that is saved brings new entries. */
  private forgetFormerEntries(): void {
    const present = new Set(this.settings.entries);
    for (const entry of this.answers.keys()) {
      if (!present.has(entry)) {
        this.answers.delete(entry);
      }
    }
  }

  private noteAnswer(status: EntryStatus): void {
    const configEntry = this.entries.configEntryOf(status);
    if (!configEntry) {
      return;
    }
    if (status.status === 'online') {
      this.answers.set(configEntry, status.serial ?? '');
      this.warnIfUnsupported(status);
    } else if (status.otherSerial) {
      this.answers.set(configEntry, status.otherSerial);
    }
  }

  /** An entry with an excluded serial is never connected, and must not hold up the removal of others. */
  private noteExcludedEntries(): void {
    for (const entry of this.settings.entries) {
      const { serial } = entry;
      if (serial !== undefined && isSerialExcluded(serial, this.settings)) {
        this.answers.set(entry, serial);
      }
    }
  }

  private warnIfUnsupported({ id, serial, catalog, description }: EntryStatus): void {
    const isSupported = serial !== undefined && catalog !== undefined && catalog.positions.length > 0;
    if (isSupported || this.warnedOf.has(id)) {
      return;
    }
    this.warnedOf.add(id);
    const line = `${description} is no receiver, charger or ceiling microphone with a serial number that this plugin knows, so it gets no accessory.`;
    this.log.warn('%s', printable(line));
  }

  private removeIfUnwanted(accessory: Accessory, allRooms: readonly (string | null | undefined)[]): void {
    const { bridge, settings, entries } = this;
    const { context } = accessory;
    if (isUnwanted(context, settings, this.answers)) {
      // Discovery would only add it again, without its room and its scenes. So it counts as discovered from now on.
      if (entries.venue.wasFound(context.serial)) {
        context.origin = null;
      } else {
        bridge.remove(accessory, 'its device is not in the settings');
      }
      return;
    }
    const device = entries.primaryOf(context.serial, context.number);
    if (device?.status === 'online' && isOutsideRooms(context, device.room, settings, allRooms)) {
      bridge.remove(accessory, 'its room is not among "rooms"');
    } else if (device?.status === 'online' && isInRooms(device.room, settings.rooms) === false) {
      this.warnOfOtherRoom(accessory, device);
    }
  }

  private warnOfOtherRoom({ context }: Accessory, { room }: EntryStatus): void {
    const id = serialOf(context);
    if (this.warnedOf.has(id) || context.kind === 'identify') {
      return;
    }
    this.warnedOf.add(id);
    const line =
      `${context.name} is now in ${room ?? 'no room'}, which is not among "rooms". It is kept, and its scenes still reach it. ` +
      `To remove it, put "${id}" in "exclude".`;
    this.log.warn('%s', printable(line));
  }
}
