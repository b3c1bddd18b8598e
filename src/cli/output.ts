import type { Entry } from '../catalog/models';
import { printable } from '../protocol/text';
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

export function printTable(rows: string[][]): void {
  const cells = rows.map((row) => row.map(printable));
  const widths = (cells[0] ?? []).map((_, column) => Math.max(...cells.map((row) => row[column]?.length ?? 0)));
  for (const row of cells)
    print(
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    );
}

/** A value with its unit, or with the meaning of its option. */
export function showValue(value: Value, entry: Entry | undefined): string {
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  const meaning = entry?.options?.find(([option]) => option === value)?.[1];
  if (meaning && meaning !== text.toLowerCase()) return `${text} (${meaning})`;
  return entry?.unit && value !== null ? `${text} ${entry.unit}` : text;
}
