import type { Catalog } from '../../catalog/catalog';
import { PRODUCT } from '../../catalog/common';
import type { Role } from '../../catalog/roles';
import { stalledSince } from '../../connection/stalls';
import { FIRST_CONTACT_MS, now } from '../../connection/timing';
import { sameValue, type Value } from '../../protocol/value';
import { hasPoorRadio, POOR_RADIO_MS } from '../attention/judge';
import { DOCK_INTEREST, type DockIndex } from '../live/dock-index';
import { readValues } from '../live/read-values';
import { Readings } from '../live/readings';
import { mapPaced } from '../pacing';
import type { Member } from '../roster/member';
import { doneOf, type Failed, failuresOf, type Outcome } from '../scope/outcomes';
import type { Selection } from '../scope/selection';
import type { Target } from '../scope/targets';
import type { Effect } from './actions';
import { Command } from './command';
import { isOfAnsweringDevice, pauseBetweenTries, readPatiently } from './patient-read';
import { type DocksRead, readDocks } from './read-docks';
import { type Observation, observationsOf, readingsOf, type Result } from './result-states';

/** Even of a watched device, these are read. They show that it is still there, and they are what changes fastest. */
const ALWAYS_READ: readonly Role[] = ['linked', 'docked', 'battery'];

const MOST_ROUNDS = 8;

interface Survey {
  observations: Observation[];
  failures: Failed[];
  chargers: DocksRead;
}

/** Reads all there is to know of a scope, each device's own state too, with all the time that a slow link needs. */
export async function survey(selection: Selection): Promise<Survey> {
  const { results, failures, chargers } = await readScope(selection, readAll);
  const observations = await observationsOf(results, chargers.docks, ({ wholeEntry }) => wholeEntry);
  return { observations, failures, chargers };
}

/** Likewise, but what may be only a moment's trouble is looked at again. A device's fault counts for any of its channels. */
export async function surveyForCheck(selection: Selection): Promise<Survey> {
  const { results, failures, chargers } = await readScope(selection, readUntilSure);
  const current = await mapPaced(results, (result) => withSwitchedOn(result, chargers.docks));
  return { observations: await observationsOf(current, chargers.docks, () => true), failures, chargers };
}

async function readScope(
  selection: Selection,
  read: (target: Target) => Promise<Effect>,
): Promise<{ results: Result[]; failures: Failed[]; chargers: DocksRead }> {
  const outcomes = await readEachOnce(selection, read);
  const results = doneOf(outcomes);
  const failures = failuresOf(outcomes);

  const chargers = await readDocks(results, selection.roster, {
    nextDeadline: () => now() + FIRST_CONTACT_MS,
    failed: new Set(failures.map(({ member }) => member)),
    read: (charger, isStillNeeded) => readPatiently(charger, DOCK_INTEREST, { isNeeded: isStillNeeded }),
  });
  return { results, failures, chargers };
}

/** Goes through the scope again where that may give a truer picture. What has been read is not read again. */
async function readEachOnce(
  selection: Selection,
  read: (target: Target) => Promise<Effect>,
): Promise<Outcome<Effect>[]> {
  const effects = new Map<Member, { positions: string; effect: Promise<Effect> }>();
  const earlierRead = ({ member, positions }: Target): Promise<Effect> | undefined => {
    const earlier = effects.get(member);
    return earlier?.positions === positions.join() ? earlier.effect : undefined;
  };
  const step = (target: Target): Promise<Effect> => {
    const effect = earlierRead(target) ?? read(target);
    effects.set(target.member, { positions: target.positions.join(), effect });
    return effect;
  };
  for (let round = 1; ; round++) {
    const startedAt = now();
    const outcomes = await new Command(selection, 'read').run(step);
    // On a lossy link, a device may miss its first call and be there by now. And a stall may have used up its time.
    const hadTooLittleTime = (round === 1 || stalledSince(startedAt) > 0) && failuresOf(outcomes).some(mayAnswerByNow);
    // An inventory has been saved meanwhile. A row that has gone is no problem, and one in its place is to be read.
    const hasLostEntries = outcomes.some(({ member }) => member && !selection.roster.has(member));
    if (round === MOST_ROUNDS || !(hadTooLittleTime || hasLostEntries)) {
      return outcomes;
    }
  }
}

function mayAnswerByNow({ target }: Failed): boolean {
  return target?.error !== undefined && !target.member.isAway && target.member.status !== 'closed';
}

