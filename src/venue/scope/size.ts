// Refuses a scope that would keep the host busy for long.
import { invalid } from '../../protocol/error';
import { formatCount, MAX_EXCEPTED_VALUES, MAX_SCOPE_VALUES, MAX_STATES } from '../../protocol/limits';

/** What is needed of a clause. */
interface Counted {
  conditions: readonly { key: string; items: readonly unknown[] }[];
  except: readonly Counted[];
}

const NAME_FEWER = 'Name rooms with *, or send several commands.';

/** Before the items of a list are read. */
export function assertShortList(items: readonly unknown[]): void {
  if (items.length > MAX_STATES) {
    throw invalid(`The target has a list of more than ${formatCount(MAX_STATES)} items.`, NAME_FEWER);
  }
}

export function assertSmallScope(clauses: readonly Counted[]): void {
  const exceptions = clauses.flatMap(exceptionsIn);
  assertAtMost(MAX_STATES, sum(clauses, serialsIn), 'serials');
  assertAtMost(MAX_SCOPE_VALUES, sum(clauses, searchedValuesIn), 'rooms, names and channels');
  assertAtMost(MAX_SCOPE_VALUES, sum(exceptions, serialsIn), 'serials in its exceptions');
  assertAtMost(MAX_EXCEPTED_VALUES, sum(exceptions, searchedValuesIn), 'rooms, names and channels in its exceptions');
}

function assertAtMost(most: number, count: number, what: string): void {
  if (count > most) {
    throw invalid(
      `The target has ${formatCount(count)} ${what}, and at most ${formatCount(most)} are taken.`,
      NAME_FEWER,
    );
  }
}

function exceptionsIn({ except }: Counted): Counted[] {
  return except.flatMap((exception) => [exception, ...exceptionsIn(exception)]);
}

function serialsIn({ conditions }: Counted): number {
  return conditions.find(({ key }) => key === 'serial')?.items.length ?? 0;
}

/** What stands beside a single serial is held against that unit alone. */
function searchedValuesIn(clause: Counted): number {
  const others = clause.conditions.filter(({ key }) => key !== 'serial');
  return serialsIn(clause) === 1 ? 0 : sum(others, ({ items }) => items.length);
}

function sum<T>(items: readonly T[], countOf: (item: T) => number): number {
  return items.reduce((total, item) => total + countOf(item), 0);
}
