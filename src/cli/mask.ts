import { templateOf } from '../catalog/catalog';
import { PRODUCT } from '../catalog/common';
import { ALL_FAMILIES } from '../catalog/products';
import { decodeReply } from '../protocol/reply';
import { isTree } from '../protocol/value';
import type { Walk } from './walk';

const MASK = '***';
/** A smaller number is a setting, and no serial. */
const LARGEST_HARMLESS_NUMBER = 9999;
/** A shorter secret is masked only where it stands alone, or it would be found in every word. */
const SHORTEST_SECRET_INSIDE_TEXT = 6;
/** Members of a report that hold our own words. */
const OWN_WORDS = ['address', 'what'];

// For addresses outside the catalogue.
const PRIVATE_NAME =
  /serial|name|label|location|position|group|ipaddr|netmask|gateway|mac|ipei|rfpi|uuid|host|dns|ssid|passw|secret|token|(^|[/_])(id|ip|key|pin)($|[/_])/i;
const IPV4 = /\b(\d{1,3}\.){3}\d{1,3}\b/;
const MAC = /\b([\da-f]{2}[:-]){5}[\da-f]{2}\b/;
const SHORT_IPV6 = /(\b[\da-f]{1,4})?(:[\da-f]{1,4})*::([\da-f]{1,4}:?)*(%\w+)?/;
const FULL_IPV6 = /\b([\da-f]{1,4}:){7}[\da-f]{1,4}\b/;
const NETWORK_ADDRESS = new RegExp([IPV4, MAC, SHORT_IPV6, FULL_IPV6].map(({ source }) => source).join('|'), 'gi');
/** A JSON string, also one that is cut off. The group is the colon behind a key. */
const STRING_LITERAL = /"(?:[^"\\]|\\.)*(?:"(\s*:)?|$)/g;

/** Hides serials, names and network addresses wherever they stand in a report. */
export class Masker {
  private readonly secrets = new Set<string>();
  /** The longest first, so that none is cut in two by another. */
  private readonly secretsInsideText: string[];

  constructor({ addresses, schema }: Walk, moreSecrets: readonly (string | null)[]) {
    for (const secret of moreSecrets) {
      if (secret !== null) {
        this.secrets.add(secret);
      }
    }
    for (const [address, { value }] of Object.entries(addresses)) {
      this.collect(address, value);
    }
    // A late or unasked datagram may hold a value that was never the answer to anything.
    const datagrams = [...Object.values(addresses), ...Object.values(schema)].flatMap(({ raw }) => raw);
    for (const text of datagrams) {
      for (const [address, value] of decodeReply(Buffer.from(text)).values) {
        this.collect(address, value);
      }
    }
    // A device that still has its factory name is called after its product, and that code is what the report is about.
    this.secrets.delete(addresses[PRODUCT]?.value as string);
    const longEnough = [...this.secrets].filter((secret) => secret.length >= SHORTEST_SECRET_INSIDE_TEXT);
    this.secretsInsideText = longEnough.sort((a, b) => b.length - a.length);
  }

  mask<T>(report: T): T {
    return this.maskMember(report, '', '') as T;
  }

  private collect(address: string, value: unknown): void {
    if (!isPrivate(address)) {
      return;
    }
    for (const item of [value].flat(4)) {
      const isSecret = typeof item === 'string' || (typeof item === 'number' && item > LARGEST_HARMLESS_NUMBER);
      if (isSecret) {
        this.secrets.add(String(item));
      }
    }
  }

  /** `key` is the name of the member, and `address` the one that it stands under. */
  private maskMember(data: unknown, key: string, address: string): unknown {
    if (Array.isArray(data)) {
      return data.map((item) => this.maskMember(item, key, address));
    }
    if (isTree(data)) {
      const members = Object.entries(data).map(([name, member]) => [
        name,
        this.maskMember(member, name, name.startsWith('/') ? name : address),
      ]);
      return Object.fromEntries(members);
    }
    if (typeof data === 'number') {
      return data > LARGEST_HARMLESS_NUMBER && this.secrets.has(String(data)) ? MASK : data;
    }
    if (typeof data !== 'string' || OWN_WORDS.includes(key)) {
      return data;
    }
    return key === 'raw' ? this.maskDatagram(data, address) : this.maskText(data);
  }

  private maskText(text: string): string {
    if (text !== '' && this.secrets.has(text)) {
      return MASK;
    }
    let masked = text;
    for (const secret of this.secretsInsideText) {
      masked = masked.replaceAll(secret, MASK);
    }
    return masked.replace(NETWORK_ADDRESS, MASK);
  }

  /** Keys and punctuation stay as they are, since they are what a raw reply is kept for. */
  private maskDatagram(text: string, address: string): string {
    // In a reply that cannot be parsed, nobody can say which text is the private one.
    const masksAllText = isPrivate(address) && decodeReply(Buffer.from(text)).broken;
    const maskLiteral = (literal: string, colon?: string): string => {
      if (colon || literal === '""') {
        return literal;
      }
      const masked = masksAllText ? MASK : this.maskText(unquote(literal));
      return masked.includes(MASK) ? JSON.stringify(masked) : literal;
    };
    const maskNumber = (digits: string): string => (this.secrets.has(digits) ? MASK : digits);
    return text.replace(STRING_LITERAL, maskLiteral).replace(/\b\d{5,}\b/g, maskNumber);
  }
}

function isPrivate(address: string): boolean {
  const specs = ALL_FAMILIES.flatMap(({ table }) => table[templateOf(address)] ?? []);
  return specs.length > 0 ? specs.some((spec) => spec.private) : PRIVATE_NAME.test(address);
}

function unquote(literal: string): string {
  try {
    return JSON.parse(literal) as string;
  } catch {
    return literal.replace(/^"|"$/g, '');
  }
}
