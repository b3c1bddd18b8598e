// The entries of a venue node, as its dialog reads and changes them. No function here changes the entry that it is given.
import {
  asText,
  DEFAULT_PORT,
  type Endpoint,
  formatEndpoint,
  isBlank,
  parseEndpoint,
  parseEntry,
  usualPortOf,
  type Value,
} from '../../src/browser';
import type { FoundDevice } from './server';
import { accepts, isVariable } from './validators';

/** A device as the venue node saves it, or as far as it has been typed. */
export type Entry = Readonly<Record<string, unknown>>;

/** What can be typed into a row, from left to right. */
export const FIELDS = ['name', 'room', 'host', 'channels'] as const;
export type Field = (typeof FIELDS)[number];

export function isValidEntry(entry: unknown): boolean {
  return accepts(parseEntry)(entry) || Object.values(entry ?? {}).some(isVariable);
}

export function isEmptyEntry(entry: Entry): boolean {
  return Object.values(entry).every(isBlank);
}

/** A hand-written flow may have a number or a list where the dialog has text. */
export function textOf(value: unknown): string {
  const items = [value].flat().filter((item) => !isBlank(item));
  return items.map((item) => (asText(item as Value) ?? '').trim()).join(',');
}

/** Host and port in one spelling. What cannot be read, such as a variable, stays as it was written. */
export function endpointText({ host, port }: Entry): string {
  try {
    return formatEndpoint(parseEndpoint(host, port));
  } catch {
    const showsPort = !isBlank(host) && !isBlank(port) && Number(port) !== DEFAULT_PORT;
    return showsPort ? `${textOf(host)}:${textOf(port)}` : textOf(host);
  }
}

/** Leaves out the fields that are blank. */
export function withFields(entry: Entry, changes: Entry): Entry {
  const fields = Object.entries({ ...entry, ...changes });
  return Object.fromEntries(fields.filter(([key, value]) => !(key in changes && isBlank(value))));
}

/** A variable is meant to have another value elsewhere, so it stays. */
export function withFieldsButVariables(entry: Entry, changes: Entry): Entry {
  const allowed = Object.entries(changes).filter(([key]) => !isVariable(entry[key]));
  return withFields(entry, Object.fromEntries(allowed));
}

/** Node-RED fills in a variable only if it is a whole field, so a port beside one needs its own. */
function splitHostText(text: string): Entry {
  const [, host, port] = /^(.+):(\d+|\$\{[^}]+\})$/.exec(text) ?? [];
  return isVariable(host) || isVariable(port) ? { host, port } : { host: text, port: undefined };
}

/** Serial, MAC and certificate belong to the unit at the old host. */
export function withHostText(entry: Entry, text: string): Entry {
  const withoutUnit = withFieldsButVariables(entry, { serial: undefined, mac: undefined, fingerprint: undefined });
  return withFields(withoutUnit, splitHostText(text));
}

/** The same unit at another address. */
export function withEndpoint(entry: Entry, { host, port }: Endpoint): Entry {
  const needsPort = port !== usualPortOf(host) || !isBlank(entry.port);
  return withFieldsButVariables(entry, { host, port: needsPort ? port : undefined });
}

/** Another unit at the same address. An entry that has named no serial or product gets none. */
export function withUnit(entry: Entry, { serial, mac, product }: FoundDevice): Entry {
  const namesUnit = !isBlank(entry.serial) || !isBlank(entry.mac);
  return withFieldsButVariables(entry, {
    serial: isBlank(entry.serial) ? undefined : serial,
    mac: namesUnit ? mac : undefined,
    fingerprint: undefined,
    product: isBlank(entry.product) ? undefined : product,
  });
}
