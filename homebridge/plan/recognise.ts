// Which entry is which remembered place: by its room and name, else by its serial, else by its host.
import { formatEndpoint } from '../../src';
import type { ConfigEntry } from '../config';
import { endpointIn, type PlaceRecord } from '../context';
import { indexEntries } from './candidates';
import { isNamedInExclude, isSameText, withoutProtocol } from './filters';
import { isRetired, RETIRED_FOR_MS } from './retirement';
import type { RememberedPlace, Situation, Unit } from './types';

/** Whether an entry is the place of a record. */
type Rule = (entry: ConfigEntry, record: PlaceRecord) => boolean;

/** An entry without a serial whose host is as it was has not been told of another unit, whoever answers there now. */
export function stillLeadsTo(entry: ConfigEntry, { serial, origin }: PlaceRecord): boolean {
  const wasByHost = origin?.key === entry.key && origin.serial === undefined && !origin.awaitsUnit;
  return wasByHost && entry.serial === undefined && entry.replaces !== serial;
}

export const hasSameHost: Rule = (entry, { origin }) =>
  origin !== null && withoutProtocol(entry.key) === withoutProtocol(origin.key);

/** Neither may have a room or a name. */
const hasSameLabel: Rule = (entry, { origin }) =>
  origin !== null && isSameText(entry.name, origin.name) && isSameText(entry.room, origin.room);

export const hasSameRoomAndName: Rule = (entry, record) =>
  (entry.name ?? entry.room) !== undefined && hasSameLabel(entry, record);

const hasSameRoom: Rule = (entry, { origin }) => entry.room !== undefined && isSameText(entry.room, origin?.room);

/** A room may have been added to the entry or taken from it. */
const mayHaveSameLabel: Rule = (entry, { origin }) => {
  const haveOtherRooms = entry.room !== undefined && origin?.room !== undefined && !isSameText(entry.room, origin.room);
  return isSameText(entry.name, origin?.name) && !haveOtherRooms;
};

export const hasSameName: Rule = (entry, record) => entry.name !== undefined && mayHaveSameLabel(entry, record);

const leadsTo: Rule = (entry, record) => entry.serial === record.serial || stillLeadsTo(entry, record);

const hasPreviousLabel: Rule = (entry, { origin }) => {
  const { name, room } = origin?.previous ?? {};
  return (name ?? room) !== undefined && isSameText(entry.name, name) && isSameText(entry.room, room);
};

/** Who answers at its host says nothing then, since units may have traded addresses. */
const hasOnlyOtherRoom: Rule = (entry, record) =>
  stillLeadsTo(entry, record) && isSameText(entry.name, record.origin?.name);

const always: Rule = () => true;

/** Gives the entry of each remembered place that still has one. */
export function recognise(
  remembered: readonly RememberedPlace[],
  situation: Situation,
): Map<RememberedPlace, ConfigEntry> {
  return new Recogniser(remembered, situation).run();
}

class Recogniser {
  private readonly matches = new Map<RememberedPlace, ConfigEntry>();
  private readonly entries: readonly ConfigEntry[];
  private readonly takenEntries = new Set<ConfigEntry>();
  private readonly candidates: Map<RememberedPlace, ConfigEntry[]>;

  constructor(
    private readonly remembered: readonly RememberedPlace[],
    private readonly situation: Situation,
  ) {
    this.entries = situation.settings.entries;
    const candidatesFor = indexEntries(this.entries, (entry) => ({
      serial: this.serialOf(entry),
      name: this.unitOf(entry)?.name,
    }));
    this.candidates = new Map(remembered.map((place) => [place, candidatesFor(place.record)]));
  }

  run(): Map<RememberedPlace, ConfigEntry> {
    const { remembered, isReplaced, hasSameUnit, isToldApartByLabel } = this;
    const listed = remembered.filter(({ record: { origin } }) => origin !== null && !origin.isStandIn);

    // What the owner has said in so many words, and then what has not changed.
    this.match(remembered, [isReplaced], [hasSameRoom, hasSameHost, always]);
    this.match(listed, [hasPreviousLabel, this.hasComeBackInTime]);
    this.match(listed, [hasSameHost, hasSameUnit, hasSameLabel]);
    this.match(listed, [stillLeadsTo, mayHaveSameLabel]);

    this.match(listed, [hasSameRoomAndName], [hasSameUnit, hasSameHost, isToldApartByLabel]);
    this.match(listed, [hasSameName], [hasSameUnit, hasSameHost, isToldApartByLabel]);
    this.match(listed, [hasSameRoom], [hasSameUnit, hasSameHost, this.hasLostUnitToOtherRoom]);
    this.match(
      listed,
      [],
      [
        hasPreviousLabel,
        hasOnlyOtherRoom,
        hasSameUnit,
        this.hasHostOfItsOwn,
        this.hasFormerUnit,
        this.hasSameDeviceName,
      ],
    );

    // A device that had no entry of its own comes last, or a spare would push aside the place that it is for.
    this.match(remembered, [hasSameUnit]);
    this.joinLeftovers(listed);
    return this.matches;
  }

