// Reads a scope as users write it.
import { numbersUpTo, type PositionKind } from '../../catalog/catalog';
import { parseSerial } from '../../protocol/endpoint';
import { invalid, type SscError } from '../../protocol/error';
import { fold, isBlank, quote } from '../../protocol/text';

const KEYS = ['room', 'device', 'serial', 'channel', 'bay', 'name'] as const;
const GIVE_A_SCOPE = `Give any of ${KEYS.join(', ')}, or a state from a trigger.`;
const MAX_POSITION = 64;
/** A state counts as a scope by these alone. */
const KEYS_OF_A_STATE = new Map<unknown, string[]>([
  ['microphone', ['serial', 'channel']],
  ['bay', ['serial', 'bay']],
  ['device', ['serial']],
]);

type Key = (typeof KEYS)[number];

/** Channels or bays, by number or by the folded name of the microphone. Without `kind`, either. */
export interface Positions {
  kind?: PositionKind;
  numbers: number[];
  names: string[];
}

/** Within each list, one item must match; and every list must. Texts are folded, and serials in lower case. */
export interface Conditions {
  /** The ids of entries, with which a host picks one device. */
  ids: string[][];
  rooms: string[][];
  devices: string[][];
  serials: string[][];
  positions: Positions[];
  /** What was asked for, for messages. */
  given: Record<string, unknown>;
}

export interface ScopeFields {
  id?: string;
  room?: unknown;
  channel?: unknown;
}

export function parseScope(input: unknown): Conditions {
  const conditions = everything();
  if (input === undefined) {
    return conditions;
  }
  if (!isPlainObject(input)) {
    throw invalid(`${quote(input)} is not a target.`, GIVE_A_SCOPE);
  }
  const scope = withoutStateMembers(input);
  // Nothing that is left out can widen one channel or bay of one unit.
  const mayIgnoreRest = namesOnePosition(scope);
  for (const [key, value] of Object.entries(scope)) {
    if (isKey(key) && !isEmpty(value)) {
      addCondition(conditions, key, value);
    } else if (!mayIgnoreRest) {
      throw refusalOf(key);
    }
  }
  return conditions;
}

export function parseScopeFields({ id, room, channel }: ScopeFields): Conditions {
  const conditions = everything();
  if (id !== undefined) {
    conditions.ids.push([id]);
  }
  if (!isBlank(room)) {
    addCondition(conditions, 'room', room);
  }
  if (!isBlank(channel)) {
    conditions.positions.push(parsePositions(noteGiven(conditions, 'channel', channel), undefined));
  }
  return conditions;
}

function everything(): Conditions {
  return { ids: [], rooms: [], devices: [], serials: [], positions: [], given: {} };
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
    return invalid(`The target's ${key} is empty.`, 'Give a value, or leave it out to mean all.');
  }
  return invalid(`The target has ${quote(key)}, which is no part of a scope.`, GIVE_A_SCOPE);
}

function addCondition(conditions: Conditions, key: Key, value: unknown): void {
  const texts = noteGiven(conditions, key, value);
  switch (key) {
    case 'room':
      conditions.rooms.push(texts.map(fold));
      break;
    case 'device':
      conditions.devices.push(texts.map(fold));
      break;
    case 'serial':
      conditions.serials.push(texts.map((text) => parseSerial(text)?.toLowerCase() ?? ''));
      break;
    case 'name':
      conditions.positions.push({ kind: 'channel', numbers: [], names: texts.map(fold) });
      break;
    case 'channel':
    case 'bay':
      conditions.positions.push(parsePositions(texts, key));
  }
}

/** Notes a value or a list as it was given, and gives its items as text. */
function noteGiven(conditions: Conditions, key: Key, value: unknown): string[] {
  const items = [value].flat();
  conditions.given[key] = items.length === 1 ? items[0] : items;
  return items.map((item) => {
    if (typeof item === 'string' && !isBlank(item)) {
      return item;
    }
    if (typeof item === 'number' && Number.isFinite(item)) {
      return String(item);
    }
    throw invalid(`The target's ${key} is ${quote(item)}.`, 'Give text or a number.');
  });
}

function parsePositions(texts: readonly string[], kind: PositionKind | undefined): Positions {
  const positions: Positions = { kind, numbers: [], names: [] };
  for (const part of texts.flatMap((text) => text.split(','))) {
    const numbers = parseNumbers(part);
    const mayBeName = kind !== 'bay' && /\p{L}/u.test(part);
    if (numbers) {
      positions.numbers.push(...numbers);
    } else if (mayBeName) {
      positions.names.push(fold(part));
    } else {
      throw invalid(
        `${quote(part)} is not a channel or bay.`,
        'Give a number from 1, 1,2 or 1-2, or the name of a microphone.',
      );
    }
  }
  return positions;
}

/** Reads `2` or `1-3`. */
function parseNumbers(text: string): number[] | undefined {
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
