// What the owner should know of a plan, and no accessory shows.
import { byName, fold } from '../../src';
import { invalidEntriesOf, isComplete } from '../config';
import type { Findings } from './device-steps';
import { isInRooms, isNamedInExclude } from './filters';
import { labelOf } from './places';
import { placesByRoom } from './rooms';
import type { Place, Remark, Step } from './types';

/** Each once, and sorted. */
export function roomsOf(places: readonly Place[]): string[] {
  const rooms = places.flatMap(({ standing, room }) => (standing !== 'gone' && room ? room : []));
  return [...new Map(rooms.toReversed().map((room) => [fold(room), room])).values()].sort(byName);
}

export function remarksOn(findings: Findings, steps: readonly Step[], leftOut: number): Remark[] {
  const { settings, answers, places, unknownRooms } = findings;
  const remarks: Remark[] = [];
  if (!settings.microphones && !settings.roomAccessories) {
    remarks.push({ kind: 'nothingWanted' });
  }
  if (leftOut > 0) {
    remarks.push({ kind: 'bridgeFull', leftOut });
  }
  if (settings.rowsLeftOut.length > 0) {
    remarks.push({ kind: 'rowsLeftOut', rows: settings.rowsLeftOut.map(({ place, key }) => `${place} (${key})`) });
  }
  if (!answers.hasSearched) {
    return remarks;
  }

  if (unknownRooms.length > 0) {
    remarks.push({ kind: 'noSuchRooms', wanted: unknownRooms, rooms: roomsOf(places) });
  }
  const own = places.filter(
    ({ standing, room, serial }) =>
      standing !== 'gone' && isInRooms(room, settings.rooms) !== false && !isNamedInExclude(serial, settings),
  );
  const count = steps.filter(({ fate }) => fate.action === 'undecided').length;
  if (count > 0 && !isComplete(settings)) {
    remarks.push({ kind: 'undecided', count });
  }
  const aboutRooms = settings.roomAccessories ? remarksOnRooms(own, findings) : [];
  return [...remarks, ...aboutRooms, ...own.flatMap((place) => otherUnitAt(place, findings))];
}

function remarksOnRooms(places: readonly Place[], findings: Findings): Remark[] {
  const { claims, settings } = findings;
  const labelsOf = (some: readonly Place[]): string[] => [...new Set(some.map(labelOf))].sort(byName);
  const hasMicrophone = (place: Place): boolean =>
    place.unit?.kind === 'microphone' && place.unit.positions.some((position) => claims.owns(place, position));
  const inNoRoom = labelsOf(places.filter((place) => place.room === null && hasMicrophone(place)));

  const silent = (placesByRoom(findings).get('') ?? []).filter((place) => !place.unit && !claims.isAwaited(place));
  const unreadable = invalidEntriesOf(settings).filter(({ rooms }) => rooms === undefined);
  const anywhere = [
    ...labelsOf(silent.filter(({ remembered }) => remembered?.kind !== 'bay')),
    ...unreadable.map(({ name }) => name),
  ];
  const remarks: (Remark & { devices: string[] })[] = [
    { kind: 'inNoRoom', devices: inNoRoom },
    { kind: 'couldBeAnywhere', devices: anywhere },
  ];
  return remarks.filter(({ devices }) => devices.length > 0);
}

/** An entry with a serial gets its own line from the venue. */
function otherUnitAt(place: Place, { answers, claims }: Findings): Remark[] {
  const { entry, standing, unit } = place;
  const serial = answers.addresses.get(entry?.key ?? '')?.serial;
  const isGone = standing === 'listed' && entry?.serial === undefined && !unit && !claims.isAwaited(place);
  return isGone && serial !== undefined && serial !== place.serial
    ? [{ kind: 'otherUnit', device: labelOf(place), serial }]
    : [];
}
