// Takes a scope apart into the items that a user has listed, so that each can be accounted for. All of this is pure.
import { type Clause, type Condition, isAboutPositions } from './conditions';
import { type Layer, ParsedScope } from './parsed-scope';

export interface ScopeItem {
  /** What it picks by itself. */
  scope: ParsedScope;
  /** It is a channel, a bay or the name of a microphone. */
  isPosition: boolean;
  /** No later layer narrows it, so a call asks every device that it may mean. */
  isLast: boolean;
}

export interface ExceptedItem {
  /** What it picks by itself. */
  scope: ParsedScope;
  /** It is only a channel or a name, and is looked for where the exception stands. Anything else is looked for anywhere. */
  isBare: boolean;
}

/** The items of every list in the scope: of rooms, channels or whole scopes. A scope without lists has none. */
export function listedItemsOf({ layers }: ParsedScope): ScopeItem[] {
  return layers.flatMap((layer, i) => {
    const before = layers.slice(0, i).map((each) => each.map(withoutExceptions));
    const items = layer.flatMap((clause) => split(withoutExceptions(clause)));
    const isLast = i === layers.length - 1;
    const toItem = ({ clause, isPosition }: Split): ScopeItem => ({
      scope: new ParsedScope([...before, [clause]]),
      isPosition,
      isLast,
    });
    return items.length > 1 ? items.map(toItem) : [];
  });
}

export function exceptedItemsOf({ layers }: ParsedScope): ExceptedItem[] {
  return layers.flatMap((layer, i) => layer.flatMap((clause) => exceptedIn(clause, layers.slice(0, i))));
}

function exceptedIn(clause: Clause, before: readonly Layer[]): ExceptedItem[] {
  const around = [...before, [clause]].map((layer) => layer.map(devicesOf));
  return clause.except.flatMap((exception) => {
    const isBare = exception.conditions.every(isAboutPositions);
    const items = split(withoutExceptions(exception)).map((item) => [item.clause]);
    const scopes = items.map((item) => ({ scope: new ParsedScope(isBare ? [...around, item] : [item]), isBare }));
    return [...scopes, ...exceptedIn(exception, isBare ? around : [])];
  });
}

interface Split {
  clause: Clause;
  isPosition: boolean;
}

/** One clause for each item of each of its lists, or itself if it has none. */
function split(clause: Clause): Split[] {
  const lists = clause.conditions.filter(({ items }) => items.length > 1);
  if (lists.length === 0) {
    return [{ clause, isPosition: false }];
  }
  return lists.flatMap((list) =>
    list.items.map((item) => {
      const narrow = (each: Condition): Condition => (each === list ? { ...list, items: [item] } : each);
      return { clause: { ...clause, conditions: clause.conditions.map(narrow) }, isPosition: isAboutPositions(list) };
    }),
  );
}

export function withoutExceptions(clause: Clause): Clause {
  return { ...clause, except: [] };
}

function devicesOf(clause: Clause): Clause {
  return { ...clause, conditions: clause.conditions.filter((condition) => !isAboutPositions(condition)), except: [] };
}
