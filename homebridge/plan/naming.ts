// The names of accessories. One that has a name keeps it until its entry or its device is really called something else.
import { fold, groupBy } from '../../src';
import type { DeviceContext } from '../context';
import { accessoryName, cleanName, isSameName, lettersOf, type Slot } from '../names';
import { isSameText } from './filters';
import { type DeviceStep, isRoomStep, isWanted, type Place, type Step } from './types';

/** The plain name of a successor, until that has been read. */
const NOT_NOTED = '';

/** What its entry and its device call it. Nothing while a part of that has not been read. */
export function plainNameOf({ entry, unit }: Place, slot: Slot): string | undefined {
  const label = entry?.name ?? unit?.name;
  if (unit?.serial !== slot.serial || label === undefined || label === null) {
    return undefined;
  }
  const channelName = unit.microphoneNames[slot.number - 1];
  const needsChannelName = slot.kind === 'microphone' && unit.positions.length > 1;
  if (needsChannelName && channelName === undefined) {
    return undefined;
  }
  return accessoryName(label, slot, channelName ?? null, unit.positions.length);
}

/** Fills in the names in the contexts of the steps, which are to be those that stay on the bridge. */
export function giveNames(steps: readonly Step[], places: readonly Place[]): void {
  const ofDevices = steps.filter((step): step is DeviceStep => !isRoomStep(step));
  const toBeNamed = new Set<DeviceStep>();
  for (const step of ofDevices) {
    const needsNewName = notePlainName(step);
    if (needsNewName) {
      toBeNamed.add(step);
    }
  }
  const named = steps.filter((step) => isRoomStep(step) || !toBeNamed.has(step));
  const taken = new Set(named.map(lettersOfName));
  const placesByLabel = groupBy(toBeNamed.size > 0 ? places : [], foldedLabelOf);

  for (const step of toBeNamed) {
    const { context, place } = step;
    const namesakes = placesByLabel.get(foldedLabelOf(place) ?? '') ?? [];
    const hasNamesakeElsewhere = namesakes.some(({ room }) => !isSameText(room, place.room));
    context.name = firstFreeName(hasNamesakeElsewhere ? withRoom(context) : context.plainName, taken);
    taken.add(lettersOfName(step));
  }
  nameIdentifySwitches(ofDevices);
}

function lettersOfName({ context }: Step): string {
  return lettersOf(context.name);
}

function foldedLabelOf({ entry, unit, remembered, standing }: Place): string | undefined {
  const label = entry?.name ?? unit?.name ?? remembered?.record.deviceName;
  return label && standing !== 'gone' ? fold(label) : undefined;
}

/** Brings the plain name in the step's context up to date, and gives whether the accessory needs a new name. */
function notePlainName(step: DeviceStep): boolean {
  const { context, place, cached, link } = step;
  const plainName = plainNameOf(place, context);
  if (!cached) {
    context.plainName = plainName ?? fallbackNameOf(place, context);
    return true;
  }

  const former = cached.context;
  if (inheritsName(former, context)) {
    context.plainName = NOT_NOTED;
  }
  const isFirstOfUnit = context.plainName === NOT_NOTED;
  const isCurrent = isWanted(step) && link === 'active' && place.standing !== 'gone';
  if (isCurrent && plainName !== undefined) {
    context.plainName = plainName;
  }
  if (former.name === former.plainName && isSameName(former.name, context.plainName)) {
    // At most its marks have changed, so it is not told apart anew.
    context.name = context.plainName;
    return false;
  }
  const bearsFormerRoom = !isSameText(former.room, context.room) && bearsItsRoom(former);
  return !isFirstOfUnit && (context.plainName !== former.plainName || bearsFormerRoom);
}

function fallbackNameOf({ entry, unit }: Place, slot: Slot): string {
  return accessoryName(entry?.name ?? unit?.name ?? unit?.model ?? '', slot, null, unit?.positions.length ?? 1);
}

/** A successor takes the name of the place, whatever it calls itself, unless the entry was given another name as well. */
function inheritsName(former: DeviceContext, { serial, origin }: DeviceContext): boolean {
  const isRenamed =
    origin?.name !== undefined && origin.replaces !== former.serial && origin.name !== former.origin?.name;
  return serial !== former.serial && !isRenamed;
}

function bearsItsRoom(context: DeviceContext): boolean {
  const name = withRoom(context);
  return name !== context.plainName && context.name.startsWith(name);
}

function withRoom({ plainName, room }: DeviceContext): string {
  const isInName = !room || ` ${fold(plainName)} `.includes(` ${fold(cleanName(room))} `);
  return isInName ? plainName : cleanName(room, plainName);
}

function firstFreeName(name: string, taken: ReadonlySet<string>): string {
  let free = name;
  for (let count = 2; taken.has(lettersOf(free)); count++) {
    free = cleanName(name, `No. ${count}`);
  }
  return free;
}

function nameIdentifySwitches(steps: readonly DeviceStep[]): void {
  const byUnit = groupBy(steps, ({ context }) => (context.kind === 'identify' ? undefined : context.serial));
  for (const step of steps.filter(({ context }) => context.kind === 'identify')) {
    const { context, place } = step;
    const isOfOtherShare = (other: DeviceStep): boolean => isWanted(step) && isWanted(other) && other.place.isShared;
    const siblings =
      byUnit.get(context.serial)?.filter((other) => other.place === place || isOfOtherShare(other)) ?? [];
    const names = siblings.map((sibling) => [sibling.context.number, cleanName(sibling.context.name, 'Identify')]);
    context.switches = Object.fromEntries(names) as Record<string, string>;
  }
}
