// Cuts the lines of an inventory into cells.
import Papa from 'papaparse';
import { looksLikeIp, unprotect } from './inventory-cells';
import type { Columns } from './inventory-columns';

/** A quoted cell may span a few lines. A quote that is never closed must not swallow the rest of the file. */
const MOST_LINES_OF_A_ROW = 8;

export interface Header {
  lineIndex: number;
  delimiter: string;
  cells: string[];
  columns: Columns;
}

export interface Row {
  /** From 1. */
  line: number;
  /** As they stand in the file, but for their quotes. */
  cells: string[];
  /** Its cells cannot be trusted to stand under their headers then. */
  hasOpenQuote?: boolean;
}

export function parseCsv(text: string, delimiter: string): { cells: string[]; isValid: boolean } {
  const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: '\n' });
  return { cells: data[0] ?? [], isValid: errors.length === 0 };
}

export function hostsOf(cells: readonly string[], { columns }: Header): string[] {
  return (columns.get('host') ?? []).map((index) => unprotect(cells[index]));
}

export function beginsWithSpace(cell: string): boolean {
  return /^ \S/.test(cell);
}

/** All rows below a header. */
export function rowsBelow(header: Header, lines: readonly string[]): Row[] {
  const rows: Row[] = [];
  let index = header.lineIndex + 1;
  while (index < lines.length) {
    const line = index + 1;
    const quoted = readQuoted(lines, index, header);
    if (quoted) {
      rows.push({ line, cells: quoted.cells });
    } else {
      rows.push({ line, cells: splitIgnoringQuotes(lines[index] ?? '', header.delimiter), hasOpenQuote: true });
    }
    index += quoted?.lineCount ?? 1;
  }
  return rows;
}

function splitIgnoringQuotes(line: string, delimiter: string): string[] {
  return line.replaceAll('"', '').split(delimiter);
}

/** Gives nothing if a quote is not closed, or only by another stray one in a later row. */
function readQuoted(
  lines: readonly string[],
  start: number,
  header: Header,
): { cells: string[]; lineCount: number } | undefined {
  for (let lineCount = 1; lineCount <= MOST_LINES_OF_A_ROW; lineCount++) {
    const spanned = lines.slice(start, start + lineCount);
    const swallowsRow = lineCount > 1 && [spanned[0], spanned.at(-1)].every((line = '') => looksLikeRow(line, header));
    if (swallowsRow) {
      return undefined;
    }
    const { cells, isValid } = parseCsv(spanned.join('\n'), header.delimiter);
    if (isValid) {
      return { cells, lineCount };
    }
  }
  return undefined;
}

/** Whether a line would be a row by itself. The rest of a note has a space after each comma, unless the header has too. */
function looksLikeRow(line: string, header: Header): boolean {
  const isSpaced = (cells: readonly string[]): boolean => cells.length > 1 && cells.slice(1).every(beginsWithSpace);
  const cells = splitIgnoringQuotes(line, header.delimiter);
  if (cells.length < 2 || (isSpaced(cells) && !isSpaced(header.cells))) {
    return false;
  }
  const hosts = hostsOf(cells, header);
  const hasEnoughCells = cells.length > Math.max(...[...header.columns.values()].flat());
  return hosts.some(looksLikeIp) || (hasEnoughCells && hosts.some((host) => /^[\w.:-]+$/.test(host)));
}
