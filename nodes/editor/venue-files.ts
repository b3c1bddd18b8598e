// Import CSV and Export CSV in the dialog of a venue.
import {
  BYTE_ORDER_MARK,
  formatBytes,
  formatInventory,
  isBlank,
  MAX_INVENTORY_BYTES,
  messageOf,
  parseInventory,
} from '../../src/browser';
import { showResult } from './result';
import { type Entry, textOf } from './venue-entry';
import type { VenueList } from './venue-list';
import { nameOf, roomOf } from './venue-row';
import type { VenueTable } from './venue-table';
import { t } from './words';

const MAX_SHOWN_ERRORS = 10;

async function importFile(table: VenueTable, file: File): Promise<void> {
  if (file.size > MAX_INVENTORY_BYTES) {
    showResult('bad', t('venue.fileTooLarge', { size: formatBytes(MAX_INVENTORY_BYTES) }));
    return;
  }
  try {
    table.expectResult();
    const bytes = new Uint8Array(await file.arrayBuffer());
    const { entries, invalidEntries, report = '' } = parseInventory(bytes, file.name);
    // JSON drops the fields that are `undefined`, which would wipe out those of a listed device.
    const complete = JSON.parse(JSON.stringify(entries)) as Entry[];
    // A row that cannot be read becomes one without a host, so that its room keeps an error until somebody mends it.
    const lost = invalidEntries.filter(({ hasEntry }) => !hasEntry);
    const incomplete = lost.map(({ name, rooms }) => ({ name, room: new Set(rooms).size === 1 ? rooms?.[0] : '' }));
    if (!table.takeImported(complete, incomplete)) {
      return;
    }
    const summary = t('venue.imported', { n: entries.length, bad: invalidEntries.length });
    const errors = invalidEntries.slice(0, MAX_SHOWN_ERRORS).map(({ error }) => error.message);
    showResult(errors.length > 0 ? 'bad' : 'good', summary, report, ...errors);
  } catch (error) {
    showResult('bad', messageOf(error));
  }
}

/** All of the venue, with the names and rooms that its devices give. */
function inventoryOf(list: VenueList): Entry[] {
  const inVenue = list.rows.filter((row) => row.kind !== 'seen' && !isBlank(row.entry.host));
  return inVenue.map((row) => ({
    ...row.entry,
    channels: textOf(row.entry.channels),
    name: nameOf(row),
    room: roomOf(row),
    model: row.known?.model,
  }));
}

function exportFile(list: VenueList): void {
  const csv = BYTE_ORDER_MARK + formatInventory(inventoryOf(list));
  const url = URL.createObjectURL(new Blob([csv], { type: 'text/csv' }));
  const link = document.createElement('a');
  link.href = url;
  link.download = 'inventory.csv';
  link.click();
  URL.revokeObjectURL(url);
}

export function prepareFileButtons(list: VenueList, table: VenueTable): void {
  const fileInput = $<HTMLInputElement>('#ssc-file');
  fileInput.on('change', (event) => {
    const file = event.target.files?.[0];
    if (file) {
      // Unless it is emptied, choosing the same file again is no change.
      void importFile(table, file).finally(() => fileInput.val(''));
    }
  });
  $('#ssc-import').on('click', () => fileInput.trigger('click'));
  $('#ssc-export').on('click', () => exportFile(list));
}
