// What becomes of the accessory of each microphone and bay.
import { CONTEXT_VERSION, type DeviceContext } from '../context';
import { formerSerialOf, serialOf } from '../names';
import type { Claims } from './claims';
import { isExcluded, isInRooms, isNamedInExclude, isSameText } from './filters';
import { plainNameOf } from './naming';
import { recordIn } from './remembered';
import { removal, retirement, type Verdict } from './retirement';
import type { Cached, DeviceStep, Place, RemoveReason, RetireReason, Situation, Unit } from './types';

/** The situation, and what has been worked out of it so far. */
export interface Findings extends Situation {
  places: readonly Place[];
  claims: Claims;
  /** Those of the setting `rooms` that no device is in. They may be misspelt. */
  unknownRooms: string[];
}

type CachedDevice = Cached<DeviceContext>;

export function deviceSteps(findings: Findings): DeviceStep[] {
  const { places } = findings;
  const steps = places.flatMap((place) => {
    const accessories = place.remembered?.accessories.filter(({ context }) => context.kind !== 'identify') ?? [];
    return accessories.map((cached) => stepFor(cached, homeOf(cached, place, findings), findings));
  });
  const served = new Set(steps.filter((step) => servesItsUnit(step, findings)).map(({ context }) => serialOf(context)));
  for (const step of places.flatMap((place) => additionsFor(place, findings))) {
    const id = serialOf(step.context);
    if (!served.has(id)) {
      served.add(id);
      steps.push(step);
    }
  }
  return steps;
}

function servesItsUnit({ place, context }: DeviceStep, { claims }: Findings): boolean {
  const isUndecided = !claims.areDecided;
  return isUndecided || (context.serial === place.serial && claims.owns(place, context.number));
}

/** When the channels of a device are first divided between rooms, its accessories go with them. They were there all along. */
function homeOf({ context }: CachedDevice, place: Place, { claims, settings }: Findings): Place {
  const { number, origin, retiredAt } = context;
  const isFirstDivided = !origin?.isShared && retiredAt === undefined && !place.includes(number);
  const [owner] = isFirstDivided ? claims.ownersOf(place.serial, number) : [];
  const hasItsOwn = owner?.remembered?.accessories.some((other) => other.context.number === number);
  return owner && !hasItsOwn && isInRooms(owner.room, settings.rooms) !== false ? owner : place;
}

function stepFor(cached: CachedDevice, place: Place, findings: Findings): DeviceStep {
  const { claims } = findings;
  const reason = whyUnwanted(cached.context, place, findings);
  // A channel that goes to another bridge is remembered in the room that it had here.
  const context = reason === 'outsideRooms' ? { ...cached.context } : updated(cached.context, place, claims);
  const { fate, retiredAt } = verdictOn(cached, context, place, reason, findings);

  const isOfItsUnit = context.serial === place.serial && place.unit?.positions.includes(context.number) !== false;
  const link = claims.linkOf(place, context.number);
  const isCutOff = (link === 'active' && !isOfItsUnit) || (reason === 'outsideRooms' && hasLeftItsRoom(context, place));
  return { fate, cached, context: { ...context, retiredAt }, place, link: isCutOff ? 'vacant' : link };
}

/** On the bridge of another part of the site, a loan looks the same as an entry that was given a new room. */
function hasLeftItsRoom({ room }: DeviceContext, { entry }: Place): boolean {
  return entry?.room !== undefined && typeof room === 'string' && !isSameText(entry.room, room);
}

function verdictOn(
  cached: CachedDevice,
  context: DeviceContext,
  place: Place,
  reason: RetireReason | undefined,
  findings: Findings,
): Verdict {
  const { claims, answers, unknownRooms } = findings;
  const named = namedRemoval(cached, context, place, findings);
  if (named) {
    return removal(named);
  }
  if (!reason) {
    const action = context.serial === cached.context.serial ? 'keep' : 'hand over';
    return { fate: { action }, retiredAt: undefined };
  }
  const mayBeOfSilentEntry = place.standing === 'gone' && claims.hasUnknownEntry && !place.unit;
  const isHeld = mayBeOfSilentEntry || (reason === 'outsideRooms' && unknownRooms.length > 0);
  return retirement(cached, reason, { isHeld, isSure: answers.hasSearched && claims.areDecided }, findings);
}

