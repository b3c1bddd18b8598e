import { type Endpoint, parseEndpoint, parseMac, parseSerial } from '../../protocol/endpoint';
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

/** An entry that cannot be read. It stays in the venue, so that a command for its room does not look complete. */
export interface InvalidEntry {
  error: SscError;
  name: string;
  /** `undefined` if it could be in any room. */
  room?: string;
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

export function parseEntry(item: unknown): Entry {
  if (!isTree(item)) {
    throw invalid(
      `${quote(item)} is not a device.`,
      'Give an object such as { "host": "rx-hall.local" }, or delete the entry.',
    );
  }
  const [name, room] = [parseName(item.name, 'name'), parseName(item.room, 'room')];
  return {
    ...parseEndpoint(item.host, item.port),
    serial: parseSerial(item.serial),
    mac: parseMac(item.mac),
    name,
    room,
  };
}

/** `place` says where the item stands, such as "Line 4 of campus.csv". */
export function toInvalidEntry(item: unknown, error: unknown, place?: string): InvalidEntry {
  const text = (key: string): string | undefined =>
    (isTree(item) && typeof item[key] === 'string' && item[key].trim()) || undefined;
  const name = text('name') ?? text('host') ?? place ?? 'A device';
  return {
    name,
    room: text('room'),
    error: revise(toSscError(error), { subject: place && place !== name ? `${place} (${name})` : name }),
  };
}
