import {
  type EntryStatus,
  formatEndpoint,
  groupBy,
  type HostVenue,
  isSecureHost,
  ParsedScope,
  type RememberedDevice,
  SERIAL,
} from '../src';
import { expectedUnitOf, rankedRecordsIn, rememberCertificates, toRemembered } from './certificates';
import type { ConfigEntry, Settings } from './config';
import { type Context, endpointIn, type LowBattery, type PlaceRecord, recordsIn } from './context';
import { stillLeadsTo } from './plan/recognise';
import { isRetired } from './plan/retirement';

const KEPT = 'kept ';
/** So many calls outlast the silence after which a device is offline. */
const TRIES_TO_CONFIRM = 5;

/**
 * The platform's entries in its venue: one for each in the settings, and one for each unit that an accessory remembers.
 * A unit of SSCv2 gets none of the second kind. That could not reach it, since only a listed host gets a password.
 */
export class VenueEntries {
  private readonly keptSerials = new Set<string>();
  private serialsWithAccessories = new Set<string>();

  constructor(
    readonly venue: HostVenue,
    private readonly settings: Settings,
  ) {}

  addAll(contexts: readonly Context[]): void {
    const rememberedFor = this.recall(contexts);
    for (const entry of this.settings.entries.filter(({ isFromInventory }) => !isFromInventory)) {
      this.venue.addEntry(entry, { place: entry.place, remembered: rememberedFor(entry) });
    }
    this.takeInventories(contexts);
    this.keepUnitsOf(contexts);
  }

  /** Brings the venue up to date with the rows that the settings have now. */
  takeInventories(contexts: readonly Context[]): void {
    const rememberedFor = this.recall(contexts);
    const entries = this.settings.entries.filter(({ isFromInventory }) => isFromInventory);
    this.venue.takeRows(entries.map((entry) => ({ entry, place: entry.place, remembered: rememberedFor(entry) })));
  }

  /** Waits until each unit that is online at one of the addresses has given its serial again, or is online no more. */
  async confirmUnitsAt(addresses: ReadonlySet<string>): Promise<void> {
    const isThere = ({ entry, answersAt }: EntryStatus): boolean =>
      addresses.has(formatEndpoint(entry)) || (answersAt !== undefined && addresses.has(formatEndpoint(answersAt)));
    const statuses = this.venue.entries().filter(isThere);
    await Promise.all(statuses.map(({ id }) => this.confirmUnit(id)));
  }

  /** The entry that stands for a channel or bay of a unit. */
  primaryOf(serial: string, position: number): EntryStatus | undefined {
    const primaries = this.venue.entriesWithSerial(serial).filter((each) => each.isPrimary && !each.isInConflict);
    return primaries.find(({ positions }) => positions.includes(position)) ?? primaries[0];
  }

  /** Why each device that announces itself and does not answer may be in this room. */
  unreachedIn(room: string): string[] {
    const errors = this.settings.discover ? this.venue.unreachedIn(ParsedScope.ofRoom(room, { orNone: false })) : [];
    return errors.map(({ message }) => message);
  }

  hasAccessories(serial: string | undefined): boolean {
    return this.serialsWithAccessories.has(serial ?? '');
  }

  /** Whether this unit answers at the host of an entry, and does not let it in. */
  isListedAndLocked(serial: string | undefined): boolean {
    return this.venue
      .entries()
      .some(({ origin, lockedUnit }) => origin === 'listed' && lockedUnit?.serial === (serial ?? ''));
  }

  /** A unit that has accessories stays in the venue by its serial, whatever happens at the address of its entry. */
  keepUnitsOf(contexts: readonly Context[]): void {
    const all = latestRecordsIn(contexts);
    this.serialsWithAccessories = new Set(all.keys());
    const records = new Map([...all].filter(([, { isSecure }]) => !isSecure));
    for (const serial of this.keptSerials) {
      if (!records.has(serial)) {
        this.keptSerials.delete(serial);
        void this.venue.removeEntry(KEPT + serial);
      }
    }
    const lowByUnit = lowBatteriesIn(contexts);
    for (const [serial, record] of records) {
      if (!this.keptSerials.has(serial)) {
        this.keep(record, lowByUnit.get(serial) ?? []);
      }
    }
  }

  /** Gives a function that says what the cache knows of an entry's unit. */
  private recall(contexts: readonly Context[]): (entry: ConfigEntry) => RememberedDevice | undefined {
    const records = rankedRecordsIn(contexts);
    const lowByUnit = lowBatteriesIn(contexts);
    rememberCertificates(records);
    return (entry) => {
      if (!isSecureHost(entry.host)) {
        const record = formerUnitOf(entry, records);
        return record && toRemembered(record);
      }
      const record = expectedUnitOf(entry, records, this.settings.entries);
      return record && withBatteries(record, lowByUnit.get(record.serial) ?? []);
    };
  }

  private async confirmUnit(id: string): Promise<void> {
    for (let tries = 0; tries < TRIES_TO_CONFIRM && this.venue.entry(id)?.status === 'online'; tries++) {
      const answer = await this.venue.open(id)?.device.readRaw(SERIAL);
      if (answer?.value !== undefined) {
        return;
      }
    }
  }

  private keep(record: PlaceRecord, lowBatteries: readonly LowBattery[]): void {
    const { serial, origin } = record;
    const id = KEPT + serial;
    this.keptSerials.add(serial);
    const entry = { ...endpointIn(record), serial, name: origin?.name };
    this.venue.addEntry(entry, { id, origin: 'kept', remembered: withBatteries(record, lowBatteries) });
    // Only an open device follows its serial, and no watch opens an entry that is not primary.
    this.venue.open(id);
  }
}

/** By serial. A retired accessory may know only where its unit was before. */
function latestRecordsIn(contexts: readonly Context[]): Map<string, PlaceRecord> {
  const inUse = contexts.filter((context) => !isRetired({ context }));
  return new Map([...recordsIn(contexts), ...recordsIn(inUse)].map((record) => [record.serial, record]));
}

/** The unit that an entry has led to, if there is no doubt which. */
function formerUnitOf(entry: ConfigEntry, records: readonly PlaceRecord[]): PlaceRecord | undefined {
  const own = records.filter((record) => record.serial === entry.serial || stillLeadsTo(entry, record));
  const [first] = own;
  return first && own.every(({ serial }) => serial === first.serial) ? first : undefined;
}

/** By serial. */
function lowBatteriesIn(contexts: readonly Context[]): Map<string, LowBattery[]> {
  const lowBatteries = contexts.flatMap((context) => (context.kind === 'room' ? context.lowBatteries : []));
  return groupBy(lowBatteries, ({ serial }) => serial);
}

function withBatteries(record: PlaceRecord, lowBatteries: readonly LowBattery[]): RememberedDevice {
  const batteries = lowBatteries.map(({ channel, level, lastSeen }) => ({
    channel,
    level,
    seen: lastSeen ?? new Date().toISOString(),
    hasWarned: true,
    wasDocked: false,
  }));
  return { ...toRemembered(record), batteries };
}
