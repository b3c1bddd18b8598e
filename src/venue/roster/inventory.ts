import { type Cell, toCsv } from '../../protocol/csv';
import { decodeText } from '../../protocol/encoding';
import { usualPortOf } from '../../protocol/endpoint';
import { invalid, type SscError } from '../../protocol/error';
import { formatBytes, MAX_INVENTORY_BYTES } from '../../protocol/limits';
import { listSome, withoutPassword } from '../../protocol/text';
import { type Entry, type InvalidEntry, toInvalidEntry } from './entry';
import { sharedNamesIn, withBuildings, withMergedBuildings } from './inventory-buildings';
import { plainDigits } from './inventory-cells';
import { claimOf } from './inventory-claims';
import { reportOn } from './inventory-columns';
import { hasPortsOfSwitches } from './inventory-ports';
import { type ReadRow, readRows } from './inventory-rows';
import { readTable, type Table } from './inventory-table';
import { IS_VERBATIM, needsVerbatim, toOneLine } from './inventory-verbatim';

/** A workbook is a zip file. */
const ZIP_SIGNATURE = [0x50, 0x4b, 0x03];

export interface Inventory {
  entries: Entry[];
  /** Where each of them stands: "Line 4 of campus.csv". */
  places: Map<Entry, string>;
  /** The serial of the unit that an entry replaces, where its row gives one. Only HomeKit has a use for it. */
  replaces: Map<Entry, string>;
  invalidEntries: InvalidEntry[];
  /** Says which columns were used and which were not, and which rows may surprise. Nothing if all is plain. */
  report: string | undefined;
}

/** Reads a CSV file as people save it. One bad row costs only that row. Throws if there is no header. */
export function parseInventory(bytes: Uint8Array, file: string): Inventory {
  const table = tableOf(bytes, file);
  const { header } = table;
  if (hasPortsOfSwitches(table)) {
    header.columns.delete('port');
  }
  const rows = withMergedBuildings(readRows(table.rows, header));
  const sharedNames = sharedNamesIn(rows);

  const places = new Map<Entry, string>();
  const replaces = new Map<Entry, string>();
  const invalidEntries: InvalidEntry[] = [];
  for (const [i, read] of rows.entries()) {
    const { row, item, entry, error, rooms } = withBuildings(read, sharedNames);
    const place = `Line ${row.line} of ${file}`;
    if (entry) {
      places.set(entry, place);
    }
    if (entry && item.replaces !== undefined) {
      replaces.set(entry, plainDigits(item.replaces));
    }
    if (error) {
      const invalidEntry = toInvalidEntry(item, error, place);
      const claim = entry ? undefined : claimOf(read, [rows[i - 1], rows[i + 1]]);
      invalidEntries.push({ ...invalidEntry, rooms, claim, hasEntry: entry !== undefined });
    }
  }

  if (sharedNames.size === 0) {
    header.columns.delete('building');
  }
  return { entries: [...places.keys()], places, replaces, invalidEntries, report: reportOf(table, rows, file) };
}

type Exported = { [K in Exclude<keyof Entry, 'channels' | 'password'> | 'model']?: string | number | null } & {
  channels?: unknown;
};

const USUAL_COLUMNS = ['host', 'port', 'serial', 'mac', 'name', 'room', 'model'] as const;
/** Each is there only if a row has something in it. */
const RARE_COLUMNS = ['channels', 'fingerprint', 'verbatim'] as const;

type ExportedRow = Partial<Record<(typeof USUAL_COLUMNS | typeof RARE_COLUMNS)[number], Cell>>;

export function formatInventory(devices: readonly Exported[]): string {
  const rows = devices.map(toExportedRow);
  const header = [...USUAL_COLUMNS, ...RARE_COLUMNS.filter((column) => rows.some((row) => row[column]))];
  return toCsv([header, ...rows.map((row) => header.map((column) => row[column]))]);
}

function toExportedRow(device: Exported): ExportedRow {
  const host = typeof device.host === 'string' ? withoutPassword(device.host) : device.host;
  const name = toOneLine(String(device.name ?? ''));
  const room = toOneLine(String(device.room ?? ''));
  const isVerbatim = needsVerbatim('name', name) || needsVerbatim('room', room);
  return {
    ...device,
    host,
    port: device.port ?? usualPortOf(host),
    name,
    room,
    // A device that was found has `channels` too, as a number that counts them.
    channels: typeof device.channels === 'string' ? device.channels : '',
    verbatim: isVerbatim ? IS_VERBATIM : '',
  };
}

export function tooLargeInventory(file: string): SscError {
  return invalid(
    `${file} is larger than ${formatBytes(MAX_INVENTORY_BYTES)}, the most that an inventory may have.`,
    'Check that it is the right file, and save only the rows and columns of the devices.',
  );
}

function tableOf(bytes: Uint8Array, file: string): Table {
  if (bytes.length > MAX_INVENTORY_BYTES) {
    throw tooLargeInventory(file);
  }
  if (ZIP_SIGNATURE.every((byte, i) => bytes[i] === byte)) {
    throw invalid(`${file} is a workbook.`, 'Save it as CSV.');
  }
  // Old programs end a file with Ctrl-Z.
  const table = readTable(decodeText(bytes).replaceAll('\x1a', ''), file);
  if (!table) {
    throw invalid(
      `${file} has no header row with a column for the host.`,
      'Begin it with a line such as: host,name,room',
    );
  }
  return table;
}

function reportOf({ header, totals, comments }: Table, rows: readonly ReadRow[], file: string): string | undefined {
  const roomless = rows.filter(({ entry, error }) => entry && !error && entry.room === undefined);
  const othersHaveRooms = rows.some(({ entry }) => entry?.room !== undefined);
  const onLines = (what: string, lines: readonly number[]): string[] =>
    lines.length > 0 ? [`${what}: line ${listSome(lines.map(String))}.`] : [];
  const remarks = [
    ...onLines('Left out as totals', totals),
    ...onLines('Left out as comments', comments),
    ...onLines(
      'In no room but the one that the device itself gives',
      othersHaveRooms ? roomless.map(({ row }) => row.line) : [],
    ),
  ];
  const { text, isObvious } = reportOn(header.cells, header.columns);
  const sentences = isObvious ? remarks : [text, ...remarks];
  return sentences.length > 0 ? `${file}: ${sentences.join(' ')}` : undefined;
}
