// Cuts the text of an inventory into a header and rows.
import Papa from 'papaparse';
import { isSpreadsheetError, looksLikeIp, unprotect } from './inventory-cells';
import { type Columns, columnsOf } from './inventory-columns';

const DELIMITERS = [',', ';', '\t', '|'];
const LINES_SEARCHED_FOR_HEADER = 50;
/** A quoted cell may span a few lines. A quote that is never closed must not swallow the rest of the file. */
const MOST_LINES_OF_A_ROW = 8;
const TOTAL =
  /^((grand |sub-?)?totals?|sum|count|(gesamt|zwischen)?summe|gesamt\p{L}*|anzahl)\b|\s(total|count|ergebnis|anzahl)$|^\d+ (devices|units|receivers|geräte)$/iu;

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
  /** The cells of such a row cannot be trusted to stand under their headers. */
  flaw?: 'open quote' | 'above the header';
}

export interface Table {
  header: Header;
  /** Those that may stand for a device. */
  rows: Row[];
  /** The lines that hold totals. */
  totals: number[];
}

/** Gives nothing if there is no header. */
export function readTable(text: string): Table | undefined {
  const lines = text.split(/\r\n?|\n/);
  const headers = findHeaders(lines);
  // A title may hold the word "host" too, so the header is the line that names most columns.
  const [header] = headers.toSorted((a, b) => b.columns.size - a.columns.size || b.cells.length - a.cells.length);
  if (!header) {
    return undefined;
  }
  const all = readRows(lines, header);
  const numbersItsRows = numbersRowsWithHashes(all, header);
  const rows = all.filter(
    (row) => !isEmpty(row, header) && !isHeaderAgain(row, header) && !isComment(row, numbersItsRows),
  );
  return {
    header,
    rows: [...rowsOfEarlierTable(lines, headers[0] ?? header, header), ...rows.filter((row) => !isTotal(row, header))],
    totals: rows.filter((row) => isTotal(row, header)).map(({ line }) => line),
  };
}

function parseCsv(text: string, delimiter: string): { cells: string[]; isValid: boolean } {
  const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: '\n' });
  return { cells: data[0] ?? [], isValid: errors.length === 0 };
}

function splitIgnoringQuotes(line: string, delimiter: string): string[] {
  return line.replaceAll('"', '').split(delimiter);
}

function findHeaders(lines: readonly string[]): Header[] {
  const headers: Header[] = [];
  for (const [lineIndex, line] of lines.slice(0, LINES_SEARCHED_FOR_HEADER).entries()) {
    for (const delimiter of DELIMITERS) {
      const { cells } = parseCsv(line, delimiter);
      const columns = columnsOf(cells);
      if (columns.has('host')) {
        headers.push({ lineIndex, delimiter, cells, columns });
      }
    }
  }
  return headers;
}

function rowsOfEarlierTable(lines: readonly string[], earlier: Header, header: Header): Row[] {
  const rows = readRows(lines.slice(0, header.lineIndex), earlier);
  const withDevices = rows.filter((row) => hasIp(row) && !isComment(row, false));
  return withDevices.map((row) => ({ ...row, flaw: 'above the header' }));
}

function readRows(lines: readonly string[], header: Header): Row[] {
  const rows: Row[] = [];
  let index = header.lineIndex + 1;
  while (index < lines.length) {
    const line = index + 1;
    const quoted = readQuoted(lines, index, header);
    if (quoted) {
      rows.push({ line, cells: quoted.cells });
    } else {
      rows.push({ line, cells: splitIgnoringQuotes(lines[index] ?? '', header.delimiter), flaw: 'open quote' });
    }
    index += quoted?.lineCount ?? 1;
  }
  return rows;
}

/** Gives nothing if a quote is not closed, or only by another stray one in a later row. */
function readQuoted(
  lines: readonly string[],
  start: number,
  header: Header,
): { cells: string[]; lineCount: number } | undefined {
  const spansLines = (lineCount: number): string => lines.slice(start, start + lineCount).join('\n');
  const firstLineIsWhole = looksLikeRow(lines[start] ?? '', header);
  for (let lineCount = 1; lineCount <= MOST_LINES_OF_A_ROW; lineCount++) {
    const swallowsRow = lineCount > 1 && firstLineIsWhole && looksLikeRow(lines[start + lineCount - 1] ?? '', header);
    if (swallowsRow) {
      return undefined;
    }
    const { cells, isValid } = parseCsv(spansLines(lineCount), header.delimiter);
    if (isValid) {
      return { cells, lineCount };
    }
  }
  return undefined;
}

/** Whether a line would be a row by itself, and not the rest of a note. */
function looksLikeRow(line: string, header: Header): boolean {
  const cells = splitIgnoringQuotes(line, header.delimiter);
  const hasHost = hostsOf(cells, header).some((host) => looksLikeIp(host) || /^[\w.:-]+$/.test(host));
  const hasEnoughCells = cells.length > Math.max(...[...header.columns.values()].flat());
  return (hasHost && hasEnoughCells) || (cells.length > 1 && hostsOf(cells, header).some(looksLikeIp));
}

function hostsOf(cells: readonly string[], { columns }: Header): string[] {
  return (columns.get('host') ?? []).map((index) => unprotect(cells[index]));
}

function hasIp({ cells }: Row): boolean {
  return cells.some((cell) => looksLikeIp(unprotect(cell)));
}

/** A note in a column that is not used is no device, but an IP address that has slipped there is. */
function isEmpty(row: Row, { columns }: Header): boolean {
  const describing = [...columns].filter(([field]) => field !== 'building' && field !== 'channels');
  const indexes = describing.flatMap(([, each]) => each);
  return indexes.every((index) => unprotect(row.cells[index]) === '') && !hasIp(row);
}

function isHeaderAgain({ cells }: Row, header: Header): boolean {
  return hostsOf(cells, header)[0] === hostsOf(header.cells, header)[0];
}

/** Whether "#12" in the first column is a number. Among plain numbers, it is a row that has been commented out. */
function numbersRowsWithHashes(rows: readonly Row[], { columns }: Header): boolean {
  const beginsWithHost = columns.get('host')?.includes(0) === true;
  return !beginsWithHost && !rows.some(({ cells }) => /^\d/.test(cells[0] ?? ''));
}

function isComment({ cells }: Row, numbersItsRows: boolean): boolean {
  const [first = '', ...others] = cells;
  const isFailedFormula = isSpreadsheetError(first.trim()) && (!/^#+$/.test(first) || others.some(unprotect));
  const isNumber = numbersItsRows && /^# ?\d/.test(first);
  return first.startsWith('#') && !isFailedFormula && !isNumber;
}

function isTotal(row: Row, header: Header): boolean {
  const filled = row.cells.map(unprotect).filter(Boolean);
  const isLabel = (cell: string): boolean => TOTAL.test(cell.replace(/:$/, ''));
  const hasHost = hostsOf(row.cells, header).some(
    (host) => /\p{L}/u.test(host) && (!isLabel(host) || /[.-]/.test(host)),
  );
  return filled.some(isLabel) && !hasHost && !hasIp(row);
}