function namedRemoval(
  { uuid }: CachedDevice,
  context: DeviceContext,
  place: Place,
  { settings, claims }: Findings,
): RemoveReason | undefined {
  if (!settings.microphones) {
    return 'microphones';
  }
  if (context.kind === 'bay' && !settings.bays) {
    return 'bays';
  }
  const isOneOfTwo = claims.ownersOf(context.serial, context.number).length > 1;
  if (isOneOfTwo && isNamedInExclude(formerSerialOf(uuid), settings)) {
    return 'excluded';
  }
  // To leave out a dead unit does not take the accessories from its successor.
  const hasSuccessor =
    place.standing === 'listed' && place.serial !== context.serial && !isNamedInExclude(place.serial, settings);
  const mayGetOne = claims.awaitsNewEntry && !place.unit;
  return isExcluded(context, settings) && !hasSuccessor && !mayGetOne ? 'excluded' : undefined;
}

function whyUnwanted(context: DeviceContext, place: Place, { settings, claims }: Findings): RetireReason | undefined {
  const { standing, serial, unit } = place;
  if (isDisplaced(place, context.number, claims)) {
    return 'displaced';
  }
  if (standing === 'gone') {
    return context.origin === null ? 'discoveryOff' : 'notListed';
  }
  if (isInRooms(place.room, settings.rooms) === false) {
    return 'outsideRooms';
  }
  if (serial !== context.serial && isNamedInExclude(serial, settings)) {
    return 'successorExcluded';
  }
  if (!place.includes(context.number)) {
    return 'otherRoom';
  }
  const hasAnswered = unit !== undefined && claims.hasItsUnit(place);
  const lacksPosition = hasAnswered ? !unit.positions.includes(context.number) : context.lacksPosition;
  return lacksPosition ? 'noSuchPosition' : undefined;
}

/** An entry whose unit is another's for now keeps its accessories, unless the two are one place. */
function isDisplaced(place: Place, position: number, claims: Claims): boolean {
  const [owner] = claims.ownersOf(place.serial, position);
  if (!owner || claims.owns(place, position)) {
    return false;
  }
  const isOnePlace = owner.entry?.key === place.entry?.key && isSameText(owner.room, place.room);
  return place.standing !== 'listed' || (isOnePlace && owner.entry?.replaces !== undefined);
}

function updated(former: DeviceContext, place: Place, claims: Claims): DeviceContext {
  const context = { ...former, ...(claims.recordOf(place) ?? recordIn(former)) };
  const { unit } = place;
  if (unit?.serial !== context.serial) {
    return context;
  }
  const ofUnit = { model: unit.model, firmware: unit.firmware ?? former.firmware, hasBattery: unit.hasBattery };
  // A switch that is in somebody's scenes stays, even if it cannot work.
  const hasMute = former.hasMute || unit.hasMute === true;
  const lacksPosition = !unit.positions.includes(former.number) || undefined;
  const ofPack = unit.serial === former.serial ? {} : { battery: null, low: false };
  return { ...context, ...ofUnit, ...ofPack, hasMute, lacksPosition };
}

function additionsFor(place: Place, findings: Findings): DeviceStep[] {
  const { settings, claims, answers } = findings;
  const { unit, standing, room } = place;
  const record = claims.recordOf(place);
  const isWanted = settings.microphones && standing !== 'gone' && isInRooms(room, settings.rooms) === true;
  if (!unit || record?.serial !== unit.serial || !isWanted || (unit.kind === 'bay' && !settings.bays)) {
    return [];
  }
  const { serial, kind, model, firmware, hasBattery, hasMute = true } = unit;
  const numbers = unit.positions.filter(
    (number) => claims.owns(place, number) && !isExcluded({ serial, kind, number }, settings),
  );
  // Until the search is over, it is not known how many microphones need a seat, or whose successor a discovered unit is.
  const mayBeSuccessor = standing === 'discovered' && settings.entries.length > 0;
  const waitsForSearch = !answers.hasSearched && (kind === 'bay' || mayBeSuccessor);

  return numbers.map((number) => {
    const names = { name: '', plainName: '' };
    const details = { model, firmware, hasBattery, hasMute, battery: null, low: false };
    const context: DeviceContext = { version: CONTEXT_VERSION, ...record, kind, number, ...names, ...details };
    const isEarly = waitsForSearch || !isRead(place, unit, context);
    return { fate: { action: 'add' }, context, place, link: claims.linkOf(place, number), isEarly };
  });
}

/** A new accessory waits a moment for what its name and its services depend on, so that neither flips. */
function isRead(place: Place, unit: Unit, context: DeviceContext): boolean {
  const hasAll = unit.hasMute !== undefined && place.room !== undefined && plainNameOf(place, context) !== undefined;
  return hasAll || unit.hasHadItsTime;
}
