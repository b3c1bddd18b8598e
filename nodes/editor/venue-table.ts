import { asText, fold, isBlank, type Value } from '../../src/browser';
import { showFailure } from './result';
import { forget, type KnownDevice, probe } from './server';
import {
  canBeAdded,
  COLUMNS,
  endpointText,
  type Entry,
  modelCell,
  reportedName,
  type Row,
  rowElement,
  type RowHandlers,
  statusCell,
} from './venue-row';
import { t } from './words';

/** By serial where both have one, and otherwise by host and port. */
function isSameDevice(row: Row, entry: Entry): boolean {
  const serial = row.entry.serial || row.known?.serial;
  if (serial && entry.serial) {
    return asText(serial as Value) === entry.serial;
  }
  return endpointText(row.entry) === endpointText(entry);
}

function searchText({ entry, known }: Row): string {
  return fold([...Object.values(entry), known?.device, known?.room, known?.model].join(' '));
}

/** The devices of a venue's dialog. */
export class VenueTable {
  private rows: Row[];
  private readonly handlers: RowHandlers = {
    onHostChanged: (row) => void this.drawAndProbe([row]),
    onAdd: (row) => this.makeListed([row]),
    onRemove: (row) => void this.remove(row),
  };

  constructor(
    private readonly venueId: string,
    entries: Entry[],
  ) {
    this.rows = entries.map((entry) => ({ entry: { ...entry }, kind: 'listed' }));
    $('#ssc-filter').on('input', () => this.draw());
    $('#ssc-add-all').on('click', () => this.makeListed(this.shownRows().filter(canBeAdded)));
    $('#ssc-add-one').on('click', () => this.addEmptyRow());
    void this.drawAndProbe(this.rows);
  }

  /** What the node saves. A row that was begun and left empty is none. */
  get listedEntries(): Entry[] {
    const entries = this.rows.filter((row) => row.kind === 'listed').map((row) => row.entry);
    return entries.filter((entry) => !Object.values(entry).every(isBlank));
  }

  /** All of the venue, with the names and rooms that its devices give. */
  get inventory(): Entry[] {
    const inVenue = this.rows.filter((row) => row.kind !== 'seen' && !isBlank(row.entry.host));
    return inVenue.map((row) => ({
      ...row.entry,
      channels: [(row.entry.channels ?? []) as string[]].flat().join(','),
      name: row.entry.name || reportedName(row),
      room: row.entry.room || row.known?.room,
      model: row.known?.model,
    }));
  }

  /** Adds what a search has found and is not there yet, and gives how many that is. */
  addSeen(entries: Entry[]): number {
    const added: Row[] = [];
    for (const entry of entries) {
      if (!this.findRow(entry)) {
        const row: Row = { entry, kind: 'seen' };
        this.rows.push(row);
        added.push(row);
      }
    }
    void this.drawAndProbe(added);
    return added.length;
  }

  /** Lists every entry. A device that is already there is brought up to date, but two rows of the file stay two. */
  addImported(entries: Entry[]): void {
    const imported: Row[] = [];
    const unclaimed = new Set(this.rows);
    for (const entry of entries) {
      const same = [...unclaimed].filter((each) => isSameDevice(each, entry));
      let row = same.find((each) => each.entry.room === entry.room) ?? same[0];
      if (row) {
        unclaimed.delete(row);
        row.kind = 'listed';
        row.entry = { ...row.entry, channels: undefined, ...entry };
      } else {
        row = { entry, kind: 'listed' };
        this.rows.push(row);
      }
      imported.push(row);
    }
    void this.drawAndProbe(imported);
  }

  /** Lists entries that still need a host, unless they are there from an earlier import. */
  addIncomplete(entries: Entry[]): void {
    const isThere = ({ name }: Entry): boolean =>
      this.rows.some(({ entry }) => entry.name === name && isBlank(entry.host));
    const rows = entries
      .filter((entry) => !isThere(entry))
      .map((entry): Row => ({ entry, kind: 'listed', known: null }));
    this.rows.unshift(...rows);
    this.draw();
  }

  /** Adds the devices of the deployed venue that are not there yet. The runtime knows them, so they are not probed. */
  addDeployed(kind: 'inventory' | 'found', devices: KnownDevice[]): void {
    const rows = devices.map((known): Row => {
      const { host, port, serial, channels } = known;
      return { entry: { host, port, serial, channels }, kind, known };
    });
    this.rows.push(...rows.filter(({ entry }) => !this.findRow(entry)));
    this.draw();
  }

  private findRow(entry: Entry): Row | undefined {
    return this.rows.find((row) => isSameDevice(row, entry));
  }

  private addEmptyRow(): void {
    this.rows.unshift({ entry: {}, kind: 'listed', known: null });
    $('#ssc-filter').val('');
    this.draw();
    $('#ssc-devices input').eq(COLUMNS.host).trigger('focus');
  }

  private makeListed(rows: Row[]): void {
    for (const row of rows) {
      row.kind = 'listed';
      if (row.known?.mac) {
        row.entry = { ...row.entry, mac: row.known.mac };
      }
    }
    this.draw();
  }

  private async remove(row: Row): Promise<void> {
    if (row.kind === 'found') {
      const { error } = await forget(this.venueId, String(row.entry.serial));
      if (error) {
        showFailure(error);
        return;
      }
    }
    this.rows = this.rows.filter((other) => other !== row);
    this.draw();
  }

  /** Draws the table at once, and again with what these rows' devices have answered. */
  private async drawAndProbe(rows: Row[]): Promise<void> {
    this.draw();
    if (rows.length === 0) {
      return;
    }
    const { devices } = await probe(rows.map((row) => row.entry));
    for (const [i, row] of rows.entries()) {
      row.known = devices?.[i] ?? null;
    }
    const isUserTyping = $('#ssc-devices input:focus').length > 0;
    if (isUserTyping) {
      this.drawAnswers();
    } else {
      this.draw();
    }
  }

  private shownRows(): Row[] {
    const filter = fold(String($('#ssc-filter').val() ?? ''));
    return this.rows.filter((row) => searchText(row).includes(filter));
  }

  private draw(): void {
    const shown = this.shownRows();
    const body = $('#ssc-devices').empty();
    if (this.rows.length > 0) {
      body.append(shown.map((row) => rowElement(row, this.handlers)));
    } else {
      const note = $(`<td colspan="${COLUMNS.count}" class="ssc-empty">`).text(t('venue.empty'));
      body.append($('<tr>').append(note));
    }
    $('#ssc-count').text(t('venue.count', { listed: this.listedEntries.length, all: this.rows.length }));
    $('#ssc-add-all').prop('disabled', !shown.some(canBeAdded));
  }

  /** Leaves the inputs alone, so that they keep the focus and what has been typed. */
  private drawAnswers(): void {
    const lines = $('#ssc-devices tr');
    for (const [i, row] of this.shownRows().entries()) {
      const cells = lines.eq(i).children();
      cells.eq(COLUMNS.model).replaceWith(modelCell(row));
      cells.eq(COLUMNS.status).replaceWith(statusCell(row));
    }
  }
}
