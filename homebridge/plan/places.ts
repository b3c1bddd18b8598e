// Which places there are now, and which unit each leads to.
import { groupBy, isClaimedBy, sharesOf } from '../../src';
import type { ConfigEntry, Settings } from '../config';
import type { PlaceRecord } from '../context';
import { isSameText } from './filters';
import { wasUnitAway } from './origin';
import { recognise, stillLeadsTo } from './recognise';
import type { Answers, Place, RememberedPlace, Situation } from './types';

export function placesOf(remembered: readonly RememberedPlace[], situation: Situation): Place[] {
  const { settings, answers } = situation;
  const matches = recognise(remembered, situation);
  const byEntry = groupBy(matches.keys(), (each) => matches.get(each));
  const listed = settings.entries.flatMap((entry) =>
    (byEntry.get(entry) ?? [undefined]).map((each) => listedPlace(entry, each, settings, answers)),
  );
  settleTwins(listed, settings);

  const others = remembered.filter((each) => !matches.has(each));
  const places = [...listed, ...others.map((each) => unlistedPlace(each, listed, settings, answers))];
  places.push(...newStandIns(places, answers));
  places.push(...newlyDiscovered(places, answers));
  return places;
}

/** What an entry or its device calls the place. */
export function labelOf({ entry, unit, remembered, serial }: Place): string {
  const { origin, deviceName } = remembered?.record ?? {};
  return entry?.name ?? unit?.name ?? origin?.name ?? deviceName ?? entry?.key ?? unit?.model ?? serial ?? '';
}

function placeWith(
  standing: Place['standing'],
  serial: string | undefined,
  remembered: RememberedPlace | undefined,
  answers: Answers,
): Place {
  const unit = answers.units.get(serial ?? '');
  const room = unit?.location === undefined ? remembered?.record.room : unit.location;
  return { standing, remembered, serial, unit, room, isShared: false, includes: () => true };
}

function listedPlace(
  entry: ConfigEntry,
  remembered: RememberedPlace | undefined,
  settings: Settings,
  answers: Answers,
): Place {
  const place = placeWith('listed', serialFor(entry, remembered?.record, settings, answers), remembered, answers);
  const ownRoom = place.room === undefined ? answers.addresses.get(entry.key)?.location : place.room;
  return { ...place, entry, room: entry.room ?? ownRoom };
}

function serialFor(
  entry: ConfigEntry,
  record: PlaceRecord | undefined,
  settings: Settings,
  answers: Answers,
): string | undefined {
  const atItsHost = answers.addresses.get(entry.key)?.serial;
  if (!record) {
    return entry.serial ?? atItsHost;
  }
  if (entry.serial === undefined) {
    return stillLeadsTo(entry, record) ? record.serial : atItsHost;
  }
  const isStillThere =
    atItsHost === record.serial && entry.serial !== record.serial && entry.replaces !== record.serial;
  return isStillThere && hasWrongSerial(entry, record, settings, answers) ? record.serial : entry.serial;
}

/** No entry claims the former unit, and the new serial is of no unit or was copied from another entry. */
function hasWrongSerial(entry: ConfigEntry, former: PlaceRecord, { entries }: Settings, { units }: Answers): boolean {
  const others = entries.filter(({ key }) => key !== entry.key);
  const isCopied = others.some(({ serial }) => serial === entry.serial);
  return others.every(({ serial }) => serial !== former.serial) && (isCopied || !units.has(entry.serial ?? ''));
}