/** What a check needs of a channel or bay and has had no answer for. */
export function unreadNeeds(readings: Readings, position: number): Role[] {
  const unread = neededRoles(readings, position).filter((role) => readings.fact(role, position) === undefined);
  const lacksWarnings = readings.catalog.has('warnings') && readings.warnings(position) === null;
  return lacksWarnings ? [...unread, 'warnings'] : unread;
}

function neededRoles(readings: Readings, position: number): Role[] {
  if (readings.fact('docked', position) === false) {
    return [];
  }
  return readings.linked(position) === false ? ['transmitter'] : ['linked', 'docked', 'battery', 'health', 'rf'];
}

/** What a watch holds of a device, if the device has just confirmed its links and levels. Else only what it has just said. */
async function confirmedValues({ member, positions, overrides }: Target): Promise<Map<string, Value>> {
  const watched = member.feed.currentValues({ positions });
  if (!watched) {
    return new Map();
  }
  const { values, error } = await readValues(member, { positions, only: ALWAYS_READ }, { serial: overrides.serial });
  const isConfirmed =
    values.size > 0 && [...values].every(([address, value]) => sameValue(watched.get(address), value));
  if (error || !isConfirmed) {
    return values;
  }
  // To a watch, a value that is refused is absent. A check says that it is unknown, unless a transmitter may be off.
  const { specs } = member.catalog as Catalog;
  return new Map([...watched].filter(([address, value]) => value !== null || specs.get(address)?.link));
}

async function readAll(target: Target): Promise<Effect> {
  const { member, positions, overrides } = target;
  const isNeeded = (readings: Readings): boolean =>
    readings.deviceWarnings() === null || positions.some((position) => unreadNeeds(readings, position).length > 0);
  const patience = { serial: overrides.serial, isNeeded };
  const known = await confirmedValues(target);
  const { values, error } = await readPatiently(member, { positions, rf: true }, patience, known);
  if (values.size === 0) {
    return { done: [], values, error };
  }
  // What a device that is there has not given shows in its states.
  const isThere = !error || isOfAnsweringDevice(error) || (await stillAnswers(target));
  return { done: positions, values, error: isThere ? undefined : error };
}

/** A read that hangs may be all that a device was asked in its time, so its silence alone does not show that it has gone. */
async function stillAnswers({ member, overrides }: Target): Promise<boolean> {
  if (member.status !== 'online') {
    return false;
  }
  const reading = member.open().read(PRODUCT, { serial: overrides.serial });
  return reading.then(
    () => true,
    () => false,
  );
}

async function readUntilSure(target: Target): Promise<Effect> {
  const effect = await readAll(target);
  if (effect.values && !effect.error) {
    await lookAgain(target, effect.values);
  }
  return effect;
}

/** A microphone that no charger has may have been taken out and switched on since its receiver was read. */
async function withSwitchedOn(result: Result, docks: DockIndex): Promise<Result> {
  const { target, member, value } = result;
  const readings = readingsOf(result);
  const isUnfound = (channel: number): boolean =>
    readings?.linked(channel) === false && !docks.dockOf(member.transmitters[channel - 1]);
  const positions = value.done.filter(isUnfound);
  if (!readings || positions.length === 0 || value.error) {
    return result;
  }
  const { values } = await readValues(member, { positions, only: ['linked'] }, { serial: target.overrides.serial });
  const links = new Readings(readings.catalog, values);
  const again = positions.some((channel) => links.linked(channel)) ? await readUntilSure(target) : undefined;
  return again && !again.error ? { ...result, value: again } : result;
}

/** A poor radio link counts only if it lasts, and a transmitter that has just come may be about to give its level. */
async function lookAgain({ member, positions, overrides }: Target, values: Map<string, Value>): Promise<void> {
  const readings = new Readings(member.catalog as Catalog, values);
  const isInDoubt = (channel: number): boolean =>
    readings.fact('linked', channel) === true &&
    (readings.fact('battery', channel) === null ||
      hasPoorRadio(readings.ofTransmitter('rf', channel), readings.warnings(channel)));
  const until = now() + POOR_RADIO_MS;
  let doubtful = positions.filter(isInDoubt);
  while (doubtful.length > 0 && now() < until) {
    await pauseBetweenTries();
    const interest = { positions: doubtful, only: ['linked', 'battery', 'warnings', 'rf'] as const };
    const fresh = await readValues(member, interest, { serial: overrides.serial });
    for (const [address, value] of fresh.values) {
      values.set(address, value);
    }
    doubtful = doubtful.filter(isInDoubt);
  }
}
