import Papa from 'papaparse';
import { decodeText } from '../../protocol/encoding';
import { DEFAULT_PORT } from '../../protocol/endpoint';
import { invalid } from '../../protocol/error';
import { type Entry, type InvalidEntry, parseEntry, toInvalidEntry } from './entry';

/** Headers without case, spaces or marks, the most telling first. */
const HEADERS: Record<keyof Entry, string[]> = {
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
const SEPARATORS = [',', ';', '\t', '|'];
const FORMULA = /^[=+\-@\t\r]/;

type Columns = [keyof Entry, number][];

function columnsOf(cells: string[]): Columns {
  const headers = cells.map((cell) =>
    cell
      .normalize('NFC')
      .toLowerCase()
      .replace(/[^\p{L}\d]/gu, ''),
  );
  return (Object.keys(HEADERS) as (keyof Entry)[]).flatMap((key): Columns => {
    const header = HEADERS[key].find((each) => headers.includes(each));
    return header ? [[key, headers.indexOf(header)]] : [];
  });
}

/** Undoes what keeps a cell text in a spreadsheet: `="…"`, or an apostrophe before it. */
function clean(cell = ''): string {
  return cell
    .trim()
    .replace(/^="(.*)"$/s, '$1')
    .replace(/^"(.*)"$/s, '$1')
    .replace(/^'(?=[=+\-@\d])/, '');
}

/** Reads a CSV file as people save it. One bad row costs only that row. Throws if there is no header. */
export function parseInventory(bytes: Uint8Array, file: string): { entries: Entry[]; invalidEntries: InvalidEntry[] } {
  if (bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3) {
    throw invalid(`${file} is a workbook.`, 'Save it as CSV.');
  }
  const lines = decodeText(bytes)
    .replaceAll('\x1a', '')
    .split(/\r\n?|\n/);
  const parse = (text: string, delimiter: string): Papa.ParseResult<string[]> =>
    Papa.parse<string[]>(text, { delimiter, newline: '\n' });
  // A title may hold the word "host" too, so the header is the line that names most columns.
  const [header] = lines
    .slice(0, 50)
    .flatMap((line, at) =>
      SEPARATORS.map((delimiter) => ({ at, delimiter, cells: parse(line, delimiter).data[0] ?? [] })),
    )
    .map((each) => ({ ...each, columns: columnsOf(each.cells) }))
    .filter(({ columns }) => columns[0]?.[0] === 'host')
    .sort((a, b) => b.columns.length - a.columns.length || b.cells.length - a.cells.length);
  if (!header) {
    throw invalid(
      `${file} has no header row with a column for the host.`,
      'Begin it with a line such as: host,name,room',
    );
  }
  const result: ReturnType<typeof parseInventory> = { entries: [], invalidEntries: [] };
  for (let at = header.at + 1; at < lines.length; at++) {
    const place = `Line ${at + 1} of ${file}`;
    // A quoted cell may span a few lines. A quote that is never closed must not swallow the rest of the file.
    const spans = [1, 2, 3, 4, 5, 6, 7, 8].find(
      (count) => parse(lines.slice(at, at + count).join('\n'), header.delimiter).errors.length === 0,
    );
    const cells = parse(lines.slice(at, at + (spans ?? 1)).join('\n'), header.delimiter).data[0] ?? [];
    at += (spans ?? 1) - 1;
    const item = Object.fromEntries(header.columns.map(([key, i]) => [key, clean(cells[i]).replace(/\s+/g, ' ')]));
    const repeatsHeader = item.host === clean(header.cells[header.columns[0]?.[1] ?? 0]);
    if (repeatsHeader || Object.values(item).every((cell) => cell === '') || cells[0]?.startsWith('#')) {
      continue;
    }
    try {
      if (!spans) {
        throw invalid('A quote is not closed.', 'Correct the line.');
      }
      if (cells.slice(header.cells.length).some((cell) => cell.trim() !== '')) {
        throw invalid(
          'It has more cells than the header.',
          `Put quotes around a cell that holds "${header.delimiter}".`,
        );
      }
      // A spreadsheet may have taken the serial or the port for a number, and grouped its digits or given it decimals.
      for (const key of ['serial', 'port']) {
        item[key] =
          item[key]?.replace(/^(\d+|\d{1,3}([,. '’]\d{3})+)([.,]00?)?$/, (_, digits: string) =>
            digits.replace(/\D/g, ''),
          ) ?? '';
      }
      result.entries.push(parseEntry(item));
    } catch (error) {
      result.invalidEntries.push(toInvalidEntry(item, error, place));
    }
  }
  return result;
}

/** A table in which no name becomes a formula when a spreadsheet opens it. */
export function toCsv(rows: readonly (readonly (string | number | boolean | null | undefined)[])[]): string {
  return `${Papa.unparse(rows as unknown[][], { escapeFormulae: FORMULA, newline: '\n' })}\n`;
}

export function formatInventory(devices: readonly { [K in keyof Entry | 'model']?: string | number | null }[]): string {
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
