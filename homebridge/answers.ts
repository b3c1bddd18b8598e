// Turns what a venue knows of its entries into what the plan is told of who answers.
import { type EntryStatus, formatEndpoint, groupBy, isSecureHost, stateKindOf } from '../src';
import type { Address, Answers, Unit } from './plan/types';

/** What the entries themselves do not tell. */
interface Progress {
  hasSearched: boolean;
  wasFound(serial: string): boolean;
  /** Its first values have come. */
  isRead(serial: string): boolean;
  hasHadItsTime(serial: string): boolean;
}

export function answersOf(statuses: readonly EntryStatus[], progress: Progress): Answers {
  const online = statuses.filter(({ status }) => status === 'online');
  const units = [...groupBy(online, ({ serial }) => serial).values()].flatMap((twins) => unitOf(twins, progress) ?? []);
  const listed = statuses.filter(({ origin }) => origin === 'listed');
  const addresses = [...groupBy(listed, keyOf)].map(([key, twins]) => [key, addressOf(twins)] as const);
  const isAwaited = ({ status, otherSerial }: EntryStatus): boolean => status === 'connecting' && !otherSerial;
  return {
    units: new Map(units.map((unit) => [unit.serial, unit])),
    addresses: new Map(addresses),
    awaited: {
      keys: new Set(listed.filter(isAwaited).map(keyOf)),
      serials: new Set(statuses.filter(isAwaited).flatMap(({ serial }) => serial ?? [])),
    },
    hasSearched: progress.hasSearched,
  };
}

/** It is a receiver, a charger or a ceiling microphone that can have accessories. */
export function isSupported({ serial, catalog }: EntryStatus): boolean {
  return serial !== undefined && catalog !== undefined && catalog.positions.length > 0;
}

/** It takes a password, and gets none until it is listed. */
export function isOnlyFoundAndSecure({ origin, entry }: EntryStatus): boolean {
  return origin === 'found' && isSecureHost(entry.host);
}

function keyOf({ entry }: EntryStatus): string {
  return formatEndpoint(entry);
}

/** Each room that shares a unit reads only the names of its own microphones. */
function unitOf(twins: readonly EntryStatus[], progress: Progress): Unit | undefined {
  const primaryFirst = twins.toSorted((a, b) => Number(b.isPrimary) - Number(a.isPrimary));
  const { serial, catalog, info, answersAt, microphoneNames = [] } = primaryFirst.find(isSupported) ?? {};
  if (serial === undefined || !catalog || !info || !answersAt) {
    return undefined;
  }
  const firstKnown = <T>(read: (status: EntryStatus) => T | undefined): T | undefined =>
    primaryFirst.map(read).find((value) => value !== undefined);
  const nameOf = (index: number): string | null | undefined =>
    firstKnown((status) => (status.positions.includes(index + 1) ? status.microphoneNames[index] : undefined));
  return {
    serial,
    ...answersAt,
    name: info.name,
    product: info.product,
    model: info.model,
    firmware: info.version,
    fingerprint: firstKnown(({ fingerprint }) => fingerprint),
    location: firstKnown(({ location }) => location),
    microphoneNames: microphoneNames.map((_, index) => nameOf(index)),
    kind: stateKindOf(catalog),
    positions: catalog.positions,
    hasBattery: catalog.has('battery'),
    hasMute: progress.isRead(serial) ? !twins.some(({ lacksMute }) => lacksMute) : undefined,
    wasFound: progress.wasFound(serial),
    hasHadItsTime: progress.hasHadItsTime(serial),
  };
}

function addressOf(twins: readonly EntryStatus[]): Address {
  const atHome = twins.find(({ status, hasMoved }) => status === 'online' && !hasMoved);
  const otherSerial = twins.find((twin) => twin.otherSerial)?.otherSerial;
  const lockedSerial = twins.find(({ lockedUnit }) => lockedUnit)?.lockedUnit?.serial;
  return {
    serial: atHome?.serial ?? otherSerial ?? lockedSerial ?? undefined,
    location: twins.find(({ location }) => location !== undefined)?.location,
    isIrrelevant: twins.some(
      ({ catalog, mayHideMicrophones }) => catalog?.positions.length === 0 && !mayHideMicrophones,
    ),
  };
}
