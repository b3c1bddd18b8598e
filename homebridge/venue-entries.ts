import { endpointOf, type EntryStatus, type HostVenue, type RememberedDevice } from '../src';
import type { ConfigEntry, Settings } from './config';
import type { Context } from './context';

/** The platform's entries in its venue: one for each in the settings, and one for each unit that has accessories. */
export class VenueEntries {
  private readonly configEntries = new Map<string, ConfigEntry>();

  constructor(
    readonly venue: HostVenue,
    private readonly settings: Settings,
  ) {}

  /** `cached` has one context for each unit that has accessories. */
  addAll(cached: readonly Context[]): void {
    for (const entry of this.settings.entries) {
      const id = this.venue.addEntry(entry, { remembered: rememberedFor(entry, cached) });
      if (id !== undefined) {
        this.configEntries.set(id, entry);
      }
    }
    for (const context of cached) {
      this.keep(context);
    }
  }

  /** The item of the settings behind an entry, if it has one. */
  configEntryOf({ id }: EntryStatus): ConfigEntry | undefined {
    return this.configEntries.get(id);
  }

  /** The entry that stands for a unit. */
  primaryOf(serial: string): EntryStatus | undefined {
    return this.venue.entriesWithSerial(serial).find(({ isPrimary, isInConflict }) => isPrimary && !isInConflict);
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
