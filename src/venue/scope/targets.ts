// Finds out what a call means of one entry. Unlike `Selection`, it asks the device where that is needed.
import { CALL_MS, now } from '../../connection/timing';
import { nextOrder } from '../../connection/write-queues';
import type { CallOverrides } from '../../device/call';
import { DEFAULT_PORT, isSecureHost } from '../../protocol/endpoint';
import { revise, sscError, type SscError, textOf, withAdvice } from '../../protocol/error';
import { readValues } from '../live/read-values';
import { hostDisputeOf } from '../roster/disputes';
import type { Member } from '../roster/member';
import type { Selection } from './selection';

/** A device that is known to be away gets one try of this length. */
const QUICK_TRY_MS = 400;
/** A call that has to ask before it writes keeps this much of its time for the write. */
const TIME_FOR_THE_WRITE_MS = 1100;
const FIRST_HIGH_PORT = 1024;
const GIVE_IT_A_ROOM = 'It could be in any room. Give it a room in its entry, or exclude it.';
const HAS_NOT_SAID = revise(
  sscError('timeout', 'it has not said its room or the names of its microphones.', 'Try again.'),
  { deviceAnswers: true },
);

/** A call's place among all calls, and the end of its time. */
export interface Turn {
  order: number;
  deadline: number;
}

/** An entry in the scope of a call. */
export interface Target {
  member: Member;
  /** Its channels or bays that are surely meant. */
  positions: readonly number[];
  /** The scope names none of them, but the entry. */
  wholeEntry: boolean;
  /** Of the targets that lead to one unit, it is the one for what concerns no channel. */
  speaksForDevice: boolean;
  /** For each read and write on its behalf. */
  overrides: CallOverrides & Turn;
  /** Why it cannot be reached, if it cannot. */
  error?: SscError;
  /** It cannot be reached, and only may be in the scope. */
  maybeInScope?: boolean;
  /** Why further channels of it may be meant, and are left alone. */
  doubt?: SscError;
}

export function newTurn(): Turn {
  return { order: nextOrder(), deadline: now() + CALL_MS };
}

/** The same place in the order, with all its time, for a device that has had to wait for others. */
export function withFullTime({ order }: Turn): Turn {
  return { order, deadline: now() + CALL_MS };
}

/** When the questions before a write have to be over. */
export function endOfQuestions({ deadline }: Turn): number {
  return deadline - TIME_FOR_THE_WRITE_MS;
}

export function isKnownEnough(selection: Selection, member: Member): boolean {
  const lacksRoom = selection.scope.needsRoom && member.mustBeAskedForRoom;
  return member.status === 'online' && !lacksRoom && !lacksNames(selection, member);
}

/** Asks for what the scope depends on. Gives why that has failed, if it has. */
export async function askDevice(selection: Selection, member: Member, turn: Turn): Promise<SscError | undefined> {
  const deadline = member.isAway ? Math.min(turn.deadline, now() + QUICK_TRY_MS) : turn.deadline;
  const failure = await member.waitUntilIdentified({ withRoom: selection.scope.needsRoom, deadline });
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

/** `failure` is from `askDevice`. */
export function toTarget(selection: Selection, member: Member, turn: Turn, failure: SscError | undefined): Target {
  const { scope } = selection;
  const isMeant = selection.meansDeviceOf(member);
  const positions = selection.positionsOf(member);
  // If the scope names a serial, the call must prove it, so that no other unit at that address is touched.
  const serial = scope.needsSerial ? member.serial : undefined;
  const wholeEntry = selection.meansWhole(member);
  const overrides = { order: turn.order, deadline: turn.deadline, serial };
  const target: Target = { member, positions, wholeEntry, speaksForDevice: true, overrides };

  const hasDoubts = scope.namesPositions && (selection.possiblePositionsOf(member)?.length ?? 0) > positions.length;
  const isReached = member.status === 'online' && isMeant === true;
  if (isReached && !hasDoubts) {
    return target;
  }
  const error = hostDisputeOf(member) ?? whyUnreachable(selection, member, failure);
  if (isReached && positions.length > 0) {
    return { ...target, doubt: error };
  }
  return { ...target, maybeInScope: isMeant === undefined, error };
}

function lacksNames(selection: Selection, member: Member): boolean {
  if (!selection.scope.needsNames || member.status !== 'online') {
    return false;
  }
  return selection.meansDeviceOf(member) === true && !member.feed.currentValues({ only: ['name'] });
}

function whyUnreachable(selection: Selection, member: Member, failure: SscError | undefined): SscError {
  const device = member.open();
  // The failure may say that its silence proves nothing, as after a stall of this process.
  const mayBeThere = member.status === 'connecting' && failure !== undefined && textOf(failure).deviceAnswers;
  // A device that is online has only kept its room or its names to itself.
  const cause = member.status === 'online' || mayBeThere ? (failure ?? HAS_NOT_SAID) : device.offlineError;
  const couldBeAnywhere = selection.scope.needsRoom && member.room === undefined;
  const advice = [adviceOnPort(member), couldBeAnywhere ? GIVE_IT_A_ROOM : undefined].filter(Boolean).join(' ');
  const error = device.explain(cause);
  return member.withDevice(advice ? withAdvice(error, advice) : error);
}

function adviceOnPort({ isFromInventory, catalog, entry: { host, port } }: Member): string | undefined {
  const mayBeOfSwitch =
    isFromInventory && !catalog && port !== DEFAULT_PORT && !isSecureHost(host) && port < FIRST_HIGH_PORT;
  return mayBeOfSwitch
    ? `Its row gives port ${port}, and devices use ${DEFAULT_PORT}. If that is the port of a switch, rename the column.`
    : undefined;
}
