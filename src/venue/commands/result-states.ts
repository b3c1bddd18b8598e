// Turns the results of a command into states.
import { now } from '../../connection/timing';
import type { Evidence } from '../attention/evidence';
import { judgeOnce } from '../attention/judge';
import type { DockIndex } from '../live/dock-index';
import { observeDevice, observeMute, observePosition } from '../live/observe';
import { Readings } from '../live/readings';
import { mapInSlices } from '../pacing';
import type { Member } from '../roster/member';
import type { Done } from '../scope/outcomes';
import type { Target } from '../scope/targets';
import { type MicrophoneState, positionOf, type State, WHOLE_DEVICE } from '../state';
import type { Effect } from './actions';

/** An entry on which an action was done. */
export type Result = Done<Effect>;

/** A state that has been judged, with all that it was made of. */
export interface Observation {
  state: State;
  evidence: Evidence;
  member: Member;
  readings: Readings | undefined;
}

export function readingsOf({ target, value: { values } }: Result): Readings | undefined {
  const { catalog } = target.member;
  return values && catalog && new Readings(catalog, values);
}

export function observe(
  member: Member,
  readings: Readings | undefined,
  position: number,
  docks?: DockIndex,
): Observation {
  const evidence =
    position === WHOLE_DEVICE ? observeDevice(member, readings) : observePosition(member, readings, position, docks);
  return { state: judgeOnce(evidence, now()), evidence, member, readings };
}

/** For readings from the feed. Of a microphone that is on, a watch has all the evidence but a mute that was just written. */
export function stateFromMemory(member: Member, readings: Readings, position: number, docks?: DockIndex): State {
  const evidence = member.feed.evidenceOf(position);
  // With a second mute, a command may have read more than the watch has heard.
  if (!evidence?.state.linked || readings.catalog.has('ownMute')) {
    return observe(member, readings, position, docks).state;
  }
  const state = judgeOnce(evidence, now()) as MicrophoneState;
  const { muted, live } = observeMute(member, readings, position);
  state.muted = muted;
  state.live = live;
  state.warnings &&= [...state.warnings];
  return state;
}

/** One for each channel or bay on which the action was done. */
export async function statesOf(results: readonly Result[], docks: DockIndex | undefined): Promise<State[]> {
  const statesOfOne = (result: Result): State[] =>
    result.value.states ?? observeAll(result, result.value.done, docks).map(({ state }) => state);
  const states = await mapInSlices(results, statesOfOne);
  return withoutRepeats(states.flat(), results, (state) => state);
}

/** Likewise, with their evidence. `wantsDeviceState` picks the targets whose device gets one too. */
export async function observationsOf(
  results: readonly Result[],
  docks: DockIndex | undefined,
  wantsDeviceState: (target: Target) => boolean,
): Promise<Observation[]> {
  const observations = await mapInSlices(results, (result) => {
    const { done } = result.value;
    const withDevice = done.length > 0 && wantsDeviceState(result.target);
    return observeAll(result, withDevice ? [WHOLE_DEVICE, ...done] : done, docks);
  });
  return withoutRepeats(observations.flat(), results, ({ state }) => state);
}

function observeAll(result: Result, positions: readonly number[], docks: DockIndex | undefined): Observation[] {
  const readings = readingsOf(result);
  return positions.map((position) => observe(result.member, readings, position, docks));
}

/** A unit that two entries have led to is given once. One that rooms share has a state of its own in each. */
function withoutRepeats<T>(items: T[], results: readonly Result[], stateOf: (item: T) => State): T[] {
  const mayRepeat = new Set(results.map(({ member }) => member.serial)).size < results.length;
  if (!mayRepeat) {
    return items;
  }
  const byPlace = new Map<string, T>();
  for (const [i, item] of items.entries()) {
    const state = stateOf(item);
    const part = state.kind === 'device' ? `in ${state.room}` : positionOf(state);
    byPlace.set(`${state.serial ?? `unknown ${i}`} ${part}`, item);
  }
  return [...byPlace.values()];
}
