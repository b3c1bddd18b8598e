import type { SscError } from '../../protocol/error';
import { unitOf } from '../roster/member-index';
import { Account } from './account';
import { explainNoMatch } from './no-match';
import { done, failed, failuresOf, type Work } from './outcomes';
import type { Selection } from './selection';
import type { Target, Turn } from './targets';

export interface Visited<T> {
  /** One for each entry of the scope, also for those that cannot be reached. */
  results: T[];
  /** Of all else that was meant: entries that cannot be read or disagree, items that match nothing, a search that is not over. */
  errors: SscError[];
}

/** Calls `use` for each entry of the scope, for a caller that makes calls of its own. Throws if there is none. */
export async function visitTargets<T>(
  selection: Selection,
  turn: Turn,
  use: (target: Target) => T | Promise<T>,
): Promise<Visited<T>> {
  const account = new Account(selection, turn, { mustBeSure: true, concerns: () => true });
  const work: Work<T> = async (target) => [
    target.error ? failed(target, target.error) : done(target, await use(target)),
  ];
  const outcomes = await account.close(account.members.map((member) => account.visit(member, work)));

  const failures = new Set(failuresOf(outcomes));
  const unreachableUnits = new Set<string>();
  const visited: Visited<T> = { results: [], errors: [] };
  for (const outcome of outcomes) {
    if (outcome.kind === 'done') {
      visited.results.push(outcome.value);
    } else if (outcome.kind === 'failed' && outcome.target?.error) {
      const unit = unitOf(outcome.target.member);
      visited.results.push(await use({ ...outcome.target, speaksForDevice: !unreachableUnits.has(unit) }));
      unreachableUnits.add(unit);
    } else if (outcome.kind === 'failed' && failures.has(outcome)) {
      visited.errors.push(outcome.error);
    }
  }
  if (visited.results.length + visited.errors.length === 0 && !account.isAllExcepted) {
    throw explainNoMatch(selection);
  }
  return visited;
}
