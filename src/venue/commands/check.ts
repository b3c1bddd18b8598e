import { warningInWords } from '../../catalog/products';
import { isFleeting, isLowBattery } from '../../catalog/warnings';
import { invalid } from '../../protocol/error';
import { byName, fold, printable, quote } from '../../protocol/text';
import { CHECK_LIMITS, describeState, type State } from '../state';
import type { CheckOptions, CheckResult, Problem } from '../types';

const WORST_FIRST: Problem['problem'][] = ['offline', 'missing', 'battery', 'worn', 'warning'];

export function parseLimits(options: CheckOptions = {}): Required<CheckOptions> {
  const limits = {
    minBattery: options.minBattery ?? CHECK_LIMITS.minBattery,
    minHealth: options.minHealth ?? CHECK_LIMITS.minHealth,
  };
  for (const [name, value] of Object.entries(limits)) {
    if (typeof value !== 'number' || !(value >= 0 && value <= 100)) {
      throw invalid(`${name} is ${quote(value)}.`, 'Give per cent, from 0 to 100.');
    }
  }
  return limits;
}

/** `speaksForPack` is false for a bay whose microphone is among the states itself. */
export function problemsOf(
  state: State,
  speaksForPack: boolean,
  { minBattery, minHealth }: Required<CheckOptions>,
): Problem[] {
  const problems: Problem[] = [];
  const who = describeState(state) + (state.kind === 'bay' && state.name ? ` (${state.name})` : '');
  const add = (problem: Problem['problem'], what: string): number =>
    problems.push({ problem, text: `${who}${what}`, state });
  if (state.kind === 'microphone' && state.linked === false && state.docked === false) {
    add('missing', ' is neither switched on nor in a charger.');
  }
  if (state.kind !== 'device' && speaksForPack) {
    const warned = state.warnings?.some(isLowBattery);
    const level = state.battery === null ? '' : ` at ${state.battery} %`;
    if (warned) {
      add('battery', ` reports a low battery${level}.`);
    } else if (state.battery !== null && state.battery < minBattery) {
      add('battery', ` is${level}${state.charging ? ' and charging' : ''}.`);
    }
    if (state.health !== null && state.health < minHealth) {
      add(
        'worn',
        ` has a worn pack: ${state.health} % health${state.cycles === null ? '' : ` after ${state.cycles} cycles`}.`,
      );
    }
  }
  const warnings = state.warnings?.filter((warning) => !isLowBattery(warning) && !isFleeting(warning)) ?? [];
  if (warnings.length > 0) {
    add('warning', `: ${warnings.map(warningInWords).join(', ')}.`);
  }
  return problems;
}

export function summarise(unsorted: Problem[], states: readonly State[]): CheckResult {
  const amount = ({ problem, state }: Problem): number =>
    state.kind === 'device'
      ? 0
      : problem === 'battery'
        ? (state.battery ?? 0)
        : problem === 'worn'
          ? (state.health ?? 0)
          : 0;
  const problems = unsorted
    .map((problem) => ({ ...problem, text: printable(problem.text) }))
    .sort(
      (a, b) =>
        WORST_FIRST.indexOf(a.problem) - WORST_FIRST.indexOf(b.problem) ||
        amount(a) - amount(b) ||
        byName(a.text, b.text),
    );
  const rooms = new Map<string, string[]>();
  for (const {
    text,
    state: { room },
  } of problems) {
    rooms.set(fold(room ?? ''), [
      ...(rooms.get(fold(room ?? '')) ?? [`${printable(room ?? 'No room')}:`]),
      `- ${text}`,
    ]);
  }
  const count = (n: number, thing: string): string => `${n} ${thing}${n === 1 ? '' : 's'}`;
  const microphones = count(states.filter(({ kind }) => kind === 'microphone').length, 'microphone');
  const head =
    problems.length === 0 ? `All ready: ${microphones} checked.` : `Not ready: ${count(problems.length, 'problem')}.`;
  return {
    ready: problems.length === 0,
    problems,
    text: [head, ...[...rooms.values()].map((lines) => lines.join('\n'))].join('\n\n'),
  };
}
