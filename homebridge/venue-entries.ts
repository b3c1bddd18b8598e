import { endpointOf, type EntryStatus, type HostVenue, isClaimedBy, type RememberedDevice, WHOLE_DEVICE } from '../src';
import type { ConfigEntry, Settings } from './config';
import type { Context } from './context';
import { isInRooms } from './removal';

/** The platform's entries in its venue: one for each in the settings, and one for each unit that has accessories. */
export class VenueEntries {
  private readonly configEntries = new Map<string, ConfigEntry>();

  constructor(
    readonly venue: HostVenue,
    private readonly settings: Settings,
  ) {}

  /** `cached` has one context for each unit that has accessories. */
  addAll(cached: readonly Context[]): void {
    for (const entry of this.settings.entries.filter(({ isFromInventory }) => !isFromInventory)) {
      const id = this.venue.addEntry(entry, { place: entry.place, remembered: rememberedFor(entry, cached) });
      if (id !== undefined) {
        this.configEntries.set(id, entry);
      }
    }
    this.takeInventories(cached);
    for (const context of cached) {
      this.keep(context);
    }
  }

  /** Brings the venue up to date with the rows that the settings have now. */
  takeInventories(cached: readonly Context[] = []): void {
    const entries = this.settings.entries.filter(({ isFromInventory }) => isFromInventory);
    const rows = entries.map((entry) => ({ entry, place: entry.place, remembered: rememberedFor(entry, cached) }));
    const ids = this.venue.takeRows(rows);
    for (const [id, { isFromInventory }] of this.configEntries) {
      if (isFromInventory) {
        this.configEntries.delete(id);
      }
    }
    for (const [i, entry] of entries.entries()) {
      const id = ids[i];
      if (id !== undefined) {
        this.configEntries.set(id, entry);
      }
    }
  }

  /** The item of the settings behind an entry, if it has one. */
  configEntryOf({ id }: EntryStatus): ConfigEntry | undefined {
    return this.configEntries.get(id);
  }

  /** The entries that stand for a unit: one, or one for each room that shares it. */
  primariesOf(serial: string): EntryStatus[] {
    return this.venue.entriesWithSerial(serial).filter(({ isPrimary, isInConflict }) => isPrimary && !isInConflict);
  }

  /** The entry that stands for a channel or bay. For the unit as such, one in a room of this bridge comes first. */
  primaryOf(serial: string, position = WHOLE_DEVICE): EntryStatus | undefined {
    const primaries = this.primariesOf(serial);
    if (primaries.length < 2) {
      return primaries[0];
    }
    const holder = primaries.find(({ positions }) => positions.includes(position));
    return holder ?? primaries.find(({ room }) => isInRooms(room, this.settings.rooms)) ?? primaries[0];
  }

  /** A row that cannot be read may put this channel or bay in another room. */
  isClaimedByBadRow({ entry }: EntryStatus, position: number): boolean {
    const badRows = this.settings.inventories.flatMap(({ content }) => content?.invalidEntries ?? []);
    const mayBeElsewhere = badRows.filter(({ rooms }) => rooms?.every((room) => room === entry.room) !== true);
    return position !== WHOLE_DEVICE && mayBeElsewhere.some((row) => isClaimedBy(row, entry, position));
  }

  /** The channels or bays of a unit that only other bridges are to have. */
  positionsElsewhere(serial: string): number[] {
    const shares = this.primariesOf(serial).filter(({ isShared }) => isShared);
    return shares
      .filter(({ room }) => isInRooms(room, this.settings.rooms) === false)
      .flatMap(({ positions }) => positions);
  }

  /** A unit that has accessories stays in the venue by its serial, whatever happens at the address of its entry. */
  keep(context: Context): void {
    const { serial, origin } = context;
    const id = keptId(serial);
    if (this.venue.entry(id)) {
      return;
    }
    const entry = { ...endpointOf(context), serial, name: origin?.name };
    this.venue.addEntry(entry, { id, origin: 'kept', remembered: toRemembered(context) });
    // Only an open device follows its serial, and no watch opens an entry that is not primary.
    this.venue.open(id);
  }

  /** The unit has no accessories any more. */
  stopKeeping(serial: string): void {
    void this.venue.removeEntry(keptId(serial));
  }
}

function keptId(serial: string): string {
  return `kept ${serial.toLowerCase()}`;
}

/** The unit that an entry has led to, if there is no doubt which. */
function rememberedFor(entry: ConfigEntry, cached: readonly Context[]): RememberedDevice | undefined {
  const [unit, another] = cached.filter(({ serial, origin }) =>
    entry.serial ? serial === entry.serial : origin?.key === entry.key,
  );
  return unit && !another ? toRemembered(unit) : undefined;
}

/** Enough of a cached device to call it by its name while it is off. */
function toRemembered({ serial, host, port, deviceName, name }: Context): RememberedDevice {
  return { serial, host, port, name: deviceName ?? name };
}
