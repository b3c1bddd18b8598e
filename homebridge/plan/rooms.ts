// Which rooms there are, and what each holds.
import { fold, groupBy, type InvalidEntry } from '../../src';
import { invalidEntriesOf, isComplete } from '../config';
import type { RoomMember } from '../context';
import type { Findings } from './device-steps';
import { isExcluded, isNamedInExclude, isSameText } from './filters';
import { wasUnitAway } from './origin';
import { labelOf } from './places';
import type { Absentee, Place, Reach } from './types';

export interface Contents {
  /** What its accessory remembers. */
  members: RoomMember[];
  reach: Reach[];
  absentees: Absentee[];
}

/** The places of each room, by its folded name. Those that could be in any are under the empty name. */
export function placesByRoom(findings: Findings): Map<string, Place[]> {
  const present = findings.places.filter((place) => isPresent(place, findings));
  return groupBy(present, ({ room }) => (room === null ? undefined : fold(room ?? '')));
}

function isPresent(place: Place, findings: Findings): boolean {
  const { settings, claims } = findings;
  const { standing, serial, unit, remembered } = place;
  if (isNamedInExclude(serial, settings)) {
    return false;
  }
  if (standing === 'listed') {
    return !isAnsweredForOtherwise(place, findings);
  }
  const positions = unit?.positions ?? remembered?.numbers ?? [];
  const hasAny = positions.some((position) => claims.owns(place, position));
  // A setting that cannot be read may be its entry.
  return hasAny && (standing !== 'gone' || !isComplete(settings));
}

/** Its own unit is silent, and a stand-in answers at its address. Or it has only ever led to a device without a microphone. */
function isAnsweredForOtherwise(place: Place, { answers, places }: Findings): boolean {
  const { entry, unit, remembered } = place;
  const { serial, isIrrelevant = false } = answers.addresses.get(entry?.key ?? '') ?? {};
  if (!remembered) {
    return isIrrelevant;
  }
  const standsIn = (other: Place): boolean => other !== place && other.entry === entry && other.unit?.serial === serial;
  const isSilentAtHome = !unit && !wasUnitAway(place);
  return isSilentAtHome && serial !== undefined && places.some(standsIn);
}

export function contentsOf(places: readonly Place[], findings: Findings): Contents {
  const parts = places.map((place) => partOf(place, findings));
  return {
    members: parts.flatMap(({ members }) => members),
    reach: parts.flatMap(({ reach }) => reach),
    absentees: parts.flatMap(({ absentees }) => absentees),
  };
}

/** The entries that cannot be read and the devices that have not said their room, as far as they may be in this one. */
export function possibleAbsenteesOf(room: string, roomless: readonly Place[], findings: Findings): Absentee[] {
  const { settings, claims } = findings;
  const mayBeHere = ({ rooms }: InvalidEntry): boolean => rooms?.some((each) => isSameText(each, room)) ?? true;
  const invalid = invalidEntriesOf(settings).filter(mayBeHere);
  const receivers = roomless.filter(({ unit, remembered }) => (unit ?? remembered)?.kind !== 'bay');
  return [
    ...invalid.map(({ error }) => ({ text: error.message, mayHaveMicrophone: true, isAwaited: false })),
    ...receivers.map((place) => ({
      text: `${labelOf(place)} has not said its room, and could be in any. Give it one in its entry, or exclude it.`,
      mayHaveMicrophone: true,
      isAwaited: place.unit ? !place.unit.hasHadItsTime : claims.isAwaited(place),
    })),
  ];
}

function partOf(place: Place, findings: Findings): Contents {
  const { claims, settings } = findings;
  const { unit, remembered } = place;
  const record = claims.recordOf(place);
  const current = unit?.serial === record?.serial ? unit : undefined;
  const kind = current?.kind ?? remembered?.kind;
  if (!record || !kind) {
    return { members: [], reach: [], absentees: absenteesForNew(place, findings) };
  }

  const { serial } = record;
  const isWanted = (number: number): boolean =>
    place.includes(number) && (serial !== place.serial || !isExcluded({ serial, kind, number }, settings));
  const numbers = (current?.positions ?? remembered?.numbers ?? []).filter(isWanted);
  const reached = numbers.filter(
    (number) => serial === place.serial && claims.linkOf(place, number) === 'active' && !claims.rivalOf(place, number),
  );
  const missed = numbers.find((number) => !reached.includes(number));
  return {
    members: [{ ...record, kind, numbers }],
    reach: reached.length > 0 ? [{ serial, kind, numbers: reached }] : [],
    absentees: missed === undefined ? [] : absenteesFor(place, missed, findings),
  };
}

/** For a place of which nothing is remembered, and whose unit is silent or another place's. */
function absenteesForNew(place: Place, findings: Findings): Absentee[] {
  const position = place.unit?.positions.find((each) => place.includes(each));
  return place.unit && position === undefined ? [] : absenteesFor(place, position ?? 1, findings);
}

/** None if another entry of its room has the channel or bay. */
function absenteesFor(place: Place, position: number, { claims }: Findings): Absentee[] {
  const { unit, remembered, room } = place;
  const [owner] = claims.ownersOf(place.serial, position).filter((each) => each !== place);
  const rival = claims.rivalOf(place, position);
  if (!rival && owner && isSameText(owner.room, room)) {
    return [];
  }
  const other = rival ?? owner;
  const text = other
    ? `The unit of ${labelOf(place)} is also that of ${labelOf(other)} in ${other.room ?? 'no room'}. Correct one of their entries.`
    : `${labelOf(place)} has no unit that answers. Check its power, its network and its entry.`;
  const isAwaited = !rival && claims.linkOf(place, position) === 'pending';
  return [{ text, mayHaveMicrophone: (unit ?? remembered)?.kind !== 'bay', isAwaited }];
}
