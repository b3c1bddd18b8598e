// The places that the cache knows. A room's accessory remembers its own, since there may be no others.
import { fold } from '../../src';
import type { DeviceContext, PlaceRecord } from '../context';
import { withRetiredLast } from './retirement';
import type { Cached, RememberedPlace } from './types';

/** The same for all records of one place. */
export function idOfRecord({ serial, origin }: PlaceRecord): string {
  const { key, name = '', room = '', replaces, previous, isStandIn } = origin ?? {};
  return JSON.stringify([serial, key, fold(name), fold(room), replaces, previous?.until, isStandIn]);
}

export function recordIn({ serial, host, port, origin, deviceName, room }: PlaceRecord): PlaceRecord {
  return { serial, host, port, origin, deviceName, room };
}

/** Those of retired accessories come last, so that in doubt the others are known again first. */
export function rememberedPlacesIn(cache: readonly Cached[]): RememberedPlace[] {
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
  return [...places.values()];
}

function partsOf({ context }: Cached): Omit<RememberedPlace, 'accessories'>[] {
  if (context.kind === 'room') {
    return context.members.map((member) => ({ record: member, kind: member.kind, numbers: member.numbers }));
  }
  return context.kind === 'identify' ? [] : [{ record: context, kind: context.kind, numbers: [context.number] }];
}
