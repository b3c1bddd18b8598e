// What the cache notes of an entry, so that it is known again after an edit.
import type { ConfigEntry } from '../config';
import type { Origin, PlaceRecord } from '../context';
import { isSameText } from './filters';
import type { Place } from './types';

/** How a place stands with its unit. */
interface Tenure {
  hasItsUnit: boolean;
  hasLostUnit: boolean;
  isAtItsHost: boolean;
}

export function originOf(place: Place, { hasItsUnit, hasLostUnit, isAtItsHost }: Tenure, now: number): Origin | null {
  const { entry, standing, serial, unit, isShared, remembered } = place;
  if (!entry) {
    return null;
  }
  const isAsWritten = hasItsUnit && (entry.serial ?? serial) === serial;
  return {
    key: entry.key,
    name: entry.name,
    room: entry.room,
    serial: entry.serial,
    replaces: isAsWritten && unit ? entry.replaces : remembered?.record.origin?.replaces,
    previous: remembered && previousOf(entry, remembered.record, now),
    isShared: isShared || undefined,
    awaitsUnit: isAsWritten ? undefined : true,
    hasLostUnit: hasLostUnit || undefined,
    isUnitAway: (unit ? !isAtItsHost : wasUnitAway(place)) || undefined,
    isStandIn: standing === 'stand-in' || undefined,
  };
}

/** Whether the cache says that its unit last answered elsewhere than at the address which its entry still has. */
export function wasUnitAway({ entry, remembered }: Place): boolean {
  const origin = remembered?.record.origin;
  return origin?.isUnitAway === true && origin.key === entry?.key;
}

function previousOf(entry: ConfigEntry, { origin, serial }: PlaceRecord, now: number): Origin['previous'] {
  const isCalledSo = (label: { name?: string; room?: string }): boolean =>
    isSameText(entry.name, label.name) && isSameText(entry.room, label.room);
  if (!origin || isCalledSo(origin)) {
    return origin?.previous;
  }
  // To be given a room for the first time is no move.
  const isBack = origin.previous !== undefined && isCalledSo(origin.previous);
  const hasOnlyGotRoom = origin.room === undefined && isSameText(entry.name, origin.name);
  return isBack || hasOnlyGotRoom ? undefined : { name: origin.name, room: origin.room, serial, until: now };
}
