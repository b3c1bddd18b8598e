// Removing an accessory costs the user its room and its scenes, so it takes proof. All of this is pure.
import { ParsedScope } from '../src';
import type { ConfigEntry, Settings } from './config';
import type { ConfigOrigin, Context } from './context';
import { type Place, serialOf } from './names';

/** The serial of the unit that has answered at each entry's host. */
export type Answers = ReadonlyMap<ConfigEntry, string>;

type Room = string | null | undefined;

export function isSerialExcluded(serial: string | null | undefined, { exclude }: Settings): boolean {
  return typeof serial === 'string' && exclude.has(serial.toLowerCase());
}

export function isExcluded(place: Place, settings: Settings): boolean {
  const isNamed = isSerialExcluded(place.serial, settings) || isSerialExcluded(serialOf(place), settings);
  return isNamed || (place.kind === 'bay' && !settings.bays);
}

/** `undefined` if the room is not known. */
export function isInRooms(room: Room, rooms: string[]): boolean | undefined {
  return rooms.length === 0 || ParsedScope.of({ room: rooms }).coversRoom(room);
}

/** Its entry is gone, and every other has been answered by another unit. What is typed into an entry proves nothing. */
export function isUnwanted(
  { serial, origin }: Pick<Context, 'serial' | 'origin'>,
  settings: Settings,
  answers: Answers,
): boolean {
  const mayStillBeFound = !settings.discoverOff || settings.scan.length > 0;
  if (!settings.complete || (origin === null && mayStillBeFound)) {
    return false;
  }
  const mayLeadToIt = (entry: ConfigEntry): boolean => {
    const answer = answers.get(entry);
    return entry.key === origin?.key || mentions(entry, serial) || answer === undefined || answer === serial;
  };
  return !settings.entries.some(mayLeadToIt);
}

/**
 * The device has answered from outside `rooms`, where it also was when it was last wanted, so it is the setting that has
 * changed and not its location. Each of `rooms` must exist, or it may be misspelt.
 */
export function isOutsideRooms(
  context: Pick<Context, 'room'>,
  room: Room,
  { rooms, complete }: Settings,
  allRooms: readonly Room[],
): boolean {
  if (!complete || isInRooms(room, rooms) !== false) {
    return false;
  }
  const hasMovedOut = context.room !== undefined && isInRooms(context.room, rooms);
  if (hasMovedOut) {
    return false;
  }
  return rooms.every((wanted) => allRooms.some((each) => isInRooms(each, [wanted])));
}

/**
 * The unit whose accessories the one at `entry` takes over: the one that it `replaces`, or the one that this entry led to
 * before its serial was corrected, unless that is still listed.
 */
export function predecessorOf(
  entry: ConfigEntry,
  serial: string,
  contexts: readonly Context[],
  { entries }: Settings,
): string | undefined {
  const own = contexts.filter((context) => context.serial === serial);
  const others = contexts.filter((context) => context.serial !== serial);
  if (entry.replaces !== undefined) {
    const hasTakenOver = own.some(({ replaced }) => replaced === entry.replaces);
    const hasAccessories = others.some((other) => other.serial === entry.replaces);
    return hasAccessories && !hasTakenOver ? entry.replaces : undefined;
  }
  if (entry.serial !== serial || own.length > 0) {
    return undefined;
  }
  const isStillListed = (other: Context): boolean => entries.some((each) => mentions(each, other.serial));
  const candidates = others.filter((other) => cameFrom(other.origin, entry, entries) && !isStillListed(other));
  const [only, another] = new Set(candidates.map((other) => other.serial));
  return another === undefined ? only : undefined;
}

function mentions(entry: ConfigEntry, serial: string): boolean {
  return entry.serial === serial || entry.replaces === serial;
}

/** By its host; or by its name, if no entry has that host any more. */
function cameFrom(origin: ConfigOrigin, entry: ConfigEntry, entries: readonly ConfigEntry[]): boolean {
  if (origin === null) {
    return false;
  }
  if (origin.key === entry.key) {
    return true;
  }
  const hasSameName = entry.name !== undefined && origin.name === entry.name;
  return hasSameName && entries.every(({ key }) => key !== origin.key);
}
