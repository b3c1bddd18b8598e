import { templateOf } from '../catalog/catalog';
import { FAMILIES } from '../catalog/products';
import { decodeReply } from '../protocol/reply';
import { isTree } from '../protocol/value';
import type { Walk } from './walk';

const MASK = '***';
// For addresses outside the catalogue.
const PRIVATE_NAME =
  /serial|name|label|location|position|group|ipaddr|netmask|gateway|mac|ipei|rfpi|uuid|host|dns|ssid|passw|secret|token|(^|[/_])(id|ip|key|pin)($|[/_])/i;
const NETWORK_ADDRESS =
  /\b(\d{1,3}\.){3}\d{1,3}\b|\b([\da-f]{2}[:-]){5}[\da-f]{2}\b|(\b[\da-f]{1,4})?(:[\da-f]{1,4})*::([\da-f]{1,4}:?)*(%\w+)?|\b([\da-f]{1,4}:){7}[\da-f]{1,4}\b/gi;
const STRING_VALUE = /"(?:[^"\\]|\\.)*(?:"(\s*:)?|$)/g;

function isPrivate(address: string): boolean {
  const specs = FAMILIES.flatMap(({ table }) => table[templateOf(address)] ?? []);
  return specs.length > 0 ? specs.some((spec) => spec.private) : PRIVATE_NAME.test(address);
}

/** Gives a function that hides serials, names and network addresses wherever they stand in a report. */
export function masker({ addresses, schema }: Walk, others: (string | null)[]): <T>(data: T) => T {
  const secrets = new Set(others);
  const collect = (address: string, value: unknown): void => {
    if (!isPrivate(address)) {
      return;
    }
    for (const item of [value].flat(4)) {
      if (typeof item === 'string' || (typeof item === 'number' && item > 9999)) {
        secrets.add(String(item));
      }
    }
  };
  for (const [address, { value }] of Object.entries(addresses)) {
    collect(address, value);
  }
  // A late or unasked datagram may hold a value that was never the answer to anything.
  for (const text of [...Object.values(addresses), ...Object.values(schema)].flatMap(({ raw }) => raw)) {
    for (const [address, value] of decodeReply(Buffer.from(text)).values) {
      collect(address, value);
    }
  }
  // A device that still has its factory name is called after its product, and that code is what the report is about.
  secrets.delete(addresses['/device/identity/product']?.value as string);
  const inside = [...secrets]
    .filter((secret): secret is string => secret !== null && secret.length >= 6)
    .sort((a, b) => b.length - a.length);

  const maskText = (text: string): string =>
    text !== '' && secrets.has(text)
      ? MASK
      : inside.reduce((rest, secret) => rest.replaceAll(secret, MASK), text).replace(NETWORK_ADDRESS, MASK);
  /** Keys and punctuation stay as they are, since they are what a raw reply is kept for. */
  const maskRaw = (text: string, everything: boolean): string =>
    text
      .replace(STRING_VALUE, (literal: string, isKey?: string) => {
        if (isKey || literal === '""') {
          return literal;
        }
        return everything
          ? `"${MASK}"`
          : JSON.stringify(maskText(unquote(literal))).includes(MASK)
            ? JSON.stringify(maskText(unquote(literal)))
            : literal;
      })
      .replace(/\b\d{5,}\b/g, (digits) => (secrets.has(digits) ? MASK : digits));

  const mask = (data: unknown, key: string, address: string): unknown => {
    if (Array.isArray(data)) {
      return data.map((item) => mask(item, key, address));
    }
    if (isTree(data)) {
      return Object.fromEntries(
        Object.entries(data).map(([name, member]) => [name, mask(member, name, name.startsWith('/') ? name : address)]),
      );
    }
    if (typeof data === 'number') {
      return secrets.has(String(data)) && data > 9999 ? MASK : data;
    }
    if (typeof data !== 'string' || key === 'address' || key === 'what') {
      return data;
    }
    // In a reply that cannot be parsed, nobody can say which text is the private one.
    return key === 'raw' ? maskRaw(data, isPrivate(address) && decodeReply(Buffer.from(data)).broken) : maskText(data);
  };
  return <T>(data: T) => mask(data, '', '') as T;
}

function unquote(literal: string): string {
  try {
    return JSON.parse(literal) as string;
  } catch {
    return literal.replace(/^"|"$/g, '');
  }
}
