import type { SscDevice } from '../device/device';
import { printable } from '../protocol/text';
import type { Value } from '../protocol/value';

/** Stands in a table for what is not known. */
export const UNKNOWN = '-';

export function print(line: string): void {
  process.stdout.write(`${printable(line)}\n`);
}

export function printLines(text: string): void {
  for (const line of text.trimEnd().split('\n')) {
    print(line);
  }
}

export function printJson(data: unknown): void {
  print(JSON.stringify(data));
}

/** For what is not the result, so that a pipe gets only that. */
export function remark(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

export function printTable(rows: readonly (readonly string[])[]): void {
  const table = rows.map((row) => row.map(printable));
  const widthOf = (column: number): number => table.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0);
  const widths = (table[0] ?? []).map((_, column) => widthOf(column));
  for (const row of table) {
    const padded = row.map((cell, column) => cell.padEnd(widths[column] ?? 0));
    print(padded.join('  ').trimEnd());
  }
}

/** A value with its unit, or with the meaning of its option. */
export function showValue({ identity }: SscDevice, address: string, value: Value): string {
  const spec = identity?.catalog.specs.get(address);
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  const meaning = spec?.options?.find(([option]) => option === value)?.[1];
  if (meaning && meaning !== text.toLowerCase()) {
    return `${text} (${meaning})`;
  }
  return spec?.unit && value !== null ? `${text} ${spec.unit}` : text;
}
