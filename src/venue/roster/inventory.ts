import Papa from 'papaparse';
import { toCsv } from '../../protocol/csv';
import { decodeText } from '../../protocol/encoding';
import { DEFAULT_PORT } from '../../protocol/endpoint';
import { invalid } from '../../protocol/error';
import { fold, isBlank } from '../../protocol/text';
import { type Entry, type InvalidEntry, parseEntry, toInvalidEntry } from './entry';

type Field = keyof Entry;

/** Headers without case, spaces or marks, the most telling first. */
const HEADERS: Record<Field, string[]> = {
  host: [
    'host',
    'ipaddress',
    'ipadresse',
    'ip',
    'ipv4',
    'ipv4address',
    'ipv4adresse',
    'ipaddr',
    'hostname',
    'address',
    'adresse',
  ],
  port: ['port', 'udpport'],
  serial: ['serial', 'serialnumber', 'serialno', 'serialnr', 'seriennummer', 'seriennr', 'sn'],
  mac: ['mac', 'macaddress', 'macadresse'],
  name: ['name', 'devicename', 'gerätename', 'geraetename', 'device', 'gerät', 'geraet', 'bezeichnung'],
  room: ['room', 'raum', 'roomname', 'raumname', 'location', 'standort', 'ort'],
};
const DELIMITERS = [',', ';', '\t', '|'];
const LINES_SEARCHED_FOR_HEADER = 50;
/** A quoted cell may span a few lines. A quote that is never closed must not swallow the rest of the file. */
const MOST_LINES_OF_A_ROW = 8;
/** A workbook is a zip file. */
const ZIP_SIGNATURE = [0x50, 0x4b, 0x03];

export interface Inventory {
  entries: Entry[];
  invalidEntries: InvalidEntry[];
}

interface Header {
  lineIndex: number;
  delimiter: string;
  cells: string[];
  /** The index of each field's column. */
  columns: Map<Field, number>;
}

interface Row {
  cells: string[];
  lineCount: number;
  hasOpenQuote: boolean;
}

type Item = Partial<Record<Field, string>>;

/** Reads a CSV file as people save it. One bad row costs only that row. Throws if there is no header. */
export function parseInventory(bytes: Uint8Array, file: string): Inventory {
  if (ZIP_SIGNATURE.every((byte, i) => bytes[i] === byte)) {
    throw invalid(`${file} is a workbook.`, 'Save it as CSV.');
  }
  // Old programs end a file with Ctrl-Z.
  const text = decodeText(bytes).replaceAll('\x1a', '');
  const lines = text.split(/\r\n?|\n/);
  const header = findHeader(lines);
  if (!header) {
    throw invalid(
      `${file} has no header row with a column for the host.`,
      'Begin it with a line such as: host,name,room',
    );
  }

  const inventory: Inventory = { entries: [], invalidEntries: [] };
  let lineIndex = header.lineIndex + 1;
  while (lineIndex < lines.length) {
    const place = `Line ${lineIndex + 1} of ${file}`;
    const row = readRow(lines, lineIndex, header.delimiter);
    lineIndex += row.lineCount;
    const item = itemOf(row, header);
    if (isNoDevice(row, item, header)) {
      continue;
    }
    try {
      assertWellFormed(row, header);
      inventory.entries.push(parseEntry({ ...item, serial: plainDigits(item.serial), port: plainDigits(item.port) }));
    } catch (error) {
      inventory.invalidEntries.push(toInvalidEntry(item, error, place));
    }
  }
  return inventory;
}

export function formatInventory(devices: readonly { [K in Field | 'model']?: string | number | null }[]): string {
  const rows = devices.map(({ host, port, serial, mac, name, room, model }) => [
    host,
    port ?? DEFAULT_PORT,
    serial,
    mac,
    name,
    room,
    model,
  ]);
  return toCsv([['host', 'port', 'serial', 'mac', 'name', 'room', 'model'], ...rows]);
}

function parseCsv(text: string, delimiter: string): { cells: string[]; isValid: boolean } {
  const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: '\n' });
  return { cells: data[0] ?? [], isValid: errors.length === 0 };
}

/** A title may hold the word "host" too, so the header is the line that names most columns. */
function findHeader(lines: readonly string[]): Header | undefined {
  const candidates: Header[] = [];
  for (const [lineIndex, line] of lines.slice(0, LINES_SEARCHED_FOR_HEADER).entries()) {
    for (const delimiter of DELIMITERS) {
      const { cells } = parseCsv(line, delimiter);
      const columns = columnsOf(cells);
      if (columns.has('host')) {
        candidates.push({ lineIndex, delimiter, cells, columns });
      }
    }
  }
  candidates.sort((a, b) => b.columns.size - a.columns.size || b.cells.length - a.cells.length);
  return candidates[0];
}

function columnsOf(cells: readonly string[]): Map<Field, number> {
  const words = cells.map((cell) => fold(cell).replace(/[^\p{L}\d]/gu, ''));
  const columns = new Map<Field, number>();
  for (const field of Object.keys(HEADERS) as Field[]) {
    const header = HEADERS[field].find((each) => words.includes(each));
    if (header) {
      columns.set(field, words.indexOf(header));
    }
  }
  return columns;
}

function readRow(lines: readonly string[], start: number, delimiter: string): Row {
  for (let lineCount = 1; lineCount <= MOST_LINES_OF_A_ROW; lineCount++) {
    const { cells, isValid } = parseCsv(lines.slice(start, start + lineCount).join('\n'), delimiter);
    if (isValid) {
      return { cells, lineCount, hasOpenQuote: false };
    }
  }
  return { cells: parseCsv(lines[start] ?? '', delimiter).cells, lineCount: 1, hasOpenQuote: true };
}

function itemOf({ cells }: Row, { columns }: Header): Item {
  const item: Item = {};
  for (const [field, index] of columns) {
    item[field] = unprotect(cells[index]).replace(/\s+/g, ' ');
  }
  return item;
}

/** An empty row, a comment, or the header once more. */
function isNoDevice({ cells }: Row, item: Item, header: Header): boolean {
  const hostHeader = unprotect(header.cells[header.columns.get('host') ?? 0]);
  const isEmpty = Object.values(item).every((cell) => cell === '');
  return isEmpty || item.host === hostHeader || cells[0]?.startsWith('#') === true;
}

function assertWellFormed({ cells, hasOpenQuote }: Row, header: Header): void {
  if (hasOpenQuote) {
    throw invalid('A quote is not closed.', 'Correct the line.');
  }
  const surplus = cells.slice(header.cells.length);
  if (!surplus.every(isBlank)) {
    throw invalid('It has more cells than the header.', `Put quotes around a cell that holds "${header.delimiter}".`);
  }
}

/** Undoes what keeps a cell text in a spreadsheet: `="…"`, or an apostrophe before it. */
function unprotect(cell = ''): string {
  return cell
    .trim()
    .replace(/^="(.*)"$/s, '$1')
    .replace(/^"(.*)"$/s, '$1')
    .replace(/^'(?=[=+\-@\d])/, '');
}

/** A spreadsheet may have taken a serial or a port for a number, and grouped its digits or given it decimals. */
function plainDigits(cell = ''): string {
  const wholePart = /^(\d+|\d{1,3}([,. '’]\d{3})+)([.,]00?)?$/.exec(cell)?.[1];
  return wholePart === undefined ? cell : wholePart.replace(/\D/g, '');
}
