import type { Logging } from 'homebridge';
import { type EntryStatus, formatEndpoint, listSome, printable, quote } from '../src';
import { isOnlyFoundAndSecure, isSupported } from './answers';
import { formerSerialOf, MAX_ACCESSORIES } from './names';
import { labelOf } from './plan/places';
import { removalTimeOf } from './plan/retirement';
import { transitionOf } from './plan/transition';
import {
  isRoomStep,
  isWanted,
  type Plan,
  type PlannedStep,
  type Remark,
  type RemoveReason,
  type RetireReason,
} from './plan/types';

const MOST_ROOMS_LISTED = 60;

const REASONS: Record<RetireReason | RemoveReason, string> = {
  notListed: 'its device is not in the settings',
  discoveryOff: 'its device was discovered, and "discover" is false',
  outsideRooms: 'its room is not among "rooms"',
  displaced: 'another accessory has its unit or its room now',
  noSuchPosition: 'the unit that is there now has no such channel or bay',
  otherRoom: 'its channel or bay is in another room now',
  successorExcluded: 'the unit that is to take it over is excluded',
  roomGone: 'no device is in its room',
  roomsNotAsked: '"roomAccessories" is not in the settings',
  excluded: 'it is excluded',
  bays: '"bays" is false',
  microphones: '"microphones" is false',
  roomAccessories: '"roomAccessories" is false',
  identifySwitches: '"identifySwitches" is not "separate"',
  nothingToIdentify: 'its microphones or bays are excluded',
  bridgeFull: 'a switch needs its place on the full bridge',
  expired: 'it has been retired for seven days',
};

/** Logs what a plan has changed, and once for as long as it lasts, what needs the owner. */
export class PlanLog {
  private standing = new Set<string>();

  constructor(private readonly log: Logging) {}

  /** Until `hasSearched`, a device that was found may yet turn out to be listed. */
  tell({ steps, remarks }: Plan, statuses: readonly EntryStatus[], hasSearched: boolean): void {
    for (const line of new Set(steps.flatMap(changesIn))) {
      this.log.info('%s', printable(line));
    }
    const warnings = new Set([
      ...steps.flatMap(warningsAbout),
      ...remarks.map(textOf),
      ...statuses.flatMap(ifUnsupported),
      ...(hasSearched ? statuses.filter(isOnlyFoundAndSecure).map(adviceToList) : []),
    ]);
    for (const line of warnings) {
      if (!this.standing.has(line)) {
        this.log.warn('%s', printable(line));
      }
    }
    this.standing = warnings;
  }
}

function changesIn(step: PlannedStep): string[] {
  const { fate, context, cached, serialNumber } = step;
  if (fate.action === 'remove') {
    return [`Removed ${context.name}: ${REASONS[fate.reason]}.`];
  }
  if (!cached) {
    return [`Added ${context.name} (${serialNumber}).`];
  }
  const { isReinstated, handOver, move } = transitionOf(cached, step);
  const lines: string[] = [];
  if (isReinstated) {
    lines.push(`${context.name} is no longer retired.`);
  }
  if (handOver && !isRoomStep(step)) {
    const { place } = step;
    const successor = `${labelOf(place)} (${place.entry?.key}), serial ${handOver.to},`;
    lines.push(`${successor} takes over the accessories of ${handOver.from}, with their rooms and scenes.`);
  }
  if (move && context.kind !== 'identify') {
    lines.push(`${cached.context.name} goes from ${move.from} to ${move.to}, with its scenes.`);
  }
  return lines;
}

function warningsAbout(step: PlannedStep): string[] {
  const { fate, context, cached } = step;
  if (fate.action === 'retire') {
    const date = dateOf(removalTimeOf(context));
    const condition = fate.isHeld ? ', but not while a setting is wrong or an entry has never answered' : '';
    return [
      `${context.name} is retired: ${REASONS[fate.reason]}. It goes with its scenes on ${date}${condition}. ` +
        `To keep it, correct the settings. To remove it now, put "${formerSerialOf(cached?.uuid ?? '')}" in "exclude".`,
    ];
  }
  const hasLostItsUnit = isWanted(step) && !isRoomStep(step) && step.link === 'vacant' && step.place.unit;
  if (hasLostItsUnit) {
    const { place } = step;
    return [
      `The accessories of ${labelOf(place)} show "No Response": its unit, serial ${place.serial}, has gone to another entry. ` +
        'Give each entry the host and serial of the unit that stands in its room.',
    ];
  }
  return [];
}

/** In the machine's time zone, as 2026-12-31. */
function dateOf(time: number): string {
  const date = new Date(time);
  const twoDigits = (number: number): string => String(number).padStart(2, '0');
  return `${date.getFullYear()}-${twoDigits(date.getMonth() + 1)}-${twoDigits(date.getDate())}`;
}

function textOf(remark: Remark): string {
  switch (remark.kind) {
    case 'bridgeFull':
      return (
        `HomeKit allows ${MAX_ACCESSORIES} accessories on a bridge, so no more are added. Rooms and microphones come first. ` +
        'Use "roomAccessories" without "microphones", leave some out with "bays" or "exclude", or split the venue over ' +
        'several bridges: give each its own SennheiserSSC block with its own "rooms" and "_bridge".'
      );
    case 'noSuchRooms': {
      const existing =
        remark.rooms.length > 0
          ? `The rooms are ${listSome(remark.rooms, MOST_ROOMS_LISTED)}.`
          : 'No device has a room.';
      return `No room matches ${remark.wanted.map(quote).join(' or ')} in "rooms". ${existing}`;
    }
    case 'inNoRoom':
      return `No room's switch reaches ${listSome(remark.devices)}. Give each an entry with a room.`;
    case 'couldBeAnywhere':
      return `Every room's switch fails, since these could be in any room: ${listSome(remark.devices)}. Give each its room, or delete its entry.`;
    case 'undecided':
      return `Accessories that seem unwanted are not retired while a setting or an entry cannot be read. There are ${remark.count}.`;
    case 'rowsLeftOut':
      return `These rows are left out, since "exclude" has their address: ${listSome(remark.rows)}.`;
    case 'otherUnit':
      return (
        `Another unit, serial ${remark.serial}, answers at the address of ${remark.device}. ` +
        'If it is the successor, write that serial into the entry, and it takes over the scenes.'
      );
    case 'nothingWanted':
      return '"microphones" is false and "roomAccessories" is not true, so there are no accessories. Set one of them to true.';
  }
}

function adviceToList({ model, serial, entry }: EntryStatus): string {
  return (
    `The ${model ?? 'device'} with serial ${serial} at ${formatEndpoint(entry)} needs a password, which only a listed host gets. ` +
    'To have it in HomeKit, list it with that host in the settings, and give its password for third-party access. ' +
    'Otherwise put its serial in "exclude".'
  );
}

function ifUnsupported(status: EntryStatus): string[] {
  if (status.origin !== 'listed' || !status.info || isSupported(status)) {
    return [];
  }
  return [
    `${status.description} is no receiver, charger or ceiling microphone with a serial number that this plugin knows, so it gets no accessory.`,
  ];
}
