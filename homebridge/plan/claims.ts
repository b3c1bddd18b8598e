// Several places may lead to one unit, as after a loan. This says whose it is, so that no switch acts in another room.
import { bareHost, groupBy, isSecureHost } from '../../src';
import type { PlaceRecord } from '../context';
import { isInRooms, isNamedInExclude, isSameText } from './filters';
import { originOf } from './origin';
import type { Link, Place, Situation } from './types';

export class Claims {
  /** Every new or edited entry has said which unit it leads to, or has had its time. */
  readonly areDecided: boolean;
  /** One of them may yet turn out to be any place, with any unit. */
  readonly hasUnknownEntry: boolean;
  /** An entry without accessories has yet to answer, and may then turn out to be a successor. */
  readonly awaitsNewEntry: boolean;
  private readonly bySerial: Map<string, Place[]>;
  private readonly owners = new Map<string, Place[]>();

  constructor(
    places: readonly Place[],
    private readonly situation: Situation,
  ) {
    const { answers } = situation;
    this.bySerial = groupBy(places, ({ serial }) => serial);
    const unknown = places.filter(
      ({ entry, serial }) => serial === undefined && !answers.addresses.get(entry?.key ?? '')?.isIrrelevant,
    );
    this.awaitsNewEntry = places.some((place) => !place.remembered && this.isAwaited(place));
    this.hasUnknownEntry = unknown.length > 0;
    this.areDecided = !unknown.some((place) => this.isAwaited(place));
  }

  isAwaited({ entry, serial, unit }: Place): boolean {
    const { keys, serials } = this.situation.answers.awaited;
    return !unit && (keys.has(entry?.key ?? '') || serials.has(serial ?? ''));
  }

  /** The places that have this channel or bay. They are of one entry, or there is none. */
  ownersOf(serial: string | undefined, position: number): Place[] {
    const key = `${serial} ${position}`;
    const owners = this.owners.get(key) ?? this.chooseOwners(this.claimantsOf(serial, position));
    this.owners.set(key, owners);
    return owners;
  }

  owns(place: Place, position: number): boolean {
    return this.ownersOf(place.serial, position).includes(place);
  }

  /** An entry in another room with the same address, or with another at which the unit answers too. */
  rivalOf(place: Place, position: number): Place | undefined {
    const areBothSure = (other: Place): boolean =>
      other.entry?.key === place.entry?.key || (this.isAtItsHost(other) && this.isAtItsHost(place));
    const isRival = (other: Place): boolean =>
      other.standing === 'listed' && !isSameText(other.room, place.room) && areBothSure(other);
    return place.standing === 'listed' ? this.claimantsOf(place.serial, position).find(isRival) : undefined;
  }

  /** Whether the accessories of a place have its unit, or are to get it now. */
  hasItsUnit(place: Place): boolean {
    const { serial, unit, remembered } = place;
    if (serial !== undefined && serial === remembered?.record.serial) {
      return true;
    }
    const positions = unit?.positions.filter((position) => place.includes(position)) ?? [];
    return this.areDecided && positions.some((position) => this.owns(place, position));
  }

  linkOf(place: Place, position: number): Link {
    const mayAct = this.hasItsUnit(place) && (this.owns(place, position) || this.isBesideOwner(place, position));
    if (mayAct && !this.isStillLent(place) && this.isBeyondDoubt(place)) {
      return 'active';
    }
    const isEntryAwaited = this.situation.answers.awaited.keys.has(place.entry?.key ?? '');
    const mayStillBecomeActive = place.unit ? isEntryAwaited || !this.areDecided : this.isAwaited(place);
    return mayStillBecomeActive ? 'pending' : 'vacant';
  }

  /** What the cache is to remember of a place. Nothing for a new one whose unit has not answered. */
  recordOf(place: Place): PlaceRecord | undefined {
    const { unit, room, remembered } = place;
    const former = remembered?.record;
    if (former && this.staysAsItWas(place)) {
      return former;
    }
    const hasItsUnit = this.hasItsUnit(place);
    const tenure = { hasItsUnit, hasLostUnit: this.hasLostUnit(place), isAtItsHost: this.isAtItsHost(place) };
    const origin = originOf(place, tenure, this.situation.now);
    if (!unit || !hasItsUnit) {
      return former && { ...former, origin, room };
    }
    const ofThisUnit = unit.serial === former?.serial ? former : undefined;
    return {
      serial: unit.serial,
      host: bareHost(unit.host),
      port: unit.port,
      isSecure: isSecureHost(unit.host) || undefined,
      fingerprint: unit.fingerprint ?? ofThisUnit?.fingerprint,
      origin,
      deviceName: unit.name ?? ofThisUnit?.deviceName ?? null,
      room,
    };
  }

