// The places that the cache knows. A room's accessory remembers its own, since there may be no others.
import { fold } from '../../src';
import type { ConfigEntry } from '../config';
import { type DeviceContext, type PlaceRecord, recordsIn } from '../context';
import { isRetired, withRetiredLast } from './retirement';
import type { Cached, RememberedPlace } from './types';

/** The same for all records of one place. */
export function idOfRecord({ serial, origin }: PlaceRecord): string {
  const { key, name = '', room = '', replaces, previous, isStandIn } = origin ?? {};
  return JSON.stringify([serial, key, fold(name), fold(room), replaces, previous?.until, isStandIn]);
}

export function recordIn(record: PlaceRecord): PlaceRecord {
  const { serial, host, port, isSecure, fingerprint, origin, deviceName, room } = record;
  return { serial, host, port, isSecure, fingerprint, origin, deviceName, room };
}

/** The order settles a tie between places that fit one entry. Those of retired accessories come last. */
export function rememberedPlacesIn(cache: readonly Cached[], entries: readonly ConfigEntry[]): RememberedPlace[] {
  const places = new Map<string, RememberedPlace>();
  const placeOf = (record: PlaceRecord): RememberedPlace => {
    const id = idOfRecord(record);
    const place = places.get(id) ?? { record: recordIn(record), kind: undefined, numbers: [], accessories: [] };
    places.set(id, place);
    return place;
  };

  for (const cached of withRetiredLast(cache)) {
    const { context } = cached;
    if (context.kind !== 'room') {
      placeOf(context).accessories.push(cached as Cached<DeviceContext>);
    }
    for (const part of partsOf(cached)) {
      const place = placeOf(part.record);
      place.kind = part.kind;
      place.numbers = [...new Set([...place.numbers, ...part.numbers])];
    }
  }

  const contextsInUse = cache.filter((cached) => !isRetired(cached)).map(({ context }) => context);
  const idsInUse = new Set(recordsIn(contextsInUse).map(idOfRecord));
  const inUse = [...places].filter(([id]) => idsInUse.has(id)).map(([, place]) => place);
  const retired = [...places].filter(([id]) => !idsInUse.has(id)).map(([, place]) => place);
  return [...withSuccessorsFirst(inUse, entries), ...withSuccessorsFirst(retired, entries)];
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
