import { parseSerial } from '../../protocol/endpoint';
import { invalid } from '../../protocol/error';
import { fold, isBlank, quote } from '../../protocol/text';
import { isTree } from '../../protocol/value';

const MEMBERS = ['room', 'device', 'serial', 'channel', 'bay', 'name'];
const MAX_POSITION = 64;
const REMEDY = `Give any of ${MEMBERS.join(', ')}, or a state from a trigger.`;

/** Channels or bays, by number or by the folded name of the microphone. */
interface Positions {
  kind?: 'channel' | 'bay';
  numbers: number[];
  names: string[];
}

/** What a scope is held against. `undefined` is not known. */
export interface Subject {
  id: string | undefined;
  room: string | null | undefined;
  name: string | undefined;
  serial: string | undefined;
}

/** A scope that has been read. Within each list, one item must match; and every list must. */
export class ParsedScope {
  /** The ids of entries, with which a host picks one device. */
  ids: string[][] = [];
  rooms: string[][] = [];
  devices: string[][] = [];
  serials: string[][] = [];
  positions: Positions[] = [];
  /** What was asked for, for messages. */
  given: object = {};

  /** What cannot be read is refused, since leaving it out would widen the scope. */
  static of(input: unknown): ParsedScope {
    if (input instanceof ParsedScope) {
      return input;
    }
    const selector = new ParsedScope();
    if (input === undefined) {
      return selector;
    }
    if (!isTree(input) || Object.prototype.toString.call(input) !== '[object Object]' || ArrayBuffer.isView(input)) {
      throw invalid(`${quote(input)} is not a target.`, REMEDY);
    }
    const number = { microphone: ['channel'], bay: ['bay'], device: [] }[input.kind as string];
    const scope = Array.isArray(number)
      ? Object.fromEntries(['serial', ...number].map((key) => [key, input[key]]))
      : input;
    const isEmpty = (value: unknown): boolean => [value].flat().some(isBlank) || [value].flat().length === 0;
    const isOne = (value: unknown): boolean => !Array.isArray(value) && /^\s*\d+\s*$/.test(String(value));
    // Nothing that is left out can widen one channel or bay of one unit.
    const exact = !isEmpty(scope.serial) && !Array.isArray(scope.serial) && (isOne(scope.channel) || isOne(scope.bay));
    for (const [key, value] of Object.entries(scope)) {
      if (exact && (!MEMBERS.includes(key) || isEmpty(value))) {
        continue;
      }
      if (!MEMBERS.includes(key)) {
        throw invalid(`The target has ${quote(key)}, which is no part of a scope.`, REMEDY);
      }
      if (isEmpty(value)) {
        throw invalid(`The target's ${key} is empty.`, 'Give a value, or leave it out to mean all.');
      }
      selector.add(key, [value].flat());
    }
    return selector;
  }

  /** The fields of a node or the flags of a command, where blank means all and `channel` is a channel or a bay. */
  static ofFields({ id, room, channel }: { id?: string; room?: unknown; channel?: unknown }): ParsedScope {
    const selector = new ParsedScope();
    if (id !== undefined) {
      selector.ids.push([id]);
    }
    if (!isBlank(room)) {
      selector.add('room', [room].flat());
    }
    if (!isBlank(channel)) {
      selector.add('position', [channel].flat());
    }
    return selector;
  }

  and(other: ParsedScope): ParsedScope {
    const both = new ParsedScope();
    for (const key of ['ids', 'rooms', 'devices', 'serials'] as const) {
      both[key] = [...this[key], ...other[key]];
    }
    both.positions = [...this.positions, ...other.positions];
    both.given = { ...this.given, ...other.given };
    return both;
  }

  /** `undefined` if that depends on something that is not known. */
  covers({ id, room, name, serial }: Subject): boolean | undefined {
    const verdicts = [
      ...this.ids.map((ids) => id !== undefined && ids.includes(id)),
      this.coversRoom(room),
      ...this.devices.map((names) => (name === undefined ? undefined : names.includes(fold(name)))),
      ...this.serials.map((serials) => (serial === undefined ? undefined : serials.includes(serial.toLowerCase()))),
    ];
    return verdicts.includes(false) ? false : verdicts.includes(undefined) ? undefined : true;
  }

  coversRoom(room: string | null | undefined): boolean | undefined {
    if (this.rooms.length === 0) {
      return true;
    }
    return room === undefined
      ? undefined
      : room !== null && this.rooms.every((rooms) => rooms.some((each) => fitsRoom(each, fold(room))));
  }

  get needsNames(): boolean {
    return this.positions.some(({ names }) => names.length > 0);
  }

  /** `name` is that of the microphone; a bay has none. */
  coversPosition(kind: 'channel' | 'bay', number: number, name: string | null | undefined): boolean | undefined {
    const verdicts = this.positions.map((wanted) => {
      if ((wanted.kind ?? kind) !== kind) {
        return false;
      }
      if (wanted.numbers.includes(number)) {
        return true;
      }
      if (wanted.names.length === 0 || kind === 'bay' || name === null) {
        return false;
      }
      return name === undefined ? undefined : wanted.names.includes(fold(name));
    });
    return verdicts.includes(false) ? false : verdicts.includes(undefined) ? undefined : true;
  }

  private add(key: string, items: unknown[]): void {
    const texts = items.map((item) => {
      if ((typeof item === 'string' && !isBlank(item)) || (typeof item === 'number' && Number.isFinite(item))) {
        return String(item);
      }
      throw invalid(
        `The target's ${key === 'position' ? 'channel' : key} is ${quote(item)}.`,
        'Give text or a number.',
      );
    });
    this.given = { ...this.given, [key === 'position' ? 'channel' : key]: items.length === 1 ? items[0] : items };
    if (key === 'room') {
      this.rooms.push(texts.map(fold));
    } else if (key === 'device') {
      this.devices.push(texts.map(fold));
    } else if (key === 'serial') {
      this.serials.push(texts.map((text) => parseSerial(text)?.toLowerCase() ?? ''));
    } else if (key === 'name') {
      this.positions.push({ kind: 'channel', numbers: [], names: texts.map(fold) });
    } else {
      this.positions.push(parsePositions(texts, key === 'position' ? undefined : (key as 'channel' | 'bay')));
    }
  }
}

function parsePositions(texts: string[], kind: Positions['kind']): Positions {
  const positions: Positions = { kind, numbers: [], names: [] };
  for (const part of texts.flatMap((text) => text.split(','))) {
    const [, first, last = first] = /^\s*(\d+)\s*(?:[-–]\s*(\d+)\s*)?$/.exec(part) ?? [];
    const [from, to] = [Number(first), Number(last)];
    if (from >= 1 && to >= from && to <= MAX_POSITION) {
      for (let n = from; n <= to; n++) {
        positions.numbers.push(n);
      }
    } else if (/\p{L}/u.test(part) && kind !== 'bay') {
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

function fitsRoom(pattern: string, room: string): boolean {
  const [head = '', ...parts] = pattern.split('*');
  const tail = parts.pop();
  if (tail === undefined) {
    return pattern === room;
  }
  let at = head.length;
  for (const part of parts) {
    const found = room.indexOf(part, at);
    if (found === -1) {
      return false;
    }
    at = found + part.length;
  }
  return room.startsWith(head) && room.endsWith(tail) && room.length - tail.length >= at;
}
