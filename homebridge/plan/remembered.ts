// The places that the cache knows. A room's accessory remembers its own, since there may be no others.
import { fold } from '../../src';
import type { ConfigEntry } from '../config';
import type { DeviceContext, PlaceRecord } from '../context';
import { isRetired, withRetiredLast } from './retirement';
import type { Cached, RememberedPlace } from './types';

/** The same for all records of one place. */
export function idOfRecord({ serial, origin }: PlaceRecord): string {
  const { key, name = '', room = '', replaces, previous, isStandIn } = origin ?? {};
  return JSON.stringify([serial, key, fold(name), fold(room), replaces, previous?.until, isStandIn]);
}

export function recordIn({ serial, host, port, origin, deviceName, room }: PlaceRecord): PlaceRecord {
  return { serial, host, port, origin, deviceName, room };
}

/** Where an entry fits several of them equally well, it is the first of those. */
export function rememberedPlacesIn(cache: readonly Cached[], entries: readonly ConfigEntry[]): RememberedPlace[] {
  const places = new Map<string, RememberedPlace>();
  const inUse = new Set<RememberedPlace>();
  const placeOf = (record: PlaceRecord, holder: Cached): RememberedPlace => {
    const id = idOfRecord(record);
    const place = places.get(id) ?? { record: recordIn(record), kind: undefined, numbers: [], accessories: [] };
    places.set(id, place);
    if (!isRetired(holder)) {
      inUse.add(place);
    }
    return place;
  };

  for (const cached of withRetiredLast(cache)) {
    const { context } = cached;
    if (context.kind !== 'room') {
      placeOf(context, cached).accessories.push(cached as Cached<DeviceContext>);
    }
    for (const part of partsOf(cached)) {
      const place = placeOf(part.record, cached);
      place.kind = part.kind;
      place.numbers = [...new Set([...place.numbers, ...part.numbers])];
    }
  }
  const retired = [...places.values()].filter((place) => !inUse.has(place));
  return [...withSuccessorsFirst([...inUse], entries), ...withSuccessorsFirst(retired, entries)];
}

/**
 * A place that a spare has taken over looks like the one that the spare had before, and holds the scenes. The order of the
 * cache cannot tell the two apart, since it is only that in which the units first answered.
 */
function withSuccessorsFirst(places: readonly RememberedPlace[], entries: readonly ConfigEntry[]): RememberedPlace[] {
  const stillWritten = new Set(entries.map(({ replaces }) => replaces));
  const rankOf = ({ record }: RememberedPlace): number => {
    const replaces = record.origin?.replaces;
    if (replaces === undefined) {
      return 2;
    }
    return stillWritten.has(replaces) ? 0 : 1;
  };
  return places.toSorted((a, b) => rankOf(a) - rankOf(b));
}

function partsOf({ context }: Cached): Omit<RememberedPlace, 'accessories'>[] {
  if (context.kind === 'room') {
    return context.members.map((member) => ({ record: member, kind: member.kind, numbers: member.numbers }));
  }
  return context.kind === 'identify' ? [] : [{ record: context, kind: context.kind, numbers: [context.number] }];
}
