// Decides what to offer for a row whose unit has moved or been replaced, and what accepting that changes.
import { type Endpoint, formatEndpoint, isBlank, parseEndpoint } from '../../src/browser';
import type { FoundDevice } from './server';
import { isVariable } from './validators';
import { type Entry, textOf, withEndpoint, withFieldsButVariables, withUnit } from './venue-entry';
import { addressOf, canBeCorrected, type Correction, isAnswering, type Row, serialOf } from './venue-row';

/** Where each unit has last been heard, by serial. */
type Sightings = ReadonlyMap<string, FoundDevice>;

interface Changes {
  entries: Map<Row, Entry>;
  /** Rows that would list a unit a second time. */
  duplicates: Row[];
  /** Rows at other addresses that give up the unit. They stay, so that their rooms still miss a device. */
  vacated: Row[];
}

const IPV4_ADDRESS = /^(https:\/\/)?[\d.]+(:\d+)?$/;

function newEndpointOf(row: Row, sightings: Sightings): Endpoint | undefined {
  const access = row.known?.access;
  if (access && 'host' in access) {
    return parseEndpoint(access.host);
  }
  const address = addressOf(row);
  const seenAt = sightings.get(serialOf(row));
  const elsewhere = seenAt && formatEndpoint(seenAt) !== address ? seenAt : undefined;
  // A host name never equals what a search gives, so only the device's silence can tell against it.
  if (elsewhere && row.isSearchNewer && IPV4_ADDRESS.test(address)) {
    return elsewhere;
  }
  const isSilent = row.known && !isAnswering(row) && !access;
  return isSilent ? elsewhere : row.known?.movedTo;
}

function otherUnitOf(row: Row, sightings: Sightings): FoundDevice | undefined {
  const isMissed = row.isSearchNewer && !isBlank(row.entry.serial) && !sightings.has(serialOf(row));
  if (row.known?.otherUnit || !isMissed) {
    return row.known?.otherUnit;
  }
  const address = addressOf(row);
  return [...sightings.values()].find((unit) => unit.serial && formatEndpoint(unit) === address);
}

function variableInTheWay({ entry, known }: Row, endpoint: Endpoint): string | undefined {
  const changing = (['host', 'port'] as const).filter((key) => known?.[key] !== endpoint[key]);
  return changing.map((key) => textOf(entry[key])).find(isVariable);
}

/** A unit that answers elsewhere has not been replaced, whichever unit has its old address. */
export function correctionFor(row: Row, sightings: Sightings): Correction | undefined {
  const endpoint = newEndpointOf(row, sightings);
  if (endpoint) {
    return { kind: 'address', endpoint, variable: variableInTheWay(row, endpoint) };
  }
  const unit = otherUnitOf(row, sightings);
  return unit && { kind: 'unit', unit, variable: [textOf(row.entry.serial)].find(isVariable) };
}

/** The rows of a receiver that rooms share. Often only one of them has the serial. */
function twinsOf(row: Row, listed: readonly Row[]): Row[] {
  const address = addressOf(row);
  const serial = serialOf(row);
  const mayBeSameUnit = (other: Row): boolean => isBlank(other.entry.serial) || serialOf(other) === serial;
  return listed.filter((other) => mayBeSameUnit(other) && addressOf(other) === address);
}

function addressChanges(row: Row, listed: readonly Row[]): Changes {
  const entries = new Map<Row, Entry>();
  // The loop also visits what it adds: units may have traded addresses, or moved on in a ring.
  const moving = new Set([row]);
  for (const mover of moving) {
    if (mover.correction?.kind !== 'address') {
      continue;
    }
    const { endpoint } = mover.correction;
    for (const twin of twinsOf(mover, listed).filter((each) => !variableInTheWay(each, endpoint))) {
      entries.set(twin, withEndpoint(twin.entry, endpoint));
    }
    const displaced = listed.filter((other) => canBeCorrected(other) && addressOf(other) === formatEndpoint(endpoint));
    displaced.forEach((other) => moving.add(other));
  }
  return { entries, duplicates: [], vacated: [] };
}

function unitChanges(row: Row, unit: FoundDevice, listed: readonly Row[]): Changes {
  const twins = twinsOf(row, listed);
  const entries = new Map(twins.map((twin) => [twin, withUnit(twin.entry, unit)]));
  const holders = listed.filter((other) => !entries.has(other) && textOf(other.entry.serial) === unit.serial);
  const isHere = (other: Row): boolean => [addressOf(row), formatEndpoint(unit)].includes(addressOf(other));
  const duplicates = holders.filter((other) => isHere(other) && isBlank(other.entry.channels));
  const vacated = holders.filter((other) => !isHere(other));
  for (const other of vacated) {
    entries.set(other, withFieldsButVariables(other.entry, { serial: undefined, mac: undefined }));
  }
  return { entries, duplicates, vacated };
}

/** What accepting the correction of this row does to all listed rows. */
export function changesFor(row: Row, listed: readonly Row[]): Changes {
  const { correction } = row;
  return correction?.kind === 'unit' ? unitChanges(row, correction.unit, listed) : addressChanges(row, listed);
}
