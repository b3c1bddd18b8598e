// The check's problems for what it could not read.
import { revise, type SscError, textOf } from '../../protocol/error';
import { listSome } from '../../protocol/text';
import type { ChargerGroup } from '../live/charger-groups';
import type { DockIndex } from '../live/dock-index';
import type { Member } from '../roster/member';
import type { Failed } from '../scope/outcomes';
import { describeState, offlineState, type State, WHOLE_DEVICE } from '../state';
import type { Problem } from '../types';
import { isOfAnsweringDevice } from './patient-read';
import type { DocksRead } from './read-docks';
import { type Observation, observe } from './result-states';

const MOST_NAMED = 3;

export function problemOfFailure({ member, error }: Pick<Failed, 'member' | 'error'>): Problem {
  const text = textOf(error).summary ?? error.message;
  if (!member) {
    const { device = '', room = null } = error;
    return { problem: 'offline', text, state: offlineState({ serial: null, device, room }) };
  }
  const { state } = observe(member, undefined, WHOLE_DEVICE);
  if (isOfAnsweringDevice(error)) {
    return { problem: 'unknown', text, state };
  }
  // It may have fallen silent too recently to count as offline.
  return { problem: 'offline', text, state: { ...state, attention: ['offline'] } };
}

/** A charger outside the scope is a problem of it if one of its microphones is off, and may be there. */
export function problemsOfChargers(
  observations: readonly Observation[],
  chargers: DocksRead,
  failures: readonly Failed[],
): Problem[] {
  const unfound = observations.filter(isUnfound);
  return [
    ...problemsOfSilentChargers(unfound, chargers),
    ...problemsOfInvalidEntries(unfound, chargers.docks, failures),
  ];
}

function problemsOfSilentChargers(unfound: readonly Observation[], { docks, errors }: DocksRead): Problem[] {
  if (errors.size === 0) {
    return [];
  }
  const mayHold = new Map<Member, State[]>();
  const silentByGroup = new Map<ChargerGroup, Member[]>();
  const silentIn = (group: ChargerGroup): Member[] => {
    const silent = silentByGroup.get(group) ?? group.filter((charger) => errors.has(charger));
    silentByGroup.set(group, silent);
    return silent;
  };
  for (const { state, member } of unfound) {
    for (const charger of new Set(docks.chargers.groupsFor(member).flatMap(silentIn))) {
      const states = mayHold.get(charger) ?? [];
      states.push(state);
      mayHold.set(charger, states);
    }
  }
  return [...mayHold].map(([member, states]) =>
    withMicrophones({ member, error: member.withDevice(errors.get(member)) }, states),
  );
}

function isUnfound({ state }: Observation): boolean {
  return state.kind === 'microphone' && state.linked === false && state.docked === null;
}

/** Where a microphone has no charger, an entry that cannot be read may have been meant for one. */
function problemsOfInvalidEntries(
  unfound: readonly Observation[],
  docks: DockIndex,
  failures: readonly Failed[],
): Problem[] {
  const listed = new Set(failures.map(({ error }) => error.message));
  const invalid = [...docks.roster.invalidEntries.values()].filter(({ error }) => !listed.has(error.message));
  const lacksCharger = ({ member, evidence }: Observation): boolean =>
    Boolean(evidence.packId) && !docks.chargers.groupsFor(member).some(([first]) => first?.catalog);
  const states = invalid.length > 0 ? unfound.filter(lacksCharger).map(({ state }) => state) : [];
  if (states.length === 0) {
    return [];
  }
  return invalid.map(({ error, name, rooms }) =>
    withMicrophones({ error: revise(error, {}, { device: name, room: rooms?.[0] ?? null }) }, states),
  );
}

function withMicrophones(failure: { member?: Member; error: SscError }, states: readonly State[]): Problem {
  const problem = problemOfFailure(failure);
  const names = listSome(states.map(describeState), MOST_NAMED);
  const why = failure.member?.catalog ? `It may hold ${names}.` : `It may be the charger for ${names}.`;
  return { ...problem, text: `${problem.text} ${why}` };
}
