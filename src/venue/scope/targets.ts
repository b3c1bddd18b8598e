// Finds out which devices a call is for. Unlike `Selection`, it asks a device where that is needed.
import { CALL_MS, now } from '../../connection/timing';
import { nextOrder } from '../../connection/write-queues';
import type { CallOverrides } from '../../device/call';
import { type SscError, withAdvice } from '../../protocol/error';
import { readValues } from '../live/read-values';
import type { Member } from '../roster/member';
import { explainNoMatch } from './no-match';
import type { Selection } from './selection';

/** A device that is known to be away gets one try of this length. */
const QUICK_TRY_MS = 400;
const GIVE_IT_A_ROOM = 'It could be in any room. Give it a room in its entry, or exclude it.';

/** A call's place among all calls, and the end of its time. */
export interface Turn {
  order: number;
  deadline: number;
}

/** A device in the scope of a call. */
export interface Target {
  member: Member;
  /** Its channels or bays that are meant. */
  positions: readonly number[];
  /** The scope names none of them, but the device. */
  wholeDevice: boolean;
  /** For each read and write on its behalf. */
  overrides: CallOverrides & Turn;
  /** Why it cannot be reached, if it cannot. */
  error?: SscError;
  /** It cannot be reached, and only may be in the scope. */
  maybeInScope?: boolean;
}

export interface Visited<T> {
  results: T[];
  invalidEntries: SscError[];
}

export function newTurn(): Turn {
  return { order: nextOrder(), deadline: now() + CALL_MS };
}

/** Calls `use` if the member is in the scope: at once for a device that answers and needs no question. */
export async function withTarget<T>(
  selection: Selection,
  member: Member,
  turn: Turn,
  use: (target: Target) => T | Promise<T>,
): Promise<T | undefined> {
  const isKnownEnough = member.status === 'online' && !lacksRoom(selection, member) && !lacksNames(selection, member);
  const failure = isKnownEnough ? undefined : await askDevice(selection, member, turn);
  const target = toTarget(selection, member, turn, failure);
  return target && use(target);
}

/** Calls `use` for each device of the scope. Throws if there is none. */
export async function visitTargets<T>(
  selection: Selection,
  turn: Turn,
  use: (target: Target) => T | Promise<T>,
): Promise<Visited<T>> {
  const visit = async (target: Target): Promise<{ target: Target; result: T } | undefined> =>
    selection.countsAsPrimary(target.member) ? { target, result: await use(target) } : undefined;
  const visits = await Promise.all(selection.candidates().map((member) => withTarget(selection, member, turn, visit)));
  const results = dropNeedlessMaybes(visits, selection).map(({ result }) => result);
  const invalidEntries = selection.invalidEntries();
  if (results.length + invalidEntries.length === 0) {
    throw explainNoMatch(selection);
  }
  return { results, invalidEntries };
}

/**
 * A device that has never answered may have any serial or name, so it counts as a failure of a scope that gives one.
 * That is needless once as many devices have been found as the scope names.
 */
export function dropNeedlessMaybes<T extends { target: Target }>(
  visits: readonly (T | undefined)[],
  { scope }: Selection,
): T[] {
  const all = visits.filter((visit) => visit !== undefined);
  const { serials, devices } = scope.conditions;
  const certain = all.filter(({ target }) => !target.maybeInScope);
  const hasFoundAll = [...serials, ...devices].some((named) => certain.length >= named.length);
  return hasFoundAll ? certain : all;
}

function needsRoom({ scope }: Selection): boolean {
  return scope.conditions.rooms.length > 0;
}

function lacksRoom(selection: Selection, member: Member): boolean {
  return needsRoom(selection) && member.mustBeAskedForRoom;
}

function lacksNames(selection: Selection, member: Member): boolean {
  if (!selection.scope.needsNames || member.status !== 'online') {
    return false;
  }
  return selection.meansDeviceOf(member) === true && !member.feed.currentValues({ only: ['name'] });
}

/** Asks for what the scope depends on. Gives why that has failed, if it has. */
async function askDevice(selection: Selection, member: Member, turn: Turn): Promise<SscError | undefined> {
  const deadline = member.isAway ? Math.min(turn.deadline, now() + QUICK_TRY_MS) : turn.deadline;
  const failure = await member.waitUntilIdentified({ withRoom: needsRoom(selection), deadline });
  if (!lacksNames(selection, member)) {
    return failure;
  }
  const { error } = await readValues(member, { only: ['name'] }, turn);
  // The names from before may belong to other channels by now.
  if (error) {
    member.names = [];
  }
  return error;
}

function toTarget(selection: Selection, member: Member, turn: Turn, failure: SscError | undefined): Target | undefined {
  const isMeant = selection.meansDeviceOf(member);
  if (isMeant === false || selection.lacksPositions(member)) {
    return undefined;
  }
  const { scope, roster } = selection;
  const positions = selection.positionsOf(member);
  // If the scope names a serial, the call must prove it, so that no other unit at that address is touched.
  const serial = scope.conditions.serials.length > 0 ? member.serial : undefined;
  const target: Target = { member, positions, wholeDevice: !scope.namesPositions, overrides: { ...turn, serial } };

  const hasUnknownNames = scope.needsNames && (selection.possiblePositionsOf(member)?.length ?? 0) > positions.length;
  if (member.status === 'online' && isMeant && !hasUnknownNames) {
    return target;
  }
  return {
    ...target,
    maybeInScope: isMeant === undefined,
    error: roster.conflictOf(member) ?? whyUnreachable(selection, member, failure),
  };
}

function whyUnreachable(selection: Selection, member: Member, failure: SscError | undefined): SscError {
  const device = member.open();
  // A device that is online has only kept its room or its names to itself.
  const error = failure && member.status === 'online' ? failure : device.explain(device.offlineError);
  const couldBeAnywhere = needsRoom(selection) && member.room === undefined;
  return member.withDevice(couldBeAnywhere ? withAdvice(error, GIVE_IT_A_ROOM) : error);
}
