/** Anything that can stand at an address. On the wire `null` asks for a value; from the adapter it means "no value". */
export type Value = string | number | boolean | null | Value[] | { [key: string]: Value };

export type Tree = { [key: string]: Value };

/** How deep an address and its value may nest together. */
export const MAX_DEPTH = 32;

export function isTree(value: unknown): value is Tree {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function sameValue(a: Value | undefined, b: Value | undefined): boolean {
  return a === b || (typeof a === 'object' && typeof b === 'object' && JSON.stringify(a) === JSON.stringify(b));
}

/** Whether a device's answer to a write is the value that was sent. A `null` element asks for no change. */
export function confirms(sent: Value, answer: Value): boolean {
  if (Array.isArray(sent)) {
    return Array.isArray(answer) && sent.every((item, i) => item === null || confirms(item, answer[i] ?? null));
  }
  // The rack receiver quotes some of its numbers.
  return sameValue(sent, answer) || (typeof sent === 'number' && answer === String(sent));
}

/** Callers own what they are handed: changing an array must not change what the next caller sees. */
export function copyOf<T extends Value | undefined>(value: T): T {
  return typeof value === 'object' && value !== null ? structuredClone(value) : value;
}

/** Reads a number, also one that firmware put in quotes. */
export function asNumber(value: Value | undefined): number | null {
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
  return typeof number === 'number' && Number.isFinite(number) ? number : null;
}

export function asBoolean(value: Value | undefined): boolean | null {
  if (value === true || value === 1 || value === 'true') {
    return true;
  }
  return value === false || value === 0 || value === 'false' ? false : null;
}

export function asText(value: Value | undefined): string | null {
  return typeof value === 'string' || typeof value === 'number' ? String(value).trim() || null : null;
}
