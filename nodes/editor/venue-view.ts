// Which rows the table shows, and in what order. It has no bearing on the order in which they are saved.
import { byName, fold } from '../../src/browser';
import { textOf } from './venue-entry';
import { canBeAdded, fieldText, isAnswering, nameOf, roomOf, type Row, serialOf } from './venue-row';

/** What needs a person comes first. */
function statusRank(row: Row): number {
  if (row.correction) {
    return 0;
  }
  if (!isAnswering(row)) {
    return 1;
  }
  return canBeAdded(row) ? 2 : 3;
}

const SORT_KEYS = {
  name: nameOf,
  room: roomOf,
  host: (row: Row) => fieldText(row, 'host'),
  channels: (row: Row) => fieldText(row, 'channels'),
  model: (row: Row) => row.known?.model ?? '',
  status: (row: Row) => String(statusRank(row)),
};

const STATUS_FILTERS = {
  all: () => true,
  online: (row: Row) => row.known?.status === 'online',
  silent: (row: Row) => row.known !== undefined && row.known?.status !== 'online',
  changed: (row: Row) => row.correction !== undefined || row.known?.status === 'mismatch',
  unlisted: canBeAdded,
  roomless: (row: Row) => row.known !== undefined && roomOf(row) === '',
};

export type Column = keyof typeof SORT_KEYS;
export type StatusFilter = keyof typeof STATUS_FILTERS;

export interface Filter {
  text: string;
  status: StatusFilter;
}

export interface Sort {
  column: Column;
  direction: 'ascending' | 'descending';
}

export function matches(row: Row, { text, status }: Filter): boolean {
  if (!STATUS_FILTERS[status](row)) {
    return false;
  }
  if (text === '') {
    return true;
  }
  const { entry, known } = row;
  const values = [...Object.values(entry), fieldText(row, 'host'), serialOf(row)];
  const words = [...values, known?.device, known?.room, known?.model].map(textOf);
  return fold(words.join(' ')).includes(fold(text));
}

/** A click on a column sorts up, the next down, and the third goes back to the saved order. */
export function nextSort(sort: Sort | undefined, column: Column): Sort | undefined {
  if (sort?.column !== column) {
    return { column, direction: 'ascending' };
  }
  return sort.direction === 'ascending' ? { column, direction: 'descending' } : undefined;
}

/** Without a sort, the devices that can be added come first. With one, blanks come last. */
export function sorted(rows: readonly Row[], sort: Sort | undefined): Row[] {
  if (!sort) {
    return [...rows.filter(canBeAdded), ...rows.filter((row) => !canBeAdded(row))];
  }
  const sign = sort.direction === 'ascending' ? 1 : -1;
  const keyed = rows.map((row) => ({ row, key: SORT_KEYS[sort.column](row) }));
  keyed.sort((a, b) => Number(a.key === '') - Number(b.key === '') || sign * byName(a.key, b.key));
  return keyed.map(({ row }) => row);
}
