// What one row of an inventory says, and what is wrong with it.
import { isSecureHost } from '../../protocol/endpoint';
import { invalid, type SscError, toSscError } from '../../protocol/error';
import { assertShortText } from '../../protocol/limits';
import { fold, quote } from '../../protocol/text';
import { type Entry, parseEntry } from './entry';
import { EntryCounts } from './entry-counts';
import { hasValue, isDitto, isSpreadsheetError, plainDigits, plainHost, unprotect } from './inventory-cells';
import type { Columns, Field } from './inventory-columns';
import { beginsWithSpace, type Header, type Row } from './inventory-lines';
import { IS_VERBATIM, readVerbatim, VERBATIM_FIELDS } from './inventory-verbatim';

type Item = Partial<Record<Field, string>>;

/** A row gives a device, an error, or both: a device that is sure, with a doubt about its room. */
export interface ReadRow {
  row: Row;
  item: Item;
  entry?: Entry;
  error?: SscError;
  /** With an error: the rooms that the row could be in, or nothing for any. */
  rooms?: string[];
  /** Its cells may not stand under their headers. */
  isShifted?: boolean;
}

/** The first filled cell of each field. */
export function itemOf({ cells }: Row, { columns }: Header): Item {
  const item: Item = {};
  for (const [field, indexes] of columns) {
    const texts = indexes.map((index) => unprotect(cells[index]));
    item[field] = texts.find((text) => hasValue(field, text));
  }
  if (item.verbatim === IS_VERBATIM) {
    for (const field of VERBATIM_FIELDS) {
      const [index = -1] = columns.get(field) ?? [];
      item[field] = readVerbatim(cells[index]);
    }
  }
  return item;
}

export function readRows(rows: readonly Row[], header: Header): ReadRow[] {
  const regular = rows.filter(
    (row) => !row.hasOpenQuote && row.cells.length <= header.cells.length && !hasSplitCell(row, header),
  );
  const knownRooms = new Set(regular.flatMap((row) => itemOf(row, header).room ?? []).map(fold));
  const counts = new EntryCounts();
  return rows.map((row) => readRow(row, header, knownRooms, counts));
}

function readRow(row: Row, header: Header, knownRooms: ReadonlySet<string>, counts: EntryCounts): ReadRow {
  const item = itemOf(row, header);
  const named = row.cells.map(unprotect).filter((cell) => knownRooms.has(fold(cell)));
  const misshapen = whyMisshapen(row, header, knownRooms);
  if (misshapen) {
    const shifted = shiftedRooms(row, header);
    return { row, item, error: misshapen, rooms: shifted && [...named, ...shifted], isShifted: true };
  }

  const rooms = item.room === undefined ? undefined : [item.room];
  try {
    const entry = counts.admit(toEntry(row, item, header));
    const lacksCell = lacksRoomCell(row, header) && named.length > 0;
    if (lacksCell) {
      const error = invalid('It has fewer cells than the header.', `If ${quote(named[0])} is its room, move it there.`);
      return { row, item, entry, error, rooms: named };
    }
    const lacking = indexesOfPlace(item, header);
    return { row, item, entry, error: failedFormulaIn(row, [0, ...lacking]) ?? dittoIn(row, lacking), rooms };
  } catch (error) {
    // Its cells may have slipped to the left, so a room among them counts too.
    const elsewhere = named.filter((cell) => cell !== item.name && cell !== item.room);
    return { row, item, error: toSscError(error), rooms: rooms && [...rooms, ...elsewhere] };
  }
}

function toEntry(row: Row, item: Item, { columns }: Header): Entry {
  assertShortCells(row, columns);
  const failure = item.host === undefined ? failedFormulaIn(row, columns.get('host') ?? []) : undefined;
  if (failure) {
    throw failure;
  }
  const port = plainDigits(item.port);
  if (/\D/.test(port)) {
    throw invalid(
      `${quote(port)} is not a port.`,
      'Devices use 45. If that is the port of a switch, rename the column.',
    );
  }
  const host = plainHost(item.host);
  // For a device without a certificate, a column of this name is about something else.
  const fingerprint = isSecureHost(host) ? item.fingerprint : undefined;
  return parseEntry({ ...item, host, serial: plainDigits(item.serial), port, fingerprint });
}

