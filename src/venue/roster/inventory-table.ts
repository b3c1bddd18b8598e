// Finds the header of an inventory, and the rows that may stand for a device.
import { fold } from '../../protocol/text';
import { isSpreadsheetError, looksLikeIp, unprotect } from './inventory-cells';
import { columnsOf } from './inventory-columns';
import { type Header, hostsOf, parseCsv, type Row, rowsBelow } from './inventory-lines';
import { assertFewColumns, assertFewRows, assertShortLines } from './inventory-size';

const DELIMITERS = [',', ';', '\t', '|'];
const LINES_SEARCHED_FOR_HEADER = 50;
const BEGINS_AS_TOTAL = /^((grand |sub-?)?totals?|sum|count|(gesamt|zwischen)?summe|gesamt\p{L}*|anzahl)\b/iu;
const ENDS_AS_TOTAL = /\s(total|count|ergebnis|anzahl)$|^\d+ (devices|units|receivers|geräte)$/iu;

export interface Table {
  header: Header;
  /** With their cells in the order of the header. */
  rows: Row[];
  /** The lines that are left out, though they might be taken for a device. */
  totals: number[];
  comments: number[];
}

/** Gives nothing if there is no header. Throws if it is too large. */
export function readTable(text: string, file: string): Table | undefined {
  const lines = text.split(/\r\n?|\n/);
  assertShortLines(lines, file);
  const headers = findHeaders(lines);
  // A title may hold the word "host" too, so the header is the line that names most columns.
  const [header] = headers.toSorted(mostColumnsFirst);
  if (!header) {
    return undefined;
  }
  assertFewColumns({ line: header.lineIndex + 1, cells: header.cells }, file);
  const all = [...rowsAbove(header, headers, lines, file), ...rowsUnderAnyHeader(header, lines, file)];
  const filled = filledRowsOf(all, header, file);
  const numbersItsRows = numbersRowsWithHashes(filled, header);
  const rows = filled.filter((row) => !isComment(row, numbersItsRows));
  const mayBeNumbered = (row: Row): boolean =>
    beginsWithNumberSign(row) && hostsOf(row.cells, header).some(looksLikeIp);
  return {
    header,
    rows: rows.filter((row) => !isTotal(row, header)),
    totals: rows.filter((row) => isTotal(row, header)).map(({ line }) => line),
    comments: numbersItsRows ? [] : filled.filter(mayBeNumbered).map(({ line }) => line),
  };
}

