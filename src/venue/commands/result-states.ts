// Turns the results of a command into states.
import { now } from '../../connection/timing';
import type { Evidence } from '../attention/evidence';
import { judgeOnce } from '../attention/judge';
import type { DockIndex } from '../live/dock-index';
import { observeDevice, observePosition } from '../live/observe';
import { Readings } from '../live/readings';
import { mapInSlices } from '../pacing';
import type { Member } from '../roster/member';
import type { Done } from '../scope/outcomes';
import type { Target } from '../scope/targets';
import { positionOf, type State, WHOLE_DEVICE } from '../state';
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

/** One for each channel or bay on which the action was done. `wantsDeviceState` picks the targets whose device gets one too. */
export async function observationsOf(
  results: readonly Result[],
  docks: DockIndex | undefined,
  wantsDeviceState: (target: Target) => boolean = () => false,
): Promise<Observation[]> {
  const observations = await mapInSlices(results, (result) => {
    const { target, value } = result;
    if (value.observations || value.done.length === 0) {
      return value.observations ?? [];
    }
    const readings = readingsOf(result);
    const positions = wantsDeviceState(target) ? [WHOLE_DEVICE, ...value.done] : value.done;
    return positions.map((position) => observe(target.member, readings, position, docks));
  });
  return withoutRepeats(observations.flat());
}

/** A unit that two entries have led to is given once. One that rooms share has a state of its own in each. */
function withoutRepeats(observations: readonly Observation[]): Observation[] {
  const byPlace = new Map<string, Observation>();
  for (const [i, observation] of observations.entries()) {
    const { state } = observation;
    const part = state.kind === 'device' ? `in ${state.room}` : positionOf(state);
    byPlace.set(`${state.serial ?? `unknown ${i}`} ${part}`, observation);
  }
  return [...byPlace.values()];
}
