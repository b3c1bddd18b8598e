import { byName, fold, printable } from '../../protocol/text';
import type { State } from '../state';
import type { CheckResult, Problem } from '../types';

const WORST_FIRST: Problem['problem'][] = ['offline', 'missing', 'battery', 'worn', 'warning'];

/** Sorts the problems of a check, and puts them into words by room. */
export function reportOf(unsorted: readonly Problem[], states: readonly State[]): CheckResult {
  const problems = unsorted.map((problem) => ({ ...problem, text: printable(problem.text) })).sort(worstFirst);
  const ready = problems.length === 0;
  const microphones = states.filter(({ kind }) => kind === 'microphone');
  const headline = ready
    ? `All ready: ${count(microphones.length, 'microphone')} checked.`
    : `Not ready: ${count(problems.length, 'problem')}.`;
  return { ready, problems, text: [headline, ...paragraphsByRoom(problems)].join('\n\n') };
}

function worstFirst(a: Problem, b: Problem): number {
  const byKind = WORST_FIRST.indexOf(a.problem) - WORST_FIRST.indexOf(b.problem);
  return byKind || percentLeft(a) - percentLeft(b) || byName(a.text, b.text);
}

function percentLeft({ problem, state }: Problem): number {
  if (state.kind === 'device') {
    return 0;
  }
  if (problem === 'battery') {
    return state.battery ?? 0;
  }
  return problem === 'worn' ? (state.health ?? 0) : 0;
}

function paragraphsByRoom(problems: readonly Problem[]): string[] {
  const linesByRoom = new Map<string, string[]>();
  for (const { text, state } of problems) {
    const key = fold(state.room ?? '');
    const lines = linesByRoom.get(key) ?? [`${printable(state.room ?? 'No room')}:`];
    lines.push(`- ${text}`);
    linesByRoom.set(key, lines);
  }
  return [...linesByRoom.values()].map((lines) => lines.join('\n'));
}

function count(number: number, thing: string): string {
  return number === 1 ? `1 ${thing}` : `${number} ${thing}s`;
}
