// `venue.control`: an action, and the states that it leaves.
import type { Value } from '../../protocol/value';
import type { Docks } from '../live/docks';
import { readBriefly, readValues } from '../live/read-values';
import { doneOf, errorsOf } from '../scope/outcomes';
import type { Target } from '../scope/targets';
import type { Action } from '../state';
import type { ControlResult } from '../types';
import { type Effect, perform } from './actions';
import type { Command, Step } from './command';
import type { Pauses } from './pauses';
import { readDocksOnce } from './read-docks';
import { observationsOf } from './result-states';

export async function control(command: Command, docks: Docks, pauses: Pauses): Promise<ControlResult> {
  const isRead = command.action === 'read';
  const writeAndRead: Step = async (target, action, place) => {
    const isOfPauses = action === 'pause' || action === 'resume';
    const effect = await (isOfPauses ? pauses[action](target, place?.earlier) : perform(target, action));
    place?.release();
    return withValuesAfter(target, action, effect);
  };
  const outcomes = await command.run(isRead ? readOnce : writeAndRead);
  const results = doneOf(outcomes);
  const watched = docks.isWatched ? docks.index : undefined;
  const { roster } = command.selection;
  const index = isRead ? await readDocksOnce(results, roster, watched, command.turn.deadline) : watched;
  return { states: observationsOf(results, index).map(({ state }) => state), errors: errorsOf(outcomes) };
}

/** A device that has given some of its values counts as read. */
async function readOnce({ member, positions, overrides }: Target): Promise<Effect> {
  const { values, error } = await readValues(member, { positions, rf: true }, overrides);
  if (values.size === 0) {
    return { done: [], values, error };
  }
  return { done: positions, values, error: error?.code === 'mismatch' ? error : undefined };
}

async function withValuesAfter(target: Target, action: Action, effect: Effect): Promise<Effect> {
  const { done, values: written = [], error } = effect;
  if (done.length === 0 || action === 'standby') {
    return { done, error };
  }
  const values = await valuesAfter(target, action);
  for (const [address, value] of written) {
    values.set(address, value);
  }
  return { done, values, error };
}

/** From memory if somebody watches the device; else by a brief read. */
async function valuesAfter({ member, positions, overrides }: Target, action: Action): Promise<Map<string, Value>> {
  // A power-off changes more than it has written, and the notifications may still be on their way.
  const inMemory = action === 'power-off' ? undefined : member.feed.currentValues({ positions });
  if (inMemory) {
    return inMemory;
  }
  const { values } = await readBriefly(member, { positions }, overrides);
  return values;
}
