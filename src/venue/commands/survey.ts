import { now } from '../../connection/timing';
import type { Value } from '../../protocol/value';
import type { Docks } from '../live/docks';
import { readValues } from '../live/read-values';
import { deviceState } from '../live/states';
import { doneOf, type Failed, failuresOf } from '../scope/outcomes';
import type { Selection } from '../scope/selection';
import type { Target } from '../scope/targets';
import type { State } from '../state';
import type { Effect } from './actions';
import { Command } from './command';
import { readDocksFor, readingsOf, type Result, statesOf, withoutRepeats } from './result-states';

/** Each receiver has some fifty values, which on a slow link takes more than one deadline. */
const SURVEY_MS = 45_000;

export interface Survey {
  results: Result[];
  failures: Failed[];
  states: State[];
}

/** Reads all there is to know of a scope, each device's own state too, with all the time that a slow link needs. */
export async function survey(selection: Selection, docks: Docks): Promise<Survey> {
  const until = now() + SURVEY_MS;
  const outcomes = await new Command(selection, 'read').run((target) => readUntil(target, until));
  const results = doneOf(outcomes);
  await readDocksFor(results, docks, until);
  const states = results.flatMap((result) => [...ownStateOf(result), ...statesOf(result, docks)]);
  return { results, failures: failuresOf(outcomes), states: withoutRepeats(states) };
}

/** Goes on for as long as each deadline brings more values. */
async function readUntil({ member, positions, overrides }: Target, until: number): Promise<Effect> {
  const interest = { positions, rf: true };
  const values = new Map<string, Value>();
  let { error } = await readValues(member, interest, overrides, values);
  let countBefore = 0;
  while (error?.code === 'timeout' && values.size > countBefore && now() < until) {
    countBefore = values.size;
    const next = await readValues(member, interest, { serial: overrides.serial }, values);
    error = next.error;
  }
  if (values.size === 0) {
    return { done: [], values, error };
  }
  // A check must not call a device ready that it could read only in part.
  const isCutShort = error?.code === 'timeout' || error?.code === 'mismatch';
  return { done: positions, values, error: isCutShort ? error : undefined };
}

function ownStateOf(result: Result): State[] {
  const { member, wholeEntry } = result.target;
  return wholeEntry && result.value.done.length > 0 ? [deviceState(member, readingsOf(result))] : [];
}
