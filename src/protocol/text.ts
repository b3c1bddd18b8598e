import { isLongerThan } from './size';

/** A password may end anywhere in an input, so one that is too long to look through is not shown at all. */
const LONGEST_QUOTED = 100_000;

// Control characters, line separators and the marks that reverse the direction of text.
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Makes foreign text safe for a log line or a terminal. JSON on one line stays valid JSON. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

/** The `api:password@` of a host. The password may hold any sign, so it runs up to the last `@`. */
const LOGIN = /^(\s*\w+:\/\/|(?=[^\s:]*:)).*@/s;

const IPV6 = String.raw`\[[^\]]*\]|[\da-f]*:[\da-f]*:[\da-f:.]*(%[^/]+)?(?=$|[\s/])`;
const NAME = String.raw`[^\s:/?#,;|]*`;
const PORT = String.raw`\s*:\s*\d*(?=$|\W)`;
const API_PATH = String.raw`/(api(/[\w/.-]*)?)?`;
/** All that belongs in the host of a device with a password. */
const SECURE_HOST = new RegExp(String.raw`^\s*https://\s*(${IPV6}|${NAME})(${PORT})?(${API_PATH})?`, 'i');

/** Hides what may be a password in a host: a login before it, and whatever follows one that begins with `https://`. */
export function withoutPassword(host: string): string {
  const text = host.replace(LOGIN, '$1***@');
  const proper = SECURE_HOST.exec(text)?.[0];
  return proper === undefined || proper.trim() === text.trim() ? text : `${proper.trimEnd()} ***`;
}

export function mayHoldPassword(host: unknown): boolean {
  return typeof host === 'string' && withoutPassword(host) !== host;
}

function withoutSecrets(key: string, value: unknown): unknown {
  if (/passw/i.test(key)) {
    return '***';
  }
  return typeof value === 'string' ? withoutPassword(value) : value;
}

/** Shows any input in an error message, briefly, and without a password that it may hold. */
export function quote(input: unknown): string {
  try {
    if (isLongerThan(input, LONGEST_QUOTED)) {
      return `this very large ${typeof input === 'string' ? 'text' : 'object'}`;
    }
    const json =
      typeof input === 'number' ? String(input) : (JSON.stringify(input, withoutSecrets) as string | undefined);
    return printable(shorten(json ?? typeof input, 80));
  } catch {
    return `this ${typeof input}`;
  }
}

export function messageOf(error: unknown): string {
  return printable(error instanceof Error ? error.message : String(error));
}

/** The code of an error from the operating system, such as `ENOENT`. */
export function systemCodeOf(error: unknown): string | undefined {
  return (error as { code?: string }).code;
}

/** One spelling for texts that differ only in case, spacing or how their accents are encoded. */
export function fold(text: string): string {
  return text.normalize('NFC').trim().replace(/\s+/g, ' ').toLowerCase();
}

export function isBlank(input: unknown): boolean {
  return input === undefined || input === null || (typeof input === 'string' && input.trim() === '');
}

/** Sorts "Hall 2" before "Hall 10". */
export const byName = new Intl.Collator('en', { numeric: true }).compare;

/** The first few of many, for a message. */
export function listSome(items: readonly string[], most = 12): string {
  return items.slice(0, most).join(', ') + (items.length > most ? ` and ${items.length - most} more` : '');
}

/** The choice that takes the fewest keystrokes to reach from `typed`, unless even that one is far off. */
export function nearest(typed: string, choices: Iterable<string>): string | undefined {
  let best: string | undefined;
  let least = Math.max(2, typed.length / 3) + 1;
  for (const choice of choices) {
    // Each character that one has more takes a keystroke, so a long text need not be compared.
    if (Math.abs(typed.length - choice.length) >= least) {
      continue;
    }
    const steps = distance(typed.toLowerCase(), choice.toLowerCase());
    if (steps < least) {
      best = choice;
      least = steps;
    }
  }
  return best;
}

function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, i) => i);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min((next[j] ?? 0) + 1, (row[j + 1] ?? 0) + 1, (row[j] ?? 0) + Number(a[i] !== b[j])));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}