function mostColumnsFirst(a: Header, b: Header): number {
  return b.columns.size - a.columns.size || b.cells.length - a.cells.length;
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

/** The devices of an earlier table that has fewer columns. */
function rowsAbove(header: Header, headers: readonly Header[], lines: readonly string[], file: string): Row[] {
  const [first] = headers.filter(({ lineIndex }) => lineIndex === headers[0]?.lineIndex).sort(mostColumnsFirst);
  const rows = first ? rowsUnderAnyHeader(first, lines.slice(0, header.lineIndex), file, header) : [];
  const hasHost = ({ cells }: Row): boolean =>
    hostsOf(cells, header).some((host) => /^\w[\w:-]*\.[\w.:/-]+$/.test(host));
  return rows.filter(hasHost);
}

/** The rows below `first`. The header may come again, and with its columns in another order. */
function rowsUnderAnyHeader(first: Header, lines: readonly string[], file: string, main = first): Row[] {
  const rows: Row[] = [];
  let current = first;
  let count = 0;
  for (const row of rowsBelow(first, lines)) {
    count++;
    assertFewRows(count, file);
    assertFewColumns(row, file);
    const again = asHeader(row, current);
    if (again) {
      current = again;
    } else {
      rows.push(aligned(row, current, main));
    }
  }
  return rows;
}

/** A row may name a microphone "Host", but it does not have a header's word in place of its own host. */
function asHeader({ line, cells }: Row, current: Header): Header | undefined {
  const [hostIndex = 0] = current.columns.get('host') ?? [];
  if (looksLikeIp(unprotect(cells[hostIndex]))) {
    return undefined;
  }
  const columns = columnsOf(cells);
  const isHeader = columns.has('host') && [...columns.values()].flat().includes(hostIndex);
  const hasHostElsewhere = !columns.get('host')?.includes(hostIndex);
  const mayBeHostName = hasHostElsewhere && /[\d.]/.test(cells[hostIndex] ?? '');
  return isHeader && !mayBeHostName ? { ...current, lineIndex: line - 1, cells, columns } : undefined;
}

/** Moves the cells of a row under its own header to where the main one has their fields. */
function aligned(row: Row, own: Header, main: Header): Row {
  if (own === main || String([...own.columns]) === String([...main.columns])) {
    return row;
  }
  const cells = main.cells.map(() => '');
  for (const [field, [index = 0]] of main.columns) {
    const candidates = (own.columns.get(field) ?? []).map((each) => row.cells[each] ?? '');
    cells[index] = candidates.find(unprotect) ?? '';
  }
  return { ...row, cells: [...cells, ...row.cells.slice(own.cells.length)] };
}

function filledRowsOf(all: readonly Row[], header: Header, file: string): Row[] {
  const width = widthOfTablesBeside(header);
  const filled: Row[] = [];
  for (const row of all) {
    const parts = width === undefined ? [row] : cutIntoTables(row, header, width);
    filled.push(...parts.filter((part) => !isEmpty(part, header)));
    assertFewRows(filled.length, file);
  }
  return filled;
}

/** Where the columns of host and room both come twice, two tables stand side by side. Gives nothing for one table. */
function widthOfTablesBeside(header: Header): number | undefined {
  const words = header.cells.map((cell) => fold(cell));
  const [hostIndex = 0] = header.columns.get('host') ?? [];
  const [roomIndex] = header.columns.get('room') ?? [];
  const shift = words.indexOf(words[hostIndex] ?? '', hostIndex + 1) - hostIndex;
  const isBeside = roomIndex !== undefined && shift > 0 && words[roomIndex + shift] === words[roomIndex];
  return isBeside ? shift : undefined;
}

function cutIntoTables(row: Row, header: Header, width: number): Row[] {
  const rows: Row[] = [];
  for (let start = 0; start < header.cells.length; start += width) {
    const own = row.cells.slice(start, start + width);
    if (own.some(Boolean)) {
      rows.push({ ...row, cells: header.cells.map((_, i) => own[i] ?? '') });
    }
  }
  return rows;
}

function hasIp({ cells }: Row): boolean {
  return cells.some((cell) => looksLikeIp(unprotect(cell)));
}

/** A note in a column that is not used is no device, but an IP address that has slipped there is. */
function isEmpty(row: Row, { columns }: Header): boolean {
  const describing = [...columns].filter(([field]) => !['building', 'channels', 'verbatim'].includes(field));
  const indexes = describing.flatMap(([, each]) => each);
  return indexes.every((index) => unprotect(row.cells[index]) === '') && !hasIp(row);
}

/** Whether "#12" in the first column is a number. Among plain numbers, it is a row that has been commented out. */
function numbersRowsWithHashes(rows: readonly Row[], { columns }: Header): boolean {
  const beginsWithHost = columns.get('host')?.includes(0) === true;
  return !beginsWithHost && !rows.some(({ cells }) => /^\d/.test(cells[0] ?? ''));
}

function beginsWithNumberSign({ cells: [first = ''] }: Row): boolean {
  return /^# ?\d/.test(first);
}

function isComment(row: Row, numbersItsRows: boolean): boolean {
  const [first = '', ...others] = row.cells;
  const isFailedFormula = isSpreadsheetError(first.trim()) && (!/^#+$/.test(first) || others.some(unprotect));
  return first.startsWith('#') && !isFailedFormula && !(numbersItsRows && beginsWithNumberSign(row));
}

function isTotal(row: Row, header: Header): boolean {
  const isLabel = (cell: string): boolean =>
    [BEGINS_AS_TOTAL, ENDS_AS_TOTAL].some((pattern) => pattern.test(cell.replace(/:$/, '')));
  const isHostName = (host: string): boolean => /\p{L}/u.test(host) && (!isLabel(host) || /[.-]/.test(host));
  return row.cells.map(unprotect).some(isLabel) && !hostsOf(row.cells, header).some(isHostName) && !hasIp(row);
}
