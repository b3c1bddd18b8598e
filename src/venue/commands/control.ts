// `venue.control`: an action, and the states that it leaves.
import { now } from '../../connection/timing';
import type { Value } from '../../protocol/value';
import type { Docks } from '../live/docks';
import { endOfBriefRead, readValues } from '../live/read-values';
import type { Readings } from '../live/readings';
import { Pacer } from '../pacing';
import { doneOf, errorsOf } from '../scope/outcomes';
import type { Target } from '../scope/targets';
import type { ControlResult } from '../types';
import { type Effect, perform } from './actions';
import type { Command, Step } from './command';
import type { Pauses } from './pauses';
import { readDocksOnce } from './read-docks';
import { ResultFirst } from './result-first';
import { stateFromMemory, statesOf } from './result-states';

/** From this round trip on, the values around a result would take far longer than the action itself. */
const SLOW_MS = 200;
const NOTHING: ReadonlyMap<string, Value> = new Map();

export async function control(command: Command, docks: Docks, pauses: Pauses): Promise<ControlResult> {
  if (command.action === 'read') {
    return read(command, docks);
  }
  const resultFirst = new ResultFirst();
  try {
    const outcomes = await command.run(writingStep(docks, pauses, resultFirst));
    return { states: await statesOf(doneOf(outcomes), docks.ifWatched), errors: errorsOf(outcomes) };
  } finally {
    resultFirst.end();
  }
}

async function read(command: Command, docks: Docks): Promise<ControlResult> {
  const outcomes = await command.run(readOnce);
  const results = doneOf(outcomes);
  const index = await readDocksOnce(results, command.selection.roster, docks.ifWatched, command.turn.deadline);
  return { states: await statesOf(results, index), errors: errorsOf(outcomes) };
}

/** A device that has given some of its values counts as read. */
async function readOnce({ member, positions, overrides }: Target): Promise<Effect> {
  const { values, error } = await readValues(member, { positions, rf: true }, overrides);
  if (values.size === 0) {
    return { done: [], values, error };
  }
  return { done: positions, values, error: error?.code === 'mismatch' ? error : undefined };
}

/** Writes, and takes the other values from memory if somebody watches the device; else from a brief read. */
function writingStep(docks: Docks, pauses: Pauses, resultFirst: ResultFirst): Step {
  const pacer = new Pacer();
  return async (target, action, place) => {
    resultFirst.hold(target.member.feed);
    const wasSlow = isSlow(target);
    const isOfPauses = action === 'pause' || action === 'resume';
    const effect = await (isOfPauses ? pauses[action](target, place?.earlier) : perform(target, action));
    place?.release();
    const { done, values: written = NOTHING, error } = effect;
    if (done.length === 0 || action === 'standby') {
      return { done, error };
    }

    // One slow answer may only mean that this process was busy.
    const isSlowLink = wasSlow && isSlow(target);
    // A power-off changes more than it has written, and the notifications may still be on their way.
    const readings = action === 'power-off' ? undefined : inMemory(target, written, isSlowLink);
    if (readings) {
      const states = done.map((position) => stateFromMemory(target.member, readings, position, docks.ifWatched));
      return { done, states, error };
    }
    const values = await readAfter(target, pacer);
    return { done, values: new Map([...values, ...written]), error };
  };
}

function isSlow({ member }: Target): boolean {
  return (member.open().roundTripMs ?? 0) >= SLOW_MS;
}

/** What is known without asking, if that is enough. On a slow link, the mutes alone are enough. */
function inMemory(target: Target, written: ReadonlyMap<string, Value>, isSlowLink: boolean): Readings | undefined {
  const { member, positions } = target;
  const readings = member.feed.readingsWith(written);
  if (member.feed.hasValuesFor({ positions })) {
    return readings;
  }
  const hasMutes = written.size > 0 && positions.every((channel) => typeof readings?.muted(channel) === 'boolean');
  return isSlowLink && hasMutes ? readings : undefined;
}

/** Its time runs while it waits for its turn, since the result of the action is waiting too. */
function readAfter({ member, positions, overrides }: Target, pacer: Pacer): Promise<Map<string, Value>> {
  const deadline = endOfBriefRead(overrides.deadline);
  return pacer.run(async () => {
    const values = new Map<string, Value>();
    if (now() < deadline) {
      await readValues(member, { positions }, { ...overrides, deadline }, values);
    }
    return values;
  });
}
