// The morning check. It shows the judge's verdict, and asks more of a battery than that it is not low.
import { invalid } from '../../protocol/error';
import { quote } from '../../protocol/text';
import type { Evidence } from '../attention/evidence';
import type { Dock, DockIndex } from '../live/dock-index';
import { mapInSlices, pauseIfMany } from '../pacing';
import type { Member } from '../roster/member';
import type { Failed } from '../scope/outcomes';
import type { Selection } from '../scope/selection';
import { CHECK_LIMITS, positionOf } from '../state';
import type { CheckOptions } from '../types';
import { type CheckLimits, type Finding, packFindings, unknownFindings, warningFindings } from './findings';
import type { Observation } from './result-states';
import { surveyForCheck, unreadNeeds } from './survey';
import { type Judged, type Tally, tallyOf } from './tally';
import { problemOfFailure, problemsOfChargers } from './unreached';

export function parseLimits(options: CheckOptions = {}): CheckLimits {
  return {
    minBattery: parsePercent('minBattery', options.minBattery ?? CHECK_LIMITS.minBattery),
    minHealth: parsePercent('minHealth', options.minHealth ?? CHECK_LIMITS.minHealth),
  };
}

export async function check(selection: Selection, limits: CheckLimits): Promise<Tally> {
  const { observations, failures, chargers } = await surveyForCheck(selection);
  await pauseIfMany(observations);
  const inUse = observations.filter((observation) => !isUnusedChannel(observation));
  const ofDevices = [...failures.map(problemOfFailure), ...problemsOfChargers(inUse, chargers, failures)];

  await pauseIfMany(observations);
  const context = { limits, docks: chargers.docks, ...placesIn(observations, failures, chargers.docks) };
  const judged = await mapInSlices(observations, (observation): Judged => {
    const findings = findingsOf(observation, context);
    const isUnknown = findings.some(({ problem }) => problem === 'unknown') || context.failed.has(observation.member);
    return { state: observation.state, findings, isUncounted: isUnknown || isUnusedChannel(observation) };
  });
  await pauseIfMany(judged);
  const tally = tallyOf(judged);
  await pauseIfMany(judged);
  return { ...tally, problems: [...ofDevices, ...tally.problems], unused: observations.length - inUse.length };
}

function parsePercent(name: string, value: unknown): number {
  if (typeof value === 'number' && value >= 0 && value <= 100) {
    return value;
  }
  throw invalid(`${name} is ${quote(value)}.`, 'Give per cent, from 0 to 100.');
}

/** What it takes to list each cause once. */
interface Places {
  /** The devices that have a problem as a whole. */
  failed: Set<Member | undefined>;
  /** By `bayKey`: the bays of the scope, and those in which a microphone of the scope sits. */
  bays: Set<string>;
  baysOfMicrophones: Set<string>;
}

function placesIn(observations: readonly Observation[], failures: readonly Failed[], docks: DockIndex): Places {
  const failed = new Set(failures.filter(({ target }) => target).map(({ member }) => member));
  const places: Places = { failed, bays: new Set(), baysOfMicrophones: new Set() };
  for (const { state, evidence } of observations) {
    const dock = dockOf(evidence, docks);
    if (dock) {
      places.baysOfMicrophones.add(bayKey(dock.charger.serial, dock.bay));
    } else if (state.kind === 'bay') {
      places.bays.add(bayKey(state.serial, state.bay));
    }
  }
  return places;
}

function dockOf({ state, packId }: Evidence, docks: DockIndex): Dock | undefined {
  return state.kind === 'microphone' && state.docked ? docks.dockOf(packId) : undefined;
}

function bayKey(serial: string | null | undefined, bay: number): string {
  return `${serial} ${bay}`;
}

/** Where both are in the scope, a pack is listed under its microphone, and a bay's fault under the bay. */
function findingsOf(
  { state, evidence, member, readings }: Observation,
  context: Places & { limits: CheckLimits; docks: DockIndex },
): Finding[] {
  if (state.kind === 'bay' && context.baysOfMicrophones.has(bayKey(state.serial, state.bay))) {
    return warningFindings(state, []);
  }
  const dock = dockOf(evidence, context.docks);
  const isBayListed = dock !== undefined && context.bays.has(bayKey(dock.charger.serial, dock.bay));
  const unread = [
    ...evidence.gaps,
    ...(readings && state.kind !== 'device' ? unreadNeeds(readings, positionOf(state)) : []),
    ...(dock ? unreadNeeds(dock.readings, dock.bay) : []),
  ];
  return [
    ...packFindings(state, evidence, context.limits),
    ...warningFindings(state, isBayListed ? (evidence.bayWarnings ?? []) : []),
    ...(context.failed.has(member) ? [] : unknownFindings(unread)),
  ];
}

/** No transmitter has been paired with it, so there is no microphone to check. */
function isUnusedChannel({ state, readings }: Observation): boolean {
  const isOff = state.kind === 'microphone' && state.linked === false && state.lastSeen === null;
  return isOff && readings?.isUnpaired(state.channel) === true;
}
