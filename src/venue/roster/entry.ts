import { type Endpoint, parseEndpoint, parseEndpointIn, parseMac, parseSerial } from '../../protocol/endpoint';
import { invalid, revise, type SscError, toSscError } from '../../protocol/error';
import { assertShortText, MAX_TEXT_LENGTH } from '../../protocol/limits';
import { parseFingerprint, parsePassword, type Password } from '../../protocol/password';
import { isBlank, quote, shorten, withoutPassword } from '../../protocol/text';
import { isTree } from '../../protocol/value';

const PLACEHOLDER = /^(#?n[/.]? ?[av]\.?|k\.? ?a\.?|[-–—?]+|none|null|unknown|unbekannt|keine?|tb[acd])$/i;

/** One device as somebody has listed it. */
export interface Entry extends Endpoint {
  serial?: string;
  mac?: string;
  name?: string;
  room?: string;
  /** As it was written. It is read only where a device has entries in several rooms, and may mean something else otherwise. */
  channels?: string;
  /** For SSCv2. It is left out of whatever is printed or stored of the entry. */
  password?: Password;
  fingerprint?: string;
}

/** `listed` by somebody, `found` on the network, or `kept` because a host has something that stands for it. */
export type EntryOrigin = 'listed' | 'found' | 'kept';

/** An entry that cannot be read. */
export interface InvalidEntry {
  error: SscError;
  name: string;
  /** The rooms that it could be in; `undefined` for any. */
  rooms?: string[];
  /** Nothing if `name` only stands in for one. */
  givenName?: string;
  /** The host and port that it names, if they can be read. Some microphones there may be in its room. */
  claim?: { host: string; port?: number; channels?: string };
  /** Its device is in the venue all the same, and only its room is in doubt. */
  hasEntry?: boolean;
}

export function parseEntry(item: unknown): Entry {
  if (!isTree(item)) {
    throw invalid(
      `${quote(item)} is not a device.`,
      'Give an object such as { "host": "rx-hall.local" }, or delete the entry.',
    );
  }
  for (const field of ['name', 'room', 'serial']) {
    assertShortText(item[field], `Its ${field}`);
  }
  const channels = channelsAsText(item.channels);
  assertShortText(channels, 'Its list of channels');
  const name = parseName(item.name, 'name');
  const room = parseName(item.room, 'room');
  return {
    ...parseEndpointIn(item),
    serial: parseSerial(unlessPlaceholder(item.serial)),
    mac: parseMac(unlessPlaceholder(item.mac)),
    name,
    room,
    channels,
    password: parsePassword(item.password),
    fingerprint: parseFingerprint(unlessPlaceholder(item.fingerprint)),
  };
}

/** Such as "n/a" or "-", which people write where they have no value. */
export function isPlaceholder(text: string): boolean {
  return PLACEHOLDER.test(text.trim());
}

function unlessPlaceholder(input: unknown): unknown {
  return typeof input === 'string' && isPlaceholder(input) ? undefined : input;
}

function channelsAsText(input: unknown): string | undefined {
  const items = [input].flat().filter((item) => !isBlank(item));
  const texts = items.slice(0, MAX_TEXT_LENGTH).map((item) => (typeof item === 'string' ? item.trim() : quote(item)));
  return shorten(texts.join(','), MAX_TEXT_LENGTH + 1) || undefined;
}

/** `place` says where the item stands, such as "Line 4 of campus.csv". */
export function toInvalidEntry(item: unknown, cause: unknown, place?: string): InvalidEntry {
  const name = textIn(item, 'name') ?? textIn(item, 'host') ?? place ?? 'A device';
  const subject = place && place !== name ? `${place} (${name})` : name;
  // A variable that has not been filled in could stand for any room.
  const room = textIn(item, 'room')?.replace(/.*\$\{.*/s, '') || undefined;
  const error = revise(toSscError(cause), { subject });
  return {
    name,
    rooms: room === undefined ? undefined : [room],
    givenName: textIn(item, 'name'),
    claim: claimIn(item),
    error,
  };
}

function claimIn(item: unknown): InvalidEntry['claim'] {
  const { host, port, channels } = isTree(item) ? item : {};
  const attempt = (read: () => Pick<Endpoint, 'host'>): InvalidEntry['claim'] => {
    try {
      return { ...read(), channels: channelsAsText(channels) };
    } catch {
      return undefined;
    }
  };
  // With a port that cannot be read, it may be any at that host.
  return attempt(() => parseEndpoint(host, port)) ?? attempt(() => ({ host: parseEndpoint(host).host }));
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
  const isText = (typeof value === 'string' && !isBlank(value)) || typeof value === 'number';
  return isText ? shorten(withoutPassword(String(value).trim()), MAX_TEXT_LENGTH) : undefined;
}
