import { byName, fold, printable } from '../../protocol/text';
import type { CheckResult, Problem, Unchecked } from '../types';
import type { Placed, Tally } from './tally';

const WORST_FIRST: Problem['problem'][] = ['offline', 'missing', 'battery', 'unknown', 'worn', 'warning'];

/** Sorts what a check has found, and puts it into words by room. */
export function reportOf(tally: Tally): CheckResult {
  const problems = tally.problems.map(withPrintableText).sort(worstFirst);
  const unchecked = tally.unchecked.map(withPrintableText).sort((a, b) => byName(a.text, b.text));
  const text = [headlineOf(tally), ...paragraphsByRoom([...problems, ...unchecked])].join('\n\n');
  return { ready: problems.length === 0, problems, unchecked, text };
}

function headlineOf({ problems, unchecked, checked, unused }: Tally): string {
  const notChecked = unchecked.length > 0 ? `, ${unchecked.length} not checked` : '';
  const unpaired = unused > 0 ? ` No transmitter is paired with ${count(unused, 'further channel')}.` : '';
  const counts = `${count(checked, 'microphone')} checked${notChecked}.${unpaired}`;
  if (problems.length > 0) {
    return `Not ready: ${count(problems.length, 'problem')}. ${counts}`;
  }
  return `${unchecked.length > 0 ? 'No problem found' : 'All ready'}: ${counts}`;
}

function withPrintableText<T extends { text: string }>(item: T): T {
  return { ...item, text: printable(item.text) };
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
    const lastBattery = state.kind === 'microphone' ? state.lastBattery : null;
    return state.battery ?? lastBattery ?? 0;
  }
  return problem === 'worn' ? (state.health ?? 0) : 0;
}

function paragraphsByRoom(items: readonly Placed<Problem | Unchecked>[]): string[] {
  const linesByRoom = new Map<string, string[]>();
  for (const { text, state, building } of items) {
    const key = `${fold(state.room ?? '')}\n${building}`;
    const lines = linesByRoom.get(key) ?? [`${printable(headingOf(state.room, building))}:`];
    lines.push(`- ${text}`);
    linesByRoom.set(key, lines);
  }
  return [...linesByRoom.values()].map((lines) => lines.join('\n'));
}

function headingOf(room: string | null, building: string | undefined): string {
  if (room === null) {
    return building ?? 'No room';
  }
  return building === undefined ? room : `${room} (${building})`;
}

function count(number: number, thing: string): string {
  return number === 1 ? `1 ${thing}` : `${number} ${thing}s`;
}
