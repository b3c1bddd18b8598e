// What a check has found, before it is put into words.
import type { State } from '../state';
import type { Problem, Unchecked } from '../types';
import { type Finding, subjectOf, whyUnchecked } from './findings';

/** A board's check may cover several buildings. */
export type Placed<T> = T & { building?: string };

export interface Tally {
  problems: readonly Placed<Problem>[];
  unchecked: readonly Placed<Unchecked>[];
  /** How many microphones were checked, and how many channels have none. */
  checked: number;
  unused: number;
}

/** A state, and what the check says of it. */
export interface Judged {
  state: State;
  findings: readonly Finding[];
  /** It counts neither as checked nor as not checked, as when its values are missing. */
  isUncounted: boolean;
}

export function tallyOf(judged: readonly Judged[]): Tally {
  const problems: Problem[] = [];
  const unchecked: Unchecked[] = [];
  let checked = 0;
  for (const { state, findings, isUncounted } of judged) {
    for (const { problem, predicate } of findings) {
      problems.push({ problem, text: subjectOf(state) + predicate, state });
    }
    if (state.kind !== 'microphone' || isUncounted) {
      continue;
    }
    const reason = whyUnchecked(state, findings);
    if (reason) {
      unchecked.push({ text: subjectOf(state) + reason, state });
    } else {
      checked++;
    }
  }
  return { problems, unchecked, checked, unused: 0 };
}
