import { invalid, revise, type SscError } from '../../protocol/error';
import { byName, fold, listSome, nearest, quote } from '../../protocol/text';
import type { Member } from '../roster/member';
import type { Action } from '../state';
import { givenOf, isAboutPositions } from './conditions';
import type { ParsedScope } from './parsed-scope';
import type { Selection } from './selection';

const MOST_LISTED = 20;

/** Says that no device is in the scope, or that none in it can do the action. Lists what exists. */
export function explainNoMatch(selection: Selection, action?: Action): SscError {
  const { scope } = selection;
  const choices = selection.choices();
  // These are meant, but lack the channel or cannot do the action.
  const meant = choices.filter((member) => selection.includes(member));
  const given = quote(scope.given);
  const nothingFits = action
    ? `No device here can do ${action} for ${given}.`
    : `No device here is in the scope ${given}.`;
  if (meant.length > 0) {
    const devices = meant.map((member) => withPositions(member, scope.needsNames));
    return invalid([nothingFits, ...missingPosition(meant, scope)].join(' '), listed('There are', devices).join(' '));
  }

  const reason = [nothingFits, ...outerLimit(scope)].join(' ');
  if (choices.length > 0) {
    return invalid(reason, [...likelyRoom(choices, scope), ...roomsAndDevices(choices, scope)].join(' '));
  }
  if (selection.roster.invalidEntries.size > 0) {
    return invalid(reason, 'Correct the entries that cannot be read.');
  }
  return invalid('The venue has no devices.', 'List some, or switch discovery on.');
}

/** Without a list of what exists. */
export function brieflyNoMatch({ given }: ParsedScope): SscError {
  return invalid(`No device here is in the scope ${quote(given)}.`, 'Check its spelling.');
}

/** Gives the error of an item the fields that a venue's errors have. What was asked for stands in for the device. */
export function aboutItem(error: SscError, { given }: ParsedScope): SscError {
  const { room } = given as { room?: unknown };
  const device = Object.values(given).flat().join(' ');
  return revise(error, {}, { device, serial: null, room: typeof room === 'string' ? room : null });
}

/** One sentence if a message has narrowed a scope that names something itself; else none. */
function outerLimit({ layers: [outer = [], inner] }: ParsedScope): string[] {
  const given = outer.map(givenOf).filter((each) => Object.keys(each).length > 0);
  return inner && given.length > 0
    ? [`Only what lies within ${given.map(quote).join(' or ')} can be chosen here.`]
    : [];
}

/** One sentence if a single room is named, and others are close to it; else none. */
function likelyRoom(members: readonly Member[], scope: ParsedScope): string[] {
  const [wanted, another] = scope.limitsOf('room') ?? [];
  const rooms = [...new Set(members.flatMap(({ room }) => room ?? []))];
  if (
    wanted === undefined ||
    another !== undefined ||
    rooms.some((room) => fold(room) === wanted || scope.coversRoom(room))
  ) {
    return [];
  }
  const inBuildings = rooms.filter((room) => room.toLowerCase().endsWith(` ${wanted}`)).sort(byName);
  const withoutBuilding = rooms.filter((room) => wanted.endsWith(` ${room.toLowerCase()}`));
  const related = [...inBuildings, ...withoutBuilding];
  const likely = related.length > 0 ? related : [nearest(wanted, rooms) ?? []].flat();
  return likely.length > 0 ? [`Did you mean ${likely.slice(0, MOST_LISTED).map(quote).join(' or ')}?`] : [];
}

function roomsAndDevices(members: readonly Member[], scope: ParsedScope): string[] {
  const namesSerials = scope.needsSerial;
  const rooms = members.flatMap(({ room }) => room ?? []);
  const devices = members.map(({ label, serial }) => (namesSerials ? `${label} (${serial ?? '?'})` : label));
  const lacksRooms = scope.needsRoom && rooms.length === 0;
  return [...(lacksRooms ? ['No device has a room yet.'] : listed('Rooms', rooms)), ...listed('Devices', devices)];
}

/** One sentence, or none. */
function listed(title: string, items: readonly string[]): string[] {
  // Reversed, so that the first spelling of a name is the one that stays.
  const byFolded = new Map(items.toReversed().map((item) => [fold(item), item]));
  const sorted = [...byFolded.values()].sort(byName);
  return sorted.length > 0 ? [`${title}: ${listSome(sorted, MOST_LISTED)}.`] : [];
}

/** "Hall (channel 1 Lectern, 2 Guest)" */
function withPositions(member: Member, withNames: boolean): string {
  const { catalog, label, positions: own = [] } = member;
  if (!catalog || own.length === 0) {
    return label;
  }
  const positions = own.map((position) => {
    const name = catalog.channels > 1 || (withNames && catalog.channels > 0) ? member.nameOf(position) : undefined;
    return name ? `${position} ${name}` : position;
  });
  return `${label} (${catalog.positionKind} ${positions.join(', ')})`;
}

/** One sentence if a single device is meant and lacks the number; else none. */
function missingPosition(meant: readonly Member[], scope: ParsedScope): string[] {
  const only = meant.length === 1 ? meant[0] : undefined;
  const number = scope.layers
    .flat()
    .flatMap(({ conditions }) => conditions)
    .find(isAboutPositions)?.items[0]?.numbers?.[0];
  if (!only?.catalog || number === undefined || only.catalog.positions.includes(number)) {
    return [];
  }
  return [`${only.label} has no ${only.catalog.positionKind} ${number}.`];
}
