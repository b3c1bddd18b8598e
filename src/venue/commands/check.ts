// The morning check.
import { warningInWords } from '../../catalog/products';
import { isFleeting, isLowBattery } from '../../catalog/warnings';
import { invalid, textOf } from '../../protocol/error';
import { quote } from '../../protocol/text';
import type { Docks } from '../live/docks';
import { deviceState } from '../live/states';
import type { Failed } from '../scope/outcomes';
import type { Selection } from '../scope/selection';
import { CHECK_LIMITS, describeState, type State } from '../state';
import type { CheckOptions, CheckResult, Problem } from '../types';
import { reportOf } from './check-report';
import type { Result } from './result-states';
import { survey } from './survey';

export type CheckLimits = Required<CheckOptions>;

export function parseLimits(options: CheckOptions = {}): CheckLimits {
  return {
    minBattery: parsePercent('minBattery', options.minBattery ?? CHECK_LIMITS.minBattery),
    minHealth: parsePercent('minHealth', options.minHealth ?? CHECK_LIMITS.minHealth),
  };
}

export async function check(selection: Selection, docks: Docks, limits: CheckLimits): Promise<CheckResult> {
  const { states, results, failures } = await survey(selection, docks);
  const problems = failures.map(problemOf);
  const baysOfMicrophones = baysHolding(results, docks);
  for (const state of states) {
    // A pack is listed once: under its microphone, if that is in the scope too.
    const isListedElsewhere = state.kind === 'bay' && baysOfMicrophones.has(bayKey(state.serial, state.bay));
    const findings = [
      ...whereabouts(state),
      ...(isListedElsewhere ? [] : packFindings(state, limits)),
      ...warningFindings(state),
    ];
    for (const { problem, predicate } of findings) {
      problems.push({ problem, text: subjectOf(state) + predicate, state });
    }
  }
  return reportOf(problems, states);
}

/** `predicate` goes on from the name of the microphone, bay or device. */
interface Finding {
  problem: Problem['problem'];
  predicate: string;
}

function parsePercent(name: string, value: unknown): number {
  if (typeof value === 'number' && value >= 0 && value <= 100) {
    return value;
  }
  throw invalid(`${name} is ${quote(value)}.`, 'Give per cent, from 0 to 100.');
}

function problemOf({ member, error }: Failed): Problem {
  const text = textOf(error).summary ?? error.message;
  if (member) {
    return { problem: 'offline', text, state: deviceState(member, undefined) };
  }
  const { device = '', room = null } = error;
  const state: State = { kind: 'device', serial: null, device, room, online: false, model: null, warnings: null };
  return { problem: 'offline', text, state };
}

function bayKey(serial: string | null | undefined, bay: number): string {
  return `${serial} ${bay}`;
}

/** The bays in which the microphones of these results sit. */
function baysHolding(results: readonly Result[], docks: Docks): Set<string> {
  const bays = new Set<string>();
  for (const { target, value } of results) {
    for (const channel of value.done) {
      const dock = docks.dockOf(target.member.transmitters[channel - 1]);
      if (dock) {
        bays.add(bayKey(dock.charger.serial, dock.bay));
      }
    }
  }
  return bays;
}

function subjectOf(state: State): string {
  return state.kind === 'bay' && state.name ? `${describeState(state)} (${state.name})` : describeState(state);
}

function whereabouts(state: State): Finding[] {
  const isMissing = state.kind === 'microphone' && state.linked === false && state.docked === false;
  return isMissing ? [{ problem: 'missing', predicate: ' is neither switched on nor in a charger.' }] : [];
}

function packFindings(state: State, { minBattery, minHealth }: CheckLimits): Finding[] {
  if (state.kind === 'device') {
    return [];
  }
  const { battery, charging, health, cycles, warnings } = state;
  const findings: Finding[] = [];
  const atLevel = battery === null ? '' : ` at ${battery} %`;
  if (warnings?.some(isLowBattery)) {
    findings.push({ problem: 'battery', predicate: ` reports a low battery${atLevel}.` });
  } else if (battery !== null && battery < minBattery) {
    findings.push({ problem: 'battery', predicate: ` is${atLevel}${charging ? ' and charging' : ''}.` });
  }
  if (health !== null && health < minHealth) {
    const afterCycles = cycles === null ? '' : ` after ${cycles} cycles`;
    findings.push({ problem: 'worn', predicate: ` has a worn pack: ${health} % health${afterCycles}.` });
  }
  return findings;
}

function warningFindings({ warnings }: State): Finding[] {
  const faults = warnings?.filter((warning) => !isLowBattery(warning) && !isFleeting(warning)) ?? [];
  return faults.length > 0 ? [{ problem: 'warning', predicate: `: ${faults.map(warningInWords).join(', ')}.` }] : [];
}
