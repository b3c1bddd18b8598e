// Control characters, line separators and the marks that reverse the direction of text.
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Makes foreign text safe for a log line or a terminal. JSON on one line stays valid JSON. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

/** Shows any input in an error message, briefly. */
export function quote(input: unknown): string {
  try {
    const json = typeof input === 'number' ? String(input) : (JSON.stringify(input) as string | undefined);
    return printable(shorten(json ?? typeof input, 80));
  } catch {
    return `this ${typeof input}`;
  }
}

export function messageOf(error: unknown): string {
  return printable(error instanceof Error ? error.message : String(error));
}
