import type { PositionKind } from '../../catalog/catalog';
import { fold } from '../../protocol/text';
import { type Conditions, parseScope, parseScopeFields, type Positions, type ScopeFields } from './conditions';

/** `undefined` if it depends on something that is not known. */
export type Verdict = boolean | undefined;

/** What a scope is held against. `undefined` is not known. */
export interface ScopeSubject {
  id: string;
  room: string | null | undefined;
  name: string | undefined;
  serial: string | undefined;
}

/** A scope that has been read. It knows no venue: `Selection` holds it against one. */
export class ParsedScope {
  private constructor(readonly conditions: Conditions) {}

  /** What cannot be read is refused, since leaving it out would widen the scope. */
  static of(input: unknown): ParsedScope {
    return input instanceof ParsedScope ? input : new ParsedScope(parseScope(input));
  }

  /** The fields of a node or the flags of a command, where blank means all and `channel` is a channel or a bay. */
  static ofFields(fields: ScopeFields): ParsedScope {
    return new ParsedScope(parseScopeFields(fields));
  }

  /** It names channels or bays, and not whole devices. */
  get namesPositions(): boolean {
    return this.conditions.positions.length > 0;
  }

  /** It names microphones by their names, which have to be read from the devices. */
  get needsNames(): boolean {
    return this.conditions.positions.some(({ names }) => names.length > 0);
  }

  /** What is in both. */
  and(other: ParsedScope): ParsedScope {
    const a = this.conditions;
    const b = other.conditions;
    return new ParsedScope({
      ids: [...a.ids, ...b.ids],
      rooms: [...a.rooms, ...b.rooms],
      devices: [...a.devices, ...b.devices],
      serials: [...a.serials, ...b.serials],
      positions: [...a.positions, ...b.positions],
      given: { ...a.given, ...b.given },
    });
  }

  covers({ id, room, name, serial }: ScopeSubject): Verdict {
    const { ids, devices, serials } = this.conditions;
    return allOf([
      isInEach(ids, id),
      this.coversRoom(room),
      isInEach(devices, devices.length > 0 && name !== undefined ? fold(name) : undefined),
      isInEach(serials, serial?.toLowerCase()),
    ]);
  }

  coversRoom(room: string | null | undefined): Verdict {
    const { rooms } = this.conditions;
    if (rooms.length === 0) {
      return true;
    }
    if (room === undefined) {
      return undefined;
    }
    if (room === null) {
      return false;
    }
    const folded = fold(room);
    return rooms.every((patterns) => patterns.some((pattern) => fitsRoom(pattern, folded)));
  }

  /** `name` is that of the microphone; a bay has none. */
  coversPosition(kind: PositionKind, number: number, name: string | null | undefined): Verdict {
    return allOf(this.conditions.positions.map((wanted) => isAmong(wanted, kind, number, name)));
  }
}

/** One no is enough. Otherwise one doubt is. */
function allOf(verdicts: readonly Verdict[]): Verdict {
  if (verdicts.includes(false)) {
    return false;
  }
  return verdicts.includes(undefined) ? undefined : true;
}

function isInEach(lists: readonly string[][], item: string | undefined): Verdict {
  if (lists.length === 0) {
    return true;
  }
  return item === undefined ? undefined : lists.every((list) => list.includes(item));
}

function isAmong(wanted: Positions, kind: PositionKind, number: number, name: string | null | undefined): Verdict {
  if (wanted.kind !== undefined && wanted.kind !== kind) {
    return false;
  }
  if (wanted.numbers.includes(number)) {
    return true;
  }
  const mayMatchByName = wanted.names.length > 0 && kind === 'channel';
  if (!mayMatchByName || name === null) {
    return false;
  }
  return name === undefined ? undefined : wanted.names.includes(fold(name));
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
