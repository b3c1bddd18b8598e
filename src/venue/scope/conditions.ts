// Reads a scope as users write it.
import { numbersUpTo, type PositionKind } from '../../catalog/catalog';
import { parseSerial } from '../../protocol/endpoint';
import { invalid, type SscError } from '../../protocol/error';
import { assertShortText, MAX_STATES } from '../../protocol/limits';
import { fold, isBlank, quote } from '../../protocol/text';
import { assertShortList, assertSmallScope } from './size';

const KEYS = ['room', 'device', 'serial', 'channel', 'bay', 'name'] as const;
const GIVE_A_SCOPE = `Give any of ${KEYS.join(', ')}, or a state from a trigger.`;
const MAX_POSITION = 64;
const MAX_NESTED_EXCEPTIONS = 4;
/** A state counts as a scope by these alone. */
const KEYS_OF_A_STATE = new Map<unknown, string[]>([
  ['microphone', ['serial', 'channel']],
  ['bay', ['serial', 'bay']],
  ['device', ['serial']],
]);

type Key = (typeof KEYS)[number];

/** One value that a user has given. */
export interface Item {
  /** As it was written, for messages. */
  given: string | number;
  /** Folded, or for a serial in lower case. For a channel, the name of a microphone, if it is no number. */
  text: string;
  numbers?: number[];
  /** For a room: a star in it is a star. With `orNone`, having no room matches too. */
  literal?: { orNone: boolean };
}

/** One of its items must match. `id` is that of an entry, with which a host picks one device. */
export interface Condition {
  key: Key | 'id';
  items: Item[];
  /** For positions: without it, a channel or a bay. */
  kind?: PositionKind;
}

/** One scope of a list. All its conditions must match, and none of its exceptions. */
export interface Clause {
  conditions: Condition[];
  except: Clause[];
  /** The room of a device's state. Of a device that several rooms share, it picks that room's part. */
  shareIn?: string;
}

export interface ScopeFields {
  id?: string;
  room?: unknown;
  channel?: unknown;
  /** Channels, bays or names of microphones. */
  except?: unknown;
}

export function isAboutPositions({ key }: Condition): boolean {
  return key === 'channel' || key === 'bay' || key === 'name';
}

export function isState(input: unknown): boolean {
  return isPlainObject(input) && KEYS_OF_A_STATE.has(input.kind);
}

/** What was asked for, for messages. */
export function givenOf({ conditions }: Clause): Record<string, unknown> {
  const written = conditions.filter(({ key }) => key !== 'id');
  const pairs = written.map(({ key, items }) => [
    key,
    items.length === 1 ? items[0]?.given : items.map(({ given }) => given),
  ]);
  return Object.fromEntries(pairs) as Record<string, unknown>;
}

/** Gives a clause for each scope of a list, or for the one scope. */
export function parseScope(input: unknown): Clause[] {
  if (input === undefined) {
    return [{ conditions: [], except: [] }];
  }
  const clauses = Array.isArray(input) ? parseList(input, 'list of targets', 0) : [parseClause(input, 0)];
  assertSmallScope(clauses);
  return clauses;
}

export function parseScopeFields({ id, room, channel, except }: ScopeFields): Clause {
  const clause: Clause = { conditions: [], except: [] };
  if (id !== undefined) {
    clause.conditions.push({ key: 'id', items: [{ given: id, text: id }] });
  }
  if (!isBlank(room)) {
    clause.conditions.push(parseCondition('room', room));
  }
  if (!isBlank(channel)) {
    clause.conditions.push({ ...parseCondition('channel', channel), kind: undefined });
  }
  if (!isBlank(except)) {
    clause.except.push(parseScopeFields({ channel: except }));
  }
  assertSmallScope([clause]);
  return clause;
}

/** A scope that names nothing would stand for all, and is mostly one whose value was missing. */
function parseList(items: readonly unknown[], what: string, depth: number): Clause[] {
  if (items.length === 0) {
    throw invalid(`The ${what} is empty.`, 'Give at least one scope or state.');
  }
  assertShortList(items);
  const clauses = Array.from(items, (item) => parseClause(item, depth));
  if (clauses.some(({ conditions }) => conditions.length === 0)) {
    throw invalid(`The ${what} has a scope that names nothing.`, GIVE_A_SCOPE);
  }
  return clauses;
}

