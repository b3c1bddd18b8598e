import { invalid } from './error';
import { isBlank, quote } from './text';

const USER = 'api';
const MAX_LENGTH = 256;
const FINGERPRINT_REMEDY = 'Copy the SHA-256 fingerprint that an error or "ssc info" shows, or leave it out.';

/** A device's password. Whatever holds one can be printed, stored or sent to a page: it shows in none of these. */
export class Password {
  readonly #text: string;
  readonly #encoded: string;

  constructor(text: string) {
    this.#text = text;
    this.#encoded = btoa(String.fromCharCode(...new TextEncoder().encode(`${USER}:${text}`)));
  }

  /** For the header of a request, and nothing else. */
  get authorization(): string {
    return `Basic ${this.#encoded}`;
  }

  equals(other: Password | undefined): boolean {
    return other !== undefined && other.#text === this.#text;
  }

  /** A device might repeat what it was sent. */
  hideIn(text: string): string {
    return text.replaceAll(this.#encoded, '***').replaceAll(this.#text, '***');
  }

  toJSON(): undefined {
    return undefined;
  }
}

/** Blank means none. A device takes no space in a password, so those around it have come with a paste. */
export function parsePassword(input: unknown): Password | undefined {
  if (input instanceof Password) {
    return input;
  }
  if (isBlank(input)) {
    return undefined;
  }
  if (typeof input !== 'string' || input.length > MAX_LENGTH) {
    throw invalid(
      `The password is not text, or is longer than ${MAX_LENGTH} characters.`,
      'Give the one for third-party access, in quotes.',
    );
  }
  return new Password(input.trim());
}

/** Reads a SHA-256 fingerprint with any of the usual separators and labels. Blank means none. */
export function parseFingerprint(input: unknown): string | undefined {
  if (isBlank(input)) {
    return undefined;
  }
  const text = typeof input === 'string' ? input : '';
  const digits = text.replace(/^\s*sha-?256(\s*fingerprint)?\s*[:=/]?/i, '').replace(/[\s:-]/g, '');
  if (!/^[\da-f]{64}$/i.test(digits)) {
    // It is not repeated if it may be a password that was put in the wrong place.
    const given = /^[\da-f]*$/i.test(digits) ? quote(input) : 'That';
    throw invalid(`${given} is not the fingerprint of a certificate.`, FINGERPRINT_REMEDY);
  }
  return digits.toUpperCase().replace(/..(?!$)/g, '$&:');
}
