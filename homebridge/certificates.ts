// Which certificate each entry expects. That has to be known before its device answers, so the plan cannot say it.
import { formatEndpoint, rememberCertificate, type RememberedDevice } from '../src';
import type { ConfigEntry } from './config';
import { type Context, endpointIn, type PlaceRecord, recordsIn } from './context';
import { withoutProtocol } from './plan/filters';
import { hasSameHost, hasSameName, hasSameRoomAndName } from './plan/recognise';
import { isRetired } from './plan/retirement';

type Rule = (entry: ConfigEntry, record: PlaceRecord) => boolean;

const answeredThere: Rule = (entry, record) =>
  withoutProtocol(entry.key) === withoutProtocol(formatEndpoint(endpointIn(record)));

/** The surest first. */
const RULES: Rule[] = [hasSameHost, answeredThere, hasSameRoomAndName, hasSameName];

/** The records that know best come first: those of accessories in use, and of two units at one address, the later. */
export function rankedRecordsIn(contexts: readonly Context[]): PlaceRecord[] {
  const inUse = recordsIn(contexts.filter((context) => !isRetired({ context })));
  const retired = recordsIn(contexts.filter((context) => isRetired({ context })));
  const standIns = inUse.filter(({ origin }) => origin?.isStandIn);
  return [...new Set([...standIns, ...inUse, ...retired])];
}

/** Whichever entry leads to one of these units, no other certificate gets its password. `records` are ranked. */
export function rememberCertificates(records: readonly PlaceRecord[]): void {
  for (const { serial, fingerprint } of records.toReversed()) {
    if (fingerprint) {
      rememberCertificate(serial, fingerprint);
    }
  }
}

/**
 * The unit that an entry with `https://` is taken to lead to. Any unit can claim a new serial, so only the entry's `serial`
 * or `replaces` says that it is another. `records` are ranked.
 */
export function expectedUnitOf(
  entry: ConfigEntry,
  records: readonly PlaceRecord[],
  entries: readonly ConfigEntry[],
): PlaceRecord | undefined {
  if (entry.serial !== undefined) {
    return bestOf(records.filter(({ serial }) => serial === entry.serial));
  }
  const possible = records.filter(({ serial }) => serial !== entry.replaces);
  for (const rule of RULES) {
    const fitting = possible.filter((record) => rule(entry, record) && !isOfOtherEntry(record, entry, entries));
    if (fitting.length > 0) {
      return bestOf(fitting);
    }
  }
  return undefined;
}

/** A second device in a room, or one that has got an address which another has left, is not that other device. */
function isOfOtherEntry(record: PlaceRecord, entry: ConfigEntry, entries: readonly ConfigEntry[]): boolean {
  const claimsIt = (other: ConfigEntry): boolean => other.serial === record.serial || hasSameHost(other, record);
  return !hasSameHost(entry, record) && entries.some((other) => other.key !== entry.key && claimsIt(other));
}

/** Enough of a cached device to call it by its name while it is off, and to know its certificate. */
export function toRemembered(record: PlaceRecord): RememberedDevice {
  const { serial, deviceName, fingerprint } = record;
  return { ...endpointIn(record), serial, name: deviceName, fingerprint };
}

function bestOf(records: readonly PlaceRecord[]): PlaceRecord | undefined {
  return records.find(({ fingerprint }) => fingerprint) ?? records[0];
}
