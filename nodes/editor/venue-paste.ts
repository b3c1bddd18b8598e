// Cells that have been copied from a spreadsheet.
import { isBlank } from '../../src/browser';
import { type Field, FIELDS } from './venue-entry';
import type { VenueList } from './venue-list';
import type { Row } from './venue-row';

/** A spreadsheet puts quotes round a cell that holds a line break or a tab. */
const QUOTED_CELL = /(?<=^|[\t\n])"((?:[^"]|"")*)"(?=$|[\t\n])/g;

/** Its lines, each with its cells. An empty line counts, or those below it would land in the wrong rows. */
export function parseCells(clipboard: string): string[][] {
  const text = clipboard.replace(/\r\n?/g, '\n').replace(/\n$/, '');
  const plain = text.replace(QUOTED_CELL, (_, cell: string) => cell.replaceAll('""', '"').replace(/\s+/g, ' '));
  return plain.split('\n').map((line) => line.split('\t'));
}

interface Pasted {
  /** The rows that had to be made for it. They belong below `after`. */
  added: Row[];
  after: Row | undefined;
  taken: number;
  leftOut: number;
}

/** Hosts that are pasted into a row without one are new devices, and must not overwrite the hosts further down. */
function rowsToFill(rows: readonly Row[], bringsHosts: boolean): readonly Row[] {
  const firstWithHost = rows.findIndex((row) => !isBlank(row.entry.host));
  return bringsHosts && firstWithHost > 0 ? rows.slice(0, firstWithHost) : rows;
}

function hostTestFor(field: Field): (cells: string[]) => boolean {
  const index = FIELDS.indexOf('host') - FIELDS.indexOf(field);
  return (cells) => !isBlank(cells[index]);
}

/** How many rows `paste` would add. */
export function countNewRows(lines: string[][], rows: readonly Row[], field: Field): number {
  const hasHost = hostTestFor(field);
  return lines.slice(rowsToFill(rows, lines.some(hasHost)).length).filter(hasHost).length;
}

/** Fills `rows` downwards, and each to the right of `field`. A line with a host gets a new row if none is left. */
export function paste(list: VenueList, lines: string[][], rows: readonly Row[], field: Field): Pasted {
  const fields = FIELDS.slice(FIELDS.indexOf(field));
  const hasHost = hostTestFor(field);
  const targets = rowsToFill(rows, lines.some(hasHost));
  const pasted: Pasted = { added: [], after: targets.at(-1), taken: 0, leftOut: 0 };
  for (const [i, cells] of lines.entries()) {
    let row = targets[i];
    if (!row && hasHost(cells)) {
      row = list.addEmpty();
      pasted.added.push(row);
    }
    if (row && fillRow(list, row, fields, cells)) {
      pasted.taken += 1;
    } else if (!cells.every(isBlank)) {
      pasted.leftOut += 1;
    }
  }
  return pasted;
}

/** Gives whether the row has taken any of the cells. */
function fillRow(list: VenueList, row: Row, fields: readonly Field[], cells: string[]): boolean {
  const taken = fields.slice(0, cells.length).map((field, i) => list.setField(row, field, cells[i] ?? ''));
  return taken.includes(true);
}
