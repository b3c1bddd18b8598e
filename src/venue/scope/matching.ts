// Holds one clause against a device, a channel or a bay. All of this is pure.
import type { PositionKind } from '../../catalog/catalog';
import { fold } from '../../protocol/text';
import { type Clause, type Condition, isAboutPositions, type Item } from './conditions';

/** `undefined` if it depends on something that is not known. */
export type Verdict = boolean | undefined;

/** What a scope is held against. `undefined` is not known. */
export interface ScopeSubject {
  id: string;
  room: string | null | undefined;
  name: string | undefined;
  otherNames?: readonly string[];
  serial: string | undefined;
  /** It is one room's part of a device. */
  isShared?: boolean;
  /** Serials in lower case and folded names that other devices have, so that an unknown one of this is none of them. */
  ruledOut?: { serial: ReadonlySet<string>; device: ReadonlySet<string> };
}

export interface Position {
  kind: PositionKind;
  number: number;
  /** That of the microphone; a bay has none. */
  name: string | null | undefined;
}

/** One channel or bay. Or, as far as the device alone tells: `some` of them, `all` of them, or the `whole` device as such. */
export type Part = Position | 'some' | 'all' | 'whole';

/** How much an exception has to cover to take that much away. */
const EXCEPTED_PARTS = { some: 'all', all: 'some', whole: 'all' } as const;

/** The items of a condition, in a form that costs the same however many there are. */
interface Lookup {
  texts: ReadonlySet<string>;
  /** Those rooms that have a star. */
  patterns: readonly string[];
}

const lookups = new WeakMap<Condition, Lookup>();

/** One no is enough. Otherwise one doubt is. */
export function allOf<T>(items: readonly T[], judge: (item: T) => Verdict): Verdict {
  let verdict: Verdict = true;
  for (const item of items) {
    const each = judge(item);
    if (each === false) {
      return false;
    }
    verdict &&= each;
  }
  return verdict;
}

/** One yes is enough. Otherwise one doubt is. */
export function anyOf<T>(items: readonly T[], judge: (item: T) => Verdict): Verdict {
  return not(allOf(items, (item) => not(judge(item))));
}

function not(verdict: Verdict): Verdict {
  return verdict === undefined ? undefined : !verdict;
}

export function clauseCovers(clause: Clause, subject: ScopeSubject, part: Part): Verdict {
  const { conditions, except, shareIn } = clause;
  const isOtherShare = shareIn !== undefined && subject.isShared === true && fold(subject.room ?? '') !== shareIn;
  const verdict = !isOtherShare && allOf(conditions, (condition) => meets(condition, subject, part));
  if (verdict === false || except.length === 0) {
    return verdict;
  }
  const exceptedPart = typeof part === 'string' ? EXCEPTED_PARTS[part] : part;
  const isLeftIn = not(anyOf(except, (exception) => clauseCovers(exception, subject, exceptedPart)));
  return isLeftIn === false ? false : verdict && isLeftIn;
}

function meets(condition: Condition, subject: ScopeSubject, part: Part): Verdict {
  if (isAboutPositions(condition)) {
    return typeof part === 'string' ? part === 'some' : meetsPosition(condition, part);
  }
  switch (condition.key) {
    case 'room':
      return meetsRoom(condition, subject.room);
    case 'device':
      return meetsName(condition, subject);
    case 'serial':
      return meetsSerial(condition, subject);
    default:
      return hasItem(condition, subject.id);
  }
}

function hasItem(condition: Condition, text: string): boolean {
  const { items } = condition;
  return items.length === 1 ? items[0]?.text === text : lookupOf(condition).texts.has(text);
}

function lookupOf(condition: Condition): Lookup {
  let lookup = lookups.get(condition);
  if (!lookup) {
    const texts = condition.items.map(({ text }) => text);
    lookup = { texts: new Set(texts), patterns: condition.items.filter(isPattern).map(({ text }) => text) };
    lookups.set(condition, lookup);
  }
  return lookup;
}

function isPattern({ text, literal }: Item): boolean {
  return !literal && text.includes('*');
}

/** The verdict on a value that is not known. */
function unlessRuledOut({ items }: Condition, ruledOut: ReadonlySet<string> | undefined): Verdict {
  return ruledOut && items.every(({ text }) => ruledOut.has(text)) ? false : undefined;
}

function meetsRoom(condition: Condition, room: string | null | undefined): Verdict {
  if (room === undefined) {
    return undefined;
  }
  if (room === null) {
    return condition.items.some(({ literal }) => literal?.orNone);
  }
  const folded = fold(room);
  return hasItem(condition, folded) || lookupOf(condition).patterns.some((pattern) => fitsRoom(pattern, folded));
}

function meetsName(condition: Condition, { name, otherNames = [], ruledOut }: ScopeSubject): Verdict {
  const names = name === undefined ? otherNames : [name, ...otherNames];
  if (names.some((each) => hasItem(condition, fold(each)))) {
    return true;
  }
  return name === undefined ? unlessRuledOut(condition, ruledOut?.device) : false;
}

function meetsSerial(condition: Condition, { serial, ruledOut }: ScopeSubject): Verdict {
  return serial === undefined ? unlessRuledOut(condition, ruledOut?.serial) : hasItem(condition, serial.toLowerCase());
}

function meetsPosition({ kind, items }: Condition, position: Position): Verdict {
  if (kind !== undefined && kind !== position.kind) {
    return false;
  }
  return anyOf(items, ({ numbers, text }) => {
    if (numbers) {
      return numbers.includes(position.number);
    }
    if (position.kind === 'bay' || position.name === null) {
      return false;
    }
    return position.name === undefined ? undefined : fold(position.name) === text;
  });
}

/** In the pattern, `*` stands for any text. */
function fitsRoom(pattern: string, room: string): boolean {
  const [head = '', ...middle] = pattern.split('*');
  const tail = middle.pop();
  if (tail === undefined) {
    return pattern === room;
  }
  let matchedUpTo = head.length;
  for (const part of middle) {
    const start = room.indexOf(part, matchedUpTo);
    if (start === -1) {
      return false;
    }
    matchedUpTo = start + part.length;
  }
  const hasRoomForTail = room.length - tail.length >= matchedUpTo;
  return room.startsWith(head) && room.endsWith(tail) && hasRoomForTail;
}
