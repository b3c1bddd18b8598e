import { type Endpoint, parseEndpointIn, parseMac, parseSerial } from '../../protocol/endpoint';
import { invalid, revise, type SscError, toSscError } from '../../protocol/error';
import { isBlank, quote } from '../../protocol/text';
import { isTree } from '../../protocol/value';

/** One device as somebody has listed it. */
export interface Entry extends Endpoint {
  serial?: string;
  mac?: string;
  name?: string;
  room?: string;
}

/** `listed` by somebody, `found` on the network, or `kept` because a host has something that stands for it. */
export type EntryOrigin = 'listed' | 'found' | 'kept';

/** An entry that cannot be read. */
export interface InvalidEntry {
  error: SscError;
  name: string;
  /** `undefined` if it could be in any room. */
  room?: string;
}

export function parseEntry(item: unknown): Entry {
  if (!isTree(item)) {
    throw invalid(
      `${quote(item)} is not a device.`,
      'Give an object such as { "host": "rx-hall.local" }, or delete the entry.',
    );
  }
  const name = parseName(item.name, 'name');
  const room = parseName(item.room, 'room');
  return {
    ...parseEndpointIn(item),
    serial: parseSerial(item.serial),
    mac: parseMac(item.mac),
    name,
    room,
  };
}

/** `place` says where the item stands, such as "Line 4 of campus.csv". */
export function toInvalidEntry(item: unknown, cause: unknown, place?: string): InvalidEntry {
  const name = textIn(item, 'name') ?? textIn(item, 'host') ?? place ?? 'A device';
  const subject = place && place !== name ? `${place} (${name})` : name;
  return { name, room: textIn(item, 'room'), error: revise(toSscError(cause), { subject }) };
}

function parseName(input: unknown, what: string): string | undefined {
  if (isBlank(input)) {
    return undefined;
  }
  if (typeof input === 'string' || typeof input === 'number') {
    return String(input).trim();
  }
  throw invalid(`${quote(input)} is not a ${what}.`, 'Give text.');
}

function textIn(item: unknown, key: string): string | undefined {
  const value = isTree(item) ? item[key] : undefined;
  return typeof value === 'string' && !isBlank(value) ? value.trim() : undefined;
}