/** The entries of one device divide it between their rooms, and lend a room to those of them that name none. */
function settleTwins(listed: readonly Place[], { inventories }: Settings): void {
  const serialsByKey = new Map(listed.filter(({ serial }) => serial).map(({ entry, serial }) => [entry?.key, serial]));
  const deviceOf = ({ entry }: Place): string | undefined =>
    entry?.serial ?? serialsByKey.get(entry?.key) ?? entry?.key;
  const badRows = inventories.flatMap(({ content }) => content?.invalidEntries ?? []);

  for (const twins of groupBy(listed, deviceOf).values()) {
    const entries = twins.map(({ entry }) => entry as ConfigEntry);
    const shares = sharesOf(entries);
    for (const [i, place] of twins.entries()) {
      const entry = entries[i] as ConfigEntry;
      const share = shares?.[i];
      const lender = share ?? entries.find(({ key, room }) => key === entry.key && room !== undefined);
      // A row that cannot be read may put some channels or bays in another room.
      const rivals = badRows.filter(({ rooms }) => rooms?.every((room) => room === entry.room) !== true);
      place.room = entry.room ?? lender?.room ?? place.room;
      place.isShared = share !== undefined;
      place.includes = (position) =>
        (share?.holds(position) ?? true) && !rivals.some((row) => isClaimedBy(row, entry, position));
    }
  }
}

function unlistedPlace(
  remembered: RememberedPlace,
  listed: readonly Place[],
  settings: Settings,
  answers: Answers,
): Place {
  const { record } = remembered;
  const host = record.origin?.isStandIn ? listed.find((place) => isStoodInFor(place, record, answers)) : undefined;
  if (host) {
    return standInFor(host, record.serial, remembered, answers);
  }
  const place = placeWith('discovered', record.serial, remembered, answers);
  const mayStillBeFound = record.origin === null && (!settings.discoverOff || settings.scan.length > 0);
  // Discovery would only add it again, without its scenes.
  if (mayStillBeFound || place.unit?.wasFound) {
    return place;
  }
  const includes = (position: number): boolean => remembered.numbers.includes(position);
  return { ...place, standing: 'gone', room: record.room, includes };
}

function isStoodInFor({ entry, serial }: Place, record: PlaceRecord, answers: Answers): boolean {
  if (!entry || serial === record.serial || !stillLeadsTo(entry, record)) {
    return false;
  }
  const atItsHost = answers.addresses.get(entry.key)?.serial ?? record.serial;
  return atItsHost === record.serial && isSameText(entry.room, record.origin?.room);
}

/** If the unit of the place answers somewhere else, or last did, nothing says that this one is in its room. */
function standInFor(host: Place, serial: string, remembered: RememberedPlace | undefined, answers: Answers): Place {
  const place = placeWith('stand-in', serial, remembered, answers);
  const isOwnUnitAway = host.unit !== undefined || wasUnitAway(host);
  const room = isOwnUnitAway ? (place.unit?.location ?? null) : (host.entry?.room ?? place.room);
  return {
    ...place,
    entry: host.entry,
    room,
    isShared: host.isShared,
    includes: (position) => host.includes(position),
  };
}

function newStandIns(places: readonly Place[], answers: Answers): Place[] {
  const bySerial = groupBy(places, ({ standing, serial }) => (standing === 'gone' ? undefined : serial));
  const standIns = new Map<ConfigEntry, Place>();
  for (const place of places) {
    const { entry, standing } = place;
    const serial = entry && answers.addresses.get(entry.key)?.serial;
    if (standing !== 'listed' || !entry || entry.serial !== undefined || serial === undefined) {
      continue;
    }
    // Another room may share the device, and has no say in this room's part.
    const isOtherShare = (other: Place): boolean =>
      other.entry !== entry && other.entry?.key === entry.key && other.isShared;
    const isUnknown = (bySerial.get(serial) ?? []).every(isOtherShare);
    if (isUnknown && answers.units.has(serial)) {
      standIns.set(entry, standInFor(place, serial, undefined, answers));
    }
  }
  return [...standIns.values()];
}

/** A unit at the address of an entry is not among them. It may be the successor, once the entry says so. */
function newlyDiscovered(places: readonly Place[], answers: Answers): Place[] {
  const known = new Set([...places, ...answers.addresses.values()].map(({ serial }) => serial));
  const found = [...answers.units.values()].filter(({ serial, wasFound }) => wasFound && !known.has(serial));
  return found.map(({ serial }) => placeWith('discovered', serial, undefined, answers));
}
