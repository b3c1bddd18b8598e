// What the settings leave out.
import { bareHost, fold, ParsedScope } from '../../src';
import type { Settings } from '../config';
import { serialOf, type Slot } from '../names';

type Text = string | null | undefined;

const scopesOfRooms = new WeakMap<readonly string[], ParsedScope>();

/** `id` is a serial, or the SerialNumber of an accessory. */
export function isNamedInExclude(id: Text, { exclude }: Settings): boolean {
  return typeof id === 'string' && exclude.has(id.toLowerCase());
}

export function isExcluded(slot: Slot, settings: Settings): boolean {
  return isNamedInExclude(slot.serial, settings) || isNamedInExclude(serialOf(slot), settings);
}

/** `undefined` if the room is not known. */
export function isInRooms(room: Text, rooms: readonly string[]): boolean | undefined {
  if (rooms.length === 0) {
    return true;
  }
  const scope = scopesOfRooms.get(rooms) ?? ParsedScope.of({ room: rooms });
  scopesOfRooms.set(rooms, scope);
  return scope.coversRoom(room);
}

/** Apart from case and spaces. Two that are missing are the same too. */
export function isSameText(a: Text, b: Text): boolean {
  return a === b || fold(a ?? '') === fold(b ?? '');
}

/** The same for the keys of one address before and after its device is switched to Secure. */
export function withoutProtocol(key: string): string {
  return bareHost(key);
}
