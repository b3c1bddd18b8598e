// Cuts the lines of an inventory into cells.
import Papa from 'papaparse';
import { MAX_COLUMNS, MAX_TEXT_LENGTH } from '../../protocol/limits';
import { shorten } from '../../protocol/text';
import { looksLikeIp, unprotect } from './inventory-cells';
import type { Columns } from './inventory-columns';

/** A quoted cell may span a few lines. A quote that is never closed must not swallow the rest of the file. */
const MOST_LINES_OF_A_ROW = 8;
/** A further line can mend only what is wrong with the last quote. */
const MOST_MISTAKES_AT_A_LINE_END = 2;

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

export function parseCsv(text: string, delimiter: string): { cells: string[]; mistakes: number } {
  const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: '\n' });
  return { cells: clip(data[0] ?? []), mistakes: errors.length };
}

/** Keeps no more than shows that a limit is passed. A spreadsheet may save thousands of empty columns, which pass none. */
function clip(cells: readonly string[]): string[] {
  const kept = cells.slice(0, MAX_COLUMNS);
  const surplus = cells.slice(MAX_COLUMNS).find((cell) => cell.trim() !== '');
  if (surplus !== undefined) {
    kept.push(surplus);
  }
  return kept.map((cell) => shorten(cell, MAX_TEXT_LENGTH + 1));
}

export function hostsOf(cells: readonly string[], { columns }: Header): string[] {
  return (columns.get('host') ?? []).map((index) => unprotect(cells[index]));
}

export function beginsWithSpace(cell: string): boolean {
  return /^ \S/.test(cell);
}

/** All rows below a header, but for blank ones, of which a spreadsheet may save a million. */
export function* rowsBelow(header: Header, lines: readonly string[]): Generator<Row> {
  const filled = new RegExp(`[^\\s${header.delimiter}]`);
  let index = header.lineIndex + 1;
  while (index < lines.length) {
    if (!filled.test(lines[index] ?? '')) {
      index++;
      continue;
    }
    const line = index + 1;
    const quoted = readQuoted(lines, index, header);
    if (quoted) {
      yield { line, cells: quoted.cells };
    } else {
      yield { line, cells: splitIgnoringQuotes(lines[index] ?? '', header.delimiter), hasOpenQuote: true };
    }
    index += quoted?.lineCount ?? 1;
  }
}

function splitIgnoringQuotes(line: string, delimiter: string): string[] {
  return clip(line.replaceAll('"', '').split(delimiter));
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
    const { cells, mistakes } = parseCsv(spanned.join('\n'), header.delimiter);
    if (mistakes === 0) {
      return { cells, lineCount };
    }
    if (mistakes > MOST_MISTAKES_AT_A_LINE_END) {
      return undefined;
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
