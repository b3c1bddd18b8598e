// Turns the results of a command into states.
import { LOOKUP_MS, now } from '../../connection/timing';
import type { Docks } from '../live/docks';
import { Readings } from '../live/readings';
import { deviceState, positionState } from '../live/states';
import type { Done } from '../scope/outcomes';
import { positionOf, type State, WHOLE_DEVICE } from '../state';
import type { Effect } from './actions';

const TIME_FOR_CHARGERS_MS = 2 * LOOKUP_MS;

/** An entry on which an action was done. */
export type Result = Done<Effect>;

export function readingsOf({ target, value: { values } }: Result): Readings | undefined {
  const { catalog } = target.member;
  return values && catalog && new Readings(catalog, values);
}

/** A state for each channel or bay on which the action was done. */
export function statesOf(result: Result, docks: Docks | undefined): State[] {
  const { member } = result.target;
  const readings = readingsOf(result);
  return result.value.done.map((position) =>
    position === WHOLE_DEVICE ? deviceState(member, readings) : positionState(member, readings, position, docks),
  );
}

/** A unit that two entries have led to is given once. One that rooms share has a state of its own in each. */
export function withoutRepeats(states: readonly State[]): State[] {
  const byPlace = new Map<string, State>();
  for (const [i, state] of states.entries()) {
    const part = state.kind === 'device' ? `in ${state.room}` : positionOf(state);
    byPlace.set(`${state.serial ?? `unknown ${i}`} ${part}`, state);
  }
  return [...byPlace.values()];
}

/** A microphone without a link may sit in any charger, and a bay may hold the microphone of any receiver. */
export async function readDocksFor(results: readonly Result[], docks: Docks, deadline: number): Promise<void> {
  const overrides = { deadline: Math.min(deadline, now() + TIME_FOR_CHARGERS_MS) };
  const chargers = results.filter(({ target }) => target.member.catalog?.positionKind === 'bay');
  if (!docks.isWatched) {
    for (const charger of chargers) {
      docks.note(charger.target.member, readingsOf(charger));
    }
  }

  const reads: Promise<void>[] = [];
  if (results.some(hasMicrophoneToLookFor)) {
    const alreadyRead = new Set(results.map(({ target }) => target.member));
    reads.push(docks.readChargers(overrides, alreadyRead));
  }
  if (chargers.some((charger) => holdsNamelessMicrophone(charger, docks))) {
    reads.push(docks.readNames(overrides));
  }
  await Promise.all(reads);
}

function hasMicrophoneToLookFor(result: Result): boolean {
  const readings = readingsOf(result);
  const { transmitters } = result.target.member;
  return result.value.done.some((channel) => readings?.linked(channel) === false && Boolean(transmitters[channel - 1]));
}

function holdsNamelessMicrophone(result: Result, docks: Docks): boolean {
  const readings = readingsOf(result);
  return result.value.done.some((bay) => {
    const transmitter = readings?.fact('docked', bay) ? readings.fact('transmitter', bay) : undefined;
    return Boolean(transmitter) && !docks.nameOf(transmitter);
  });
}
