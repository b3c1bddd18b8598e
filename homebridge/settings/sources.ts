// Where the places of a plan are written in the config, and how one unit can take the place of another there.
import { endpointOf, groupBy, parseEntry } from '../../src';
import { isSameText } from '../plan/filters';
import { labelOf } from '../plan/places';
import type { Place, Unit } from '../plan/types';
import type { PlannedBridge } from './preview';
import type { Card, Missing, Reversal, Source } from './public/listing';

/** A place, and the bridge that has it. */
export interface Located {
  place: Place;
  bridge: PlannedBridge;
}

/** `places` are those that remember it. */
export interface MissingUnit extends Missing {
  places: Place[];
}

export function sourceOf({ place, bridge }: Located): Source {
  const { entry, standing, remembered } = place;
  const block = (entry && bridge.blockOfEntry.get(entry)) ?? bridge.blocks[0] ?? 0;
  if (!entry || standing !== 'listed') {
    const { origin, deviceName, room } = remembered?.record ?? {};
    return standing === 'stand-in'
      ? { block }
      : { block, name: origin?.name ?? deviceName ?? undefined, room: room ?? undefined };
  }
  const { index, isFromInventory, name, room, channels, serial, key } = entry;
  const ofRow = isFromInventory ? { row: entry.place, rowAddress: serial === undefined ? key : undefined } : {};
  return { block, entry: index, ...ofRow, name, room, channels };
}

/** The units that have accessories, are not among the serials that are `answering`, and have no successor that answers. */
export function missingUnits(all: readonly Located[], answering: ReadonlySet<string>): MissingUnit[] {
  const bySerial = groupBy(all, ({ place }) => {
    const serial = place.remembered?.record.serial;
    return serial === undefined || place.unit || answering.has(serial) ? undefined : serial;
  });
  return [...bySerial].map(([serial, own]) => {
    // The entry of another room that shares the unit has to follow, or its channels would fall to this one.
    const sharesIt = ({ place, bridge }: Located): boolean =>
      place.isShared &&
      place.standing === 'listed' &&
      own.some((each) => each.bridge === bridge && each.place.entry?.key === place.entry?.key);
    const places = own.map(({ place }) => place);
    const parts = new Set([...own, ...all.filter(sharesIt)]);
    const label = [...new Set(places.map(withRoom))].join(', ');
    return { serial, label, sources: [...parts].map(sourceOf), places };
  });
}

function withRoom(place: Place): string {
  const label = labelOf(place);
  return place.room && !isSameText(place.room, label) ? `${place.room} · ${label}` : label;
}

/** Those of the missing units whose accessories this one could take. `own` are the places that lead to it. */
export function predecessorsOf(
  unit: Unit,
  own: readonly Place[],
  missing: readonly MissingUnit[],
): Card['predecessors'] {
  const fits = ({ remembered, room }: Place): boolean => {
    const hasAll = remembered?.kind === unit.kind && remembered.numbers.every((each) => unit.positions.includes(each));
    // A row cannot be changed from here, and would go on putting the unit in its own room.
    const isRowElsewhere = ({ entry, standing }: Place): boolean =>
      standing === 'listed' &&
      entry?.isFromInventory === true &&
      entry.room !== undefined &&
      !isSameText(entry.room, room);
    return hasAll && !own.some(isRowElsewhere);
  };
  const isTakingOver = own.some(({ remembered }) => remembered && remembered.record.serial !== unit.serial);
  const isShared = own.some((place) => place.isShared && place.standing === 'listed');
  const fitting = isTakingOver || isShared ? [] : missing.filter(({ places }) => places.every(fits));

  return fitting.map(({ places, ...predecessor }) => {
    const isInUse = ({ remembered, standing, room }: Place): boolean => {
      const isInOtherRoom = Boolean(room) && !places.some((place) => isSameText(place.room, room));
      return remembered !== undefined && (standing === 'listed' || (standing === 'discovered' && isInOtherRoom));
    };
    return { ...predecessor, isLikely: !own.some(isInUse) };
  });
}

/** `own` are the places that lead to one unit. Nothing unless entries in `devices` are about to hand it the accessories of another. */
export function reversalOf(own: readonly Located[]): Reversal | undefined {
  const isPending = ({ place: { entry, remembered, serial } }: Located): boolean =>
    entry?.replaces !== undefined && entry.replaces === remembered?.record.serial && entry.replaces !== serial;
  const { place } = own.find(isPending) ?? {};
  const record = place?.remembered?.record;
  if (!place || !record) {
    return undefined;
  }
  const { serial, origin } = record;
  const entries = own.flatMap((located) => {
    const { block, entry } = sourceOf(located);
    if (entry === undefined || located.place.entry?.replaces !== serial) {
      return [];
    }
    const isInInventory = [...located.bridge.settings.entries, ...located.bridge.settings.rowsLeftOut].some(
      (other) => other.isFromInventory && (other.serial === serial || other.key === origin?.key),
    );
    const former =
      origin && !isInInventory ? { ...endpointOf(parseEntry({ host: origin.key })), serial: origin.serial } : undefined;
    return { block, entry, former };
  });
  const label = origin?.name ?? record.deviceName ?? serial;
  return entries.length > 0 ? { serial, label, exclusions: [serial, origin?.key ?? serial], entries } : undefined;
}