  /** One that is in doubt or on its way out is remembered as it was, so that it is known again if the settings go back. */
  private staysAsItWas(place: Place): boolean {
    const { standing, serial, room, remembered } = place;
    const isTaken = (position: number): boolean => !this.owns(place, position);
    const isDisplaced = standing !== 'listed' && remembered?.numbers.every(isTaken) === true;
    const isLeftOut =
      isInRooms(room, this.situation.settings.rooms) === false || isNamedInExclude(serial, this.situation.settings);
    return !this.areDecided || standing === 'gone' || isDisplaced || isLeftOut;
  }

  private hasLostUnit(place: Place): boolean {
    const isTaken = place.unit?.positions.every((position) => !this.owns(place, position)) === true;
    return isTaken || this.isStillLent(place);
  }

  /** Whatever has become of the entry that borrowed it, a unit is back only once it answers at its own address. */
  private isStillLent(place: Place): boolean {
    return place.remembered?.record.origin?.hasLostUnit === true && hadItsUnit(place) && !this.isAtItsHost(place);
  }

  private claimantsOf(serial: string | undefined, position: number): Place[] {
    return (this.bySerial.get(serial ?? '') ?? []).filter((place) => place.includes(position));
  }

  private chooseOwners(claimants: readonly Place[]): Place[] {
    const holders = claimants.filter(hadItsUnit);
    const preferences: ((place: Place) => boolean)[] = [
      (place) => !holders.some((holder) => onlyRepeats(place, holder)),
      ({ standing }) => standing !== 'gone',
      ({ standing }) => standing === 'listed',
      (place) => this.isAtItsHost(place),
      (place) => !this.isStillLent(place),
      (place) => !this.isAtItsHost(place) && place.entry?.serial === place.serial,
      (place) => isSuccessorBeside(place, claimants),
      hadItsUnit,
    ];
    let best = claimants;
    for (const isPreferred of preferences) {
      const preferred = best.filter(isPreferred);
      best = preferred.length > 0 ? preferred : best;
    }

    const [first] = best;
    const ofOneEntry = claimants.filter((place) => place === first || isOfOneEntry(place, first));
    const isTied = best.some((place) => hadItsUnit(place) && !ofOneEntry.includes(place));
    return isTied ? [] : ofOneEntry;
  }

  private isAtItsHost({ entry, serial }: Place): boolean {
    return serial !== undefined && this.situation.answers.addresses.get(entry?.key ?? '')?.serial === serial;
  }

  /** The accessory of a place that has lost its unit goes on working if the unit is known to be in its room still. */
  private isBesideOwner(place: Place, position: number): boolean {
    const [owner] = this.ownersOf(place.serial, position);
    const { origin, room } = place.remembered?.record ?? {};
    if (!owner || place.standing === 'listed') {
      return false;
    }
    const wasOfItsEntry = origin?.key === owner.entry?.key && isSameText(origin?.name, owner.entry?.name);
    return isSameText(room, owner.room) && (typeof room === 'string' || wasOfItsEntry);
  }

  /** Until a unit answers, another entry may turn out to lead to it. A call that waits for it would then reach that room. */
  private isBeyondDoubt(place: Place): boolean {
    if (place.unit) {
      return this.areDecided || this.isAtItsHost(place);
    }
    const others = this.bySerial.get(place.serial ?? '') ?? [];
    return !this.hasUnknownEntry && others.every(({ entry }) => entry?.key === place.entry?.key);
  }
}

function hadItsUnit({ serial, remembered }: Place): boolean {
  return serial === remembered?.record.serial;
}

/** An entry that says what a unit replaces counts before one that only lists it, in the same room at the same address. */
function isSuccessorBeside({ entry, room }: Place, claimants: readonly Place[]): boolean {
  const isBeside = (other: Place): boolean => other.entry?.key === entry?.key && isSameText(other.room ?? room, room);
  return entry?.replaces !== undefined && claimants.some((other) => other.entry !== entry && isBeside(other));
}

function isOfOneEntry(a: Place, b: Place | undefined): boolean {
  return a.standing === 'listed' && b?.standing === 'listed' && a.entry === b.entry;
}

/** A second entry for a device, which gives it no other room and no other name, is no place of its own. */
function onlyRepeats({ entry, remembered }: Place, holder: Place): boolean {
  if (!entry || remembered || holder.standing !== 'listed') {
    return false;
  }
  const { name = holder.entry?.name, room = holder.room } = entry;
  return isSameText(name, holder.entry?.name) && isSameText(room, holder.room);
}