/** A column that is not used may hold anything. */
function assertShortCells({ cells }: Row, columns: Columns): void {
  for (const [field, indexes] of columns) {
    for (const index of indexes) {
      assertShortText(cells[index], `Its ${field}`);
    }
  }
}

/** The columns of the room and the building, where the row has no value for them. */
function indexesOfPlace(item: Item, { columns }: Header): number[] {
  const lacking = (['room', 'building'] as const).filter((field) => item[field] === undefined);
  return lacking.flatMap((field) => columns.get(field) ?? []);
}

function failedFormulaIn({ cells }: Row, indexes: readonly number[]): SscError | undefined {
  const text = indexes.map((index) => unprotect(cells[index])).find(isSpreadsheetError);
  return text === undefined
    ? undefined
    : invalid(`It holds ${quote(text)}, where a formula has failed.`, 'Correct the cell, or delete the row.');
}

function dittoIn({ cells }: Row, indexes: readonly number[]): SscError | undefined {
  const hasDitto = indexes.some((index) => isDitto(unprotect(cells[index])));
  return hasDitto ? invalid('It has a ditto mark for its place.', 'Write the name out.') : undefined;
}

function whyMisshapen(row: Row, header: Header, knownRooms: ReadonlySet<string>): SscError | undefined {
  if (row.hasOpenQuote) {
    return invalid('A quote is not closed.', 'Correct the line.');
  }
  const remedy = `Put quotes around a cell that holds "${header.delimiter}".`;
  if (row.cells.slice(header.cells.length).some(unprotect)) {
    return invalid('It has more cells than the header.', remedy);
  }
  return hasPushedRoomOn(row, header, knownRooms)
    ? invalid('Its room has slipped into the next column.', remedy)
    : undefined;
}

function roomIndexOf({ columns }: Header): number | undefined {
  return columns.get('room')?.[0];
}

function lacksRoomCell({ cells }: Row, header: Header): boolean {
  return cells.length <= (roomIndexOf(header) ?? -1);
}

/** "Rack, left" leaves a cell that begins with a space, up to the room, in a row where others do not. */
function hasSplitCell({ cells }: Row, header: Header): boolean {
  const surplus = Math.max(0, cells.length - header.cells.length);
  const afterFirst = cells.slice(1).filter(unprotect);
  return (
    cells.slice(1, (roomIndexOf(header) ?? 0) + surplus + 1).some(beginsWithSpace) && !afterFirst.every(beginsWithSpace)
  );
}

/** Where a row ends in empty cells, one too many does not stick out. But the room then stands in the next column. */
function hasPushedRoomOn(row: Row, header: Header, knownRooms: ReadonlySet<string>): boolean {
  const index = roomIndexOf(header);
  if (index === undefined) {
    return false;
  }
  const [own = '', next = ''] = row.cells.slice(index).map(unprotect);
  if (next === '' || knownRooms.has(fold(own))) {
    return false;
  }
  const signs = [row.cells.length > header.cells.length, hasSplitCell(row, header), knownRooms.has(fold(next))];
  return signs.filter(Boolean).length >= 2;
}

/** Each cell that surplus cells may have pushed into the room's place or out of it, and the room if that was split itself. */
function shiftedRooms({ cells, hasOpenQuote }: Row, header: Header): string[] | undefined {
  const index = roomIndexOf(header);
  if (index === undefined) {
    return undefined;
  }
  const leastSurplus = hasOpenQuote ? 0 : 1;
  const surplus = Math.max(leastSurplus, cells.length - header.cells.length);
  const parts = cells.slice(index, index + surplus + 1);
  const singles = parts.map(unprotect);
  const isKnown = singles.length > 0 && singles.every((text) => hasValue('room', text));
  return isKnown ? [...singles, unprotect(parts.join(header.delimiter))] : undefined;
}
