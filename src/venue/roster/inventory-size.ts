// Refuses a table that is too long or too wide, before its rows are read.
import { invalid } from '../../protocol/error';
import { formatCount, MAX_COLUMNS, MAX_ENTRIES, MAX_LINE_LENGTH } from '../../protocol/limits';
import type { Row } from './inventory-lines';

export function assertShortLines(lines: readonly string[], file: string): void {
  const index = lines.findIndex((line) => line.length > MAX_LINE_LENGTH);
  if (index !== -1) {
    throw invalid(
      `Line ${index + 1} of ${file} is longer than ${formatCount(MAX_LINE_LENGTH)} characters.`,
      'Check that it is a CSV file, with a line for each device.',
    );
  }
}

export function assertFewColumns({ line, cells }: Row, file: string): void {
  if (cells.length > MAX_COLUMNS) {
    throw invalid(`Line ${line} of ${file} has more than ${MAX_COLUMNS} columns.`, 'Delete those that are not needed.');
  }
}

export function assertFewRows(count: number, file: string): void {
  if (count > MAX_ENTRIES) {
    throw invalid(
      `${file} has more than ${formatCount(MAX_ENTRIES)} rows, the most that an inventory may have.`,
      'Delete those that are no devices, or split it over several venues.',
    );
  }
}