  /** Matches those for which `all` hold, and one of `any`. Each of these is tried on all that are left before the next. */
  private match(places: readonly RememberedPlace[], all: Rule[], any = [always]): void {
    for (const last of any) {
      for (const place of places.filter((each) => !this.matches.has(each))) {
        const entry = this.firstFreeEntry(place, [...all, last]);
        if (entry) {
          this.matches.set(place, entry);
          this.takenEntries.add(entry);
        }
      }
    }
  }

  private firstFreeEntry(place: RememberedPlace, rules: Rule[]): ConfigEntry | undefined {
    const isMatch = (entry: ConfigEntry): boolean =>
      rules.every((rule) => rule(entry, place.record)) && this.fits(entry, place);
    return this.candidates.get(place)?.find((entry) => !this.takenEntries.has(entry) && isMatch(entry));
  }

  /**
   * An entry may have two sets of accessories, and either may be in scenes. An earlier release gave each unit that answered for
   * it a set of its own, and so does this one for a unit that stays listed while a spare has its place.
   */
  private joinLeftovers(listed: readonly RememberedPlace[]): void {
    const pairs = [...this.matches];
    for (const place of listed.filter((each) => !this.matches.has(each))) {
      const { record, accessories, kind } = place;
      const isInUse = !accessories.every(isRetired);
      const isItsEntry = ([other, entry]: [RememberedPlace, ConfigEntry]): boolean => {
        const isBack = other.record.serial === record.origin?.previous?.serial && hasPreviousLabel(entry, record);
        const isSecondSet = haveOneOrigin(other.record, record) && !isComingFromElsewhere(entry, other.record);
        return other.kind === kind && (isBack || isSecondSet);
      };
      const sibling = isInUse ? pairs.find(isItsEntry) : undefined;
      if (sibling) {
        this.matches.set(place, sibling[1]);
      }
    }
  }

  /** A charger cannot take a receiver's place. */
  private fits(entry: ConfigEntry, place: RememberedPlace): boolean {
    const { kind } = place;
    const unit = this.unitOf(entry);
    const isOfItsKind = unit === undefined || kind === undefined || unit.kind === kind;
    return isOfItsKind && !isNewInOtherRoom(entry, place);
  }

  private serialOf(entry: ConfigEntry): string | undefined {
    return entry.serial ?? this.situation.answers.addresses.get(entry.key)?.serial;
  }

  private unitOf(entry: ConfigEntry): Unit | undefined {
    return this.situation.answers.units.get(this.serialOf(entry) ?? '');
  }

  private readonly hasSameUnit: Rule = (entry, { serial, origin }) =>
    this.serialOf(entry) === (origin?.awaitsUnit ? (origin.serial ?? '') : serial);

  /** A replacement that never took place has been taken back. */
  private readonly hasFormerUnit: Rule = (entry, { serial }) => this.serialOf(entry) === serial;

  /** An edit in two steps has moved a unit out of its room, and then put another in its place. */
  private readonly hasComeBackInTime: Rule = (entry, { origin }) => {
    const isRecent = this.situation.now < (origin?.previous?.until ?? 0) + RETIRED_FOR_MS;
    const isStillReplaced = this.entries.some(({ replaces }) => replaces === origin?.previous?.serial);
    return isRecent && !isStillReplaced && !isSameText(origin?.room, entry.room) && this.hasNoPlaceYet(entry);
  };

  /** Where names belong to units and go with them, the entry that has newly come into the room is the place. */
  private readonly hasLostUnitToOtherRoom: Rule = (_, record) =>
    this.entries.some((other) => leadsTo(other, record) && other.room !== undefined && !hasSameRoom(other, record));

  /** Places in one room with one name are alike. Without a room, a name says something only if no other has it. */
  private readonly isToldApartByLabel: Rule = (entry, record) =>
    hasSameRoom(entry, record) || this.hasNameOfItsOwn(entry, record);

