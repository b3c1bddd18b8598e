import type { AddressSpec } from '../catalog/catalog';
import { printable, shorten } from '../protocol/text';
import type { Value } from '../protocol/value';

export function print(line: string): void {
  process.stdout.write(`${printable(line)}\n`);
}

export function printJson(data: unknown): void {
  print(JSON.stringify(data));
}

/** For what is not the result, so that a pipe gets only that. */
export function remark(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

/** Runs long work with one line of progress that is rewritten on a terminal; elsewhere, with a line now and then. */
export async function withProgress<T>(work: (show: (text: string) => void) => Promise<T>): Promise<T> {
  const { stderr } = process;
  let shownAt = stderr.isTTY ? 0 : Date.now();
  const show = (text: string): void => {
    if (Date.now() - shownAt < (stderr.isTTY ? 80 : 5000)) {
      return;
    }
    shownAt = Date.now();
    if (stderr.isTTY) {
      stderr.write(`\r\x1b[K${shorten(printable(text), (stderr.columns || 80) - 1)}`);
    } else {
      remark(text);
    }
  };
  try {
    return await work(show);
  } finally {
    if (stderr.isTTY) {
      stderr.write('\r\x1b[K');
    }
  }
}

/** In the words of the command line. */
export function reword(message: string): string {
  return message.replace('(allowDisruptive)', 'with --allow-disruptive').replace('as the mac setting', 'with --mac');
}

export function printCsv(text: string): void {
  for (const line of text.trimEnd().split('\n')) {
    print(line);
  }
}

export function printTable(rows: string[][]): void {
  const cells = rows.map((row) => row.map(printable));
  const widths = (cells[0] ?? []).map((_, column) => Math.max(...cells.map((row) => row[column]?.length ?? 0)));
  for (const row of cells) {
    print(
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    );
  }
}

/** A value with its unit, or with the meaning of its option. */
export function showValue(value: Value, entry: AddressSpec | undefined): string {
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  const meaning = entry?.options?.find(([option]) => option === value)?.[1];
  if (meaning && meaning !== text.toLowerCase()) {
    return `${text} (${meaning})`;
  }
  return entry?.unit && value !== null ? `${text} ${entry.unit}` : text;
}
