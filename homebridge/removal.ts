// Removing an accessory costs the user its room and its scenes, so it takes proof. All of this is pure.
import { ParsedScope } from '../src';
import type { ConfigEntry, Settings } from './config';
import type { Context } from './context';
import { type Place, serialOf } from './names';

/** The serial of the unit that has answered at each entry's host. */
export type Answers = ReadonlyMap<ConfigEntry, string>;

export function isExcluded(place: Place, { exclude, bays }: Settings): boolean {
  return (
    exclude.has(place.serial.toLowerCase()) ||
    exclude.has(serialOf(place).toLowerCase()) ||
    (place.kind === 'bay' && !bays)
  );
}

export function isInRooms(room: string | null | undefined, rooms: string[]): boolean | undefined {
  return rooms.length === 0 || ParsedScope.of({ room: rooms }).coversRoom(room);
}

/** Its entry is gone, and every other has been answered by another unit. What is typed into an entry proves nothing. */
export function isUnwanted(
  { serial, origin }: Pick<Context, 'serial' | 'origin'>,
  settings: Settings,
  answers: Answers,
): boolean {
  if (!settings.complete || (origin === null && (!settings.discoverOff || settings.scan.length > 0))) {
    return false;
  }
  return settings.entries.every(
    (entry) =>
      entry.key !== origin?.key && ![entry.serial, entry.replaces, answers.get(entry) ?? serial].includes(serial),
  );
}

/**
 * The device has answered from outside `rooms`, where it also was when it was last wanted, so it is the setting that has
 * changed and not its location. Each of `rooms` must exist, or it may be misspelt.
 */
export function isOutsideRooms(
  context: Pick<Context, 'room'>,
  room: string | null | undefined,
  { rooms, complete }: Settings,
  allRooms: readonly (string | null | undefined)[],
): boolean {
  if (
    !complete ||
    isInRooms(room, rooms) !== false ||
    isInRooms(context.room === undefined ? room : context.room, rooms)
  ) {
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
    return own.some(({ replaced }) => replaced === entry.replaces)
      ? undefined
      : others.find((other) => other.serial === entry.replaces)?.serial;
  }
  if (entry.serial !== serial || own.length > 0) {
    return undefined;
  }
  const led = ({ origin }: Context): boolean =>
    origin !== null &&
    (origin.key === entry.key ||
      (entry.name !== undefined && origin.name === entry.name && entries.every(({ key }) => key !== origin.key)));
  const candidates = new Set(
    others
      .filter(
        (other) =>
          led(other) && entries.every((each) => each.serial !== other.serial && each.replaces !== other.serial),
      )
      .map((other) => other.serial),
  );
  return candidates.size === 1 ? [...candidates][0] : undefined;
}
