// What the owner should know of a plan, and no accessory shows.
import { byName, fold } from '../../src';
import type { Findings } from './device-steps';
import { isInRooms, isNamedInExclude } from './filters';
import { labelOf } from './places';
import type { Place, Remark } from './types';

/** Each once, and sorted. */
export function roomsOf(places: readonly Place[]): string[] {
  const rooms = places.flatMap(({ standing, room }) => (standing !== 'gone' && room ? room : []));
  return [...new Map(rooms.toReversed().map((room) => [fold(room), room])).values()].sort(byName);
}

export function remarksOn(findings: Findings, leftOut: number): Remark[] {
  const { settings, answers, places, unknownRooms } = findings;
  const remarks: Remark[] = [];
  if (!settings.microphones && !settings.roomAccessories) {
    remarks.push({ kind: 'nothingWanted' });
  }
  if (leftOut > 0) {
    remarks.push({ kind: 'bridgeFull', leftOut });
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
  const inNoRoom = own.filter(({ room, unit }) => room === null && unit?.kind === 'microphone');
  if (settings.roomAccessories && inNoRoom.length > 0) {
    remarks.push({ kind: 'inNoRoom', devices: [...new Set(inNoRoom.map(labelOf))].sort(byName) });
  }
  return [...remarks, ...own.flatMap((place) => otherUnitAt(place, findings))];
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