function parseClause(input: unknown, depth: number): Clause {
  if (!isPlainObject(input)) {
    throw invalid(`${quote(input)} is not a target.`, GIVE_A_SCOPE);
  }
  const { except, ...rest } = input;
  const clause: Clause = { conditions: parseConditions(withoutStateMembers(rest)), except: [] };
  if (input.kind === 'device' && typeof input.room === 'string') {
    clause.shareIn = fold(input.room);
  }
  if (!Object.hasOwn(input, 'except')) {
    return clause;
  }
  if (isBlank(except)) {
    throw invalid("The target's except is empty.", 'Give a scope such as { "name": "Chair" }, or leave it out.');
  }
  if (depth === MAX_NESTED_EXCEPTIONS) {
    throw invalid('The target has too many exceptions within each other.', 'List what is meant instead.');
  }
  return { ...clause, except: parseList([except].flat(), "target's except", depth + 1) };
}

function parseConditions(scope: Record<string, unknown>): Condition[] {
  const conditions: Condition[] = [];
  // Nothing that is left out can widen one channel or bay of one unit.
  const mayIgnoreRest = namesOnePosition(scope);
  for (const [key, value] of Object.entries(scope)) {
    if (isKey(key) && !isEmpty(value)) {
      conditions.push(parseCondition(key, value));
    } else if (!mayIgnoreRest) {
      throw refusalOf(key);
    }
  }
  return conditions;
}

/** A Date, a Map or a Buffer has no members to read, and would mean everything. */
function isPlainObject(input: unknown): input is Record<string, unknown> {
  return Object.prototype.toString.call(input) === '[object Object]';
}

function withoutStateMembers(input: Record<string, unknown>): Record<string, unknown> {
  const keys = KEYS_OF_A_STATE.get(input.kind);
  return keys ? Object.fromEntries(keys.map((key) => [key, input[key]])) : input;
}

function namesOnePosition({ serial, channel, bay }: Record<string, unknown>): boolean {
  const isOneNumber = (value: unknown): boolean => !Array.isArray(value) && /^\s*\d+\s*$/.test(String(value));
  const isOneUnit = !isEmpty(serial) && !Array.isArray(serial);
  return isOneUnit && (isOneNumber(channel) || isOneNumber(bay));
}

function isKey(key: string): key is Key {
  return (KEYS as readonly string[]).includes(key);
}

function isEmpty(value: unknown): boolean {
  const items = [value].flat();
  return items.length === 0 || items.some(isBlank);
}

function refusalOf(key: string): SscError {
  if (isKey(key)) {
    return invalid(`The target's ${key} is empty.`, 'Give it a value.');
  }
  return invalid(`The target has ${quote(key)}, which is no part of a scope.`, GIVE_A_SCOPE);
}

function parseCondition(key: Key, value: unknown): Condition {
  const list = [value].flat();
  assertShortList(list);
  const values = list.map((item) => checkValue(key, item));
  switch (key) {
    case 'room':
    case 'device':
      return { key, items: values.map(textItem) };
    case 'name':
      return { key, kind: 'channel', items: values.map(textItem) };
    case 'serial':
      return { key, items: values.map((given) => ({ given, text: parseSerial(String(given))?.toLowerCase() ?? '' })) };
    case 'channel':
    case 'bay':
      return { key, kind: key, items: values.flatMap(splitAtCommas).map((part) => parsePosition(part, key)) };
  }
}

function checkValue(key: Key, item: unknown): string | number {
  if ((typeof item === 'string' && !isBlank(item)) || (typeof item === 'number' && Number.isFinite(item))) {
    return item;
  }
  throw invalid(`The target's ${key} is ${quote(item)}.`, 'Give text or a number.');
}

function textItem(given: string | number): Item {
  assertShortText(given, 'A name in the target');
  return { given, text: fold(String(given)) };
}

function splitAtCommas(value: string | number): (string | number)[] {
  if (typeof value === 'number') {
    return [value];
  }
  const parts = value.split(',', MAX_STATES + 1);
  assertShortList(parts);
  return parts.map((part) => part.trim());
}

function parsePosition(given: string | number, kind: PositionKind): Item {
  const text = String(given);
  const numbers = parseNumbers(text);
  if (numbers) {
    return { given, text, numbers };
  }
  if (kind !== 'bay' && /\p{L}/u.test(text)) {
    return textItem(text);
  }
  throw invalid(
    `${quote(text)} is not a channel or bay.`,
    `Give a number from 1 to ${MAX_POSITION}, several as in 1,2 or 1-2, or the name of a microphone.`,
  );
}

/** Reads `2` or `1-3`. */
export function parseNumbers(text: string): number[] | undefined {
  const match = /^\s*(\d+)\s*(?:[-–]\s*(\d+)\s*)?$/.exec(text);
  if (!match) {
    return undefined;
  }
  const first = Number(match[1]);
  const last = Number(match[2] ?? first);
  if (first < 1 || last < first || last > MAX_POSITION) {
    return undefined;
  }
  return numbersUpTo(last).slice(first - 1);
}