  private readonly hasNameOfItsOwn: Rule = (entry, record) => {
    const { name } = entry;
    if (name === undefined || !isSameText(name, record.origin?.name)) {
      return false;
    }
    const isOtherPlace = ({ record: other }: RememberedPlace): boolean =>
      isSameText(other.origin?.name, name) && other.origin?.key !== record.origin?.key;
    const isOtherEntry = (other: ConfigEntry): boolean => other !== entry && isSameText(other.name, name);
    return !this.entries.some(isOtherEntry) && !this.remembered.some(isOtherPlace);
  };

  /** An address that has gone to another room, while its own is still there, says nothing. */
  private readonly hasHostOfItsOwn: Rule = (entry, record) => {
    if (!hasSameHost(entry, record)) {
      return false;
    }
    const isInOtherRoom = entry.room !== undefined && !hasSameRoom(entry, record);
    const hasGoneElsewhere = isInOtherRoom && this.entries.some((other) => hasSameRoom(other, record));
    return !hasGoneElsewhere || stillLeadsTo(entry, record);
  };

  /** An entry without a name goes by its device's, which a spare has once the backup is restored. */
  private readonly hasSameDeviceName: Rule = (entry, { serial, origin, deviceName, room }) => {
    const unit = this.unitOf(entry);
    if (
      !unit?.name ||
      entry.name !== undefined ||
      origin?.name !== undefined ||
      this.situation.answers.units.has(serial)
    ) {
      return false;
    }
    const isFromFactory = isSameText(unit.name, unit.product) || isSameText(unit.name, unit.model);
    return !isFromFactory && isSameText(unit.name, deviceName) && isSameText(entry.room ?? unit.location, room);
  };

  private readonly isReplaced: Rule = (entry, record) => {
    const isNamed = entry.replaces === record.serial && this.serialOf(entry) !== record.serial;
    if (!isNamed || this.hasReplacedAlready(entry)) {
      return false;
    }
    const others = this.entries.filter(
      (other) => other !== entry && !isNamedInExclude(other.serial, this.situation.settings),
    );
    const mayLeadToIt = (other: ConfigEntry): boolean =>
      leadsTo(other, record) || (hasSameHost(other, record) && !this.serialOf(other));
    const hasOtherSuccessor = others.some(
      (other) => hasSameRoomAndName(other, record) && !mayLeadToIt(other) && this.hasNoPlaceYet(other),
    );
    if (hasOtherSuccessor && !hasSameLabel(entry, record)) {
      return false;
    }
    // A unit that is still listed goes on until its successor answers.
    const isStillListed = others.some(
      (other) => leadsTo(other, record) && (other.replaces === undefined || this.hasReplacedAlready(other)),
    );
    return (
      this.unitOf(entry) !== undefined || !isStillListed || isNamedInExclude(record.serial, this.situation.settings)
    );
  };

  private hasNoPlaceYet(entry: ConfigEntry): boolean {
    return !this.remembered.some(({ record }) => hasSameLabel(entry, record) && leadsTo(entry, record));
  }

  /** `replaces` stays in a config, and the old unit may come back from repair to another room. */
  private hasReplacedAlready(entry: ConfigEntry): boolean {
    const isOwn = (record: PlaceRecord): boolean =>
      hasSameHost(entry, record) || this.hasSameUnit(entry, record) || hasSameRoomAndName(entry, record);
    return this.remembered.some(({ record }) => record.origin?.replaces === entry.replaces && isOwn(record));
  }
}

/** An entry that was deleted is not brought back by one that lists its unit as something else, in another room. */
function isNewInOtherRoom(entry: ConfigEntry, { record, accessories }: RememberedPlace): boolean {
  const areAllRetired = accessories.length > 0 && accessories.every(isRetired);
  const { room, name } = record.origin ?? {};
  const isInOtherRoom = entry.room !== undefined && room !== undefined && !isSameText(entry.room, room);
  if (!areAllRetired || !isInOtherRoom || entry.replaces === record.serial || hasPreviousLabel(entry, record)) {
    return false;
  }
  return !hasSameHost(entry, record) || !isSameText(entry.name, name);
}

/** A place that waits for its spare has the spare's entry noted already, though it has never been at that address. */
function isComingFromElsewhere(entry: ConfigEntry, record: PlaceRecord): boolean {
  return entry.replaces === record.serial && formatEndpoint(endpointIn(record)) !== entry.key;
}

function haveOneOrigin({ origin: a }: PlaceRecord, { origin: b }: PlaceRecord): boolean {
  const haveOneLabel = isSameText(a?.name, b?.name) && isSameText(a?.room, b?.room);
  // A spare's own accessories are no second set of the place that it has taken over.
  return a?.key === b?.key && !b?.isShared && haveOneLabel && a?.replaces === b?.replaces;
}
