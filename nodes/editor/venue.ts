import { formatInventory, messageOf, parseInventory, parseRange, splitList } from '../../src/browser';
import { appendSilentDevices, showBusy, showFailure, showNoneFound, showResult } from './result';
import {
  type Answer,
  deployedDevices,
  discover,
  type FoundDevice,
  scan,
  scanProgress,
  type SearchResult,
} from './server';
import { accepts, isVariable } from './validators';
import { type Entry, isValidEntry } from './venue-row';
import { VenueTable } from './venue-table';
import { t } from './words';

const PROGRESS_INTERVAL_MS = 400;
const MAX_SHOWN_ERRORS = 10;
/** With it, a spreadsheet reads a file as UTF-8. */
const BYTE_ORDER_MARK = '\uFEFF';
/** The fields that are saved as a list and edited as one line of text. */
const LIST_FIELDS = ['scan', 'exclude'];

/** That of the dialog which was opened last. */
let table: VenueTable | undefined;

function listInput(name: string): JQuery {
  return $(`#ssc-${name}-list`);
}

function entryOf({ host, port, serial }: FoundDevice): Entry {
  return serial ? { host, port, serial } : { host, port };
}

function showSearchResult({ devices = [], silent = [], error }: Answer<SearchResult>): void {
  if (error) {
    showFailure(error);
    return;
  }
  const added = table?.addSeen(devices.map(entryOf)) ?? 0;
  if (devices.length > 0) {
    showResult('good', t('venue.foundSome', { all: devices.length, added }));
  } else {
    showNoneFound();
  }
  appendSilentDevices(silent);
}

async function scanRange(): Promise<void> {
  let isScanning = true;
  async function showProgress(): Promise<void> {
    const { done = 0, total = 0 } = await scanProgress();
    // An answer that comes after the scan's own must not replace the result.
    if (isScanning && total > 0) {
      const percent = Math.floor((100 * done) / total);
      showResult('busy', `${t('venue.scanning')} ${percent} %`);
    }
  }
  const timer = setInterval(() => void showProgress(), PROGRESS_INTERVAL_MS);
  const range = String($('#ssc-scan-range').val() || listInput('scan').val());
  await showBusy(t('venue.scanning'), scan(range), showSearchResult);
  isScanning = false;
  clearInterval(timer);
}

async function importFile(file: File): Promise<void> {
  try {
    const bytes = new Uint8Array(await file.arrayBuffer());
    const { entries, invalidEntries, report = '' } = parseInventory(bytes, file.name);
    // JSON drops the fields that are `undefined`, which would wipe out those of a listed device.
    table?.addImported(JSON.parse(JSON.stringify(entries)) as Entry[]);
    // A row that cannot be read becomes one without a host, so that its room keeps an error until somebody mends it.
    const lost = invalidEntries.filter(({ hasEntry }) => !hasEntry);
    table?.addIncomplete(lost.map(({ name, rooms }) => ({ name, room: new Set(rooms).size === 1 ? rooms?.[0] : '' })));
    const summary = t('venue.imported', { n: entries.length, bad: invalidEntries.length });
    const errors = invalidEntries.slice(0, MAX_SHOWN_ERRORS).map(({ error }) => error.message);
    showResult(errors.length > 0 ? 'bad' : 'good', summary, report, ...errors);
  } catch (error) {
    showResult('bad', messageOf(error));
  }
}

function prepareImport(): void {
  const fileInput = $<HTMLInputElement>('#ssc-file');
  fileInput.on('change', (event) => {
    const file = event.target.files?.[0];
    if (file) {
      // Unless it is emptied, choosing the same file again is no change.
      void importFile(file).finally(() => fileInput.val(''));
    }
  });
  $('#ssc-import').on('click', () => fileInput.trigger('click'));
}

function exportFile(): void {
  const csv = BYTE_ORDER_MARK + formatInventory(table?.inventory ?? []);
  const url = URL.createObjectURL(new Blob([csv], { type: 'text/csv' }));
  const link = document.createElement('a');
  link.href = url;
  link.download = 'inventory.csv';
  link.click();
  URL.revokeObjectURL(url);
}

async function showDeployedDevices(venueId: string): Promise<void> {
  const tableWhenAsked = table;
  const { devices = [] } = await deployedDevices(venueId);
  if (table !== tableWhenAsked) {
    return;
  }
  const fromInventory = devices.filter((device) => device.inventory);
  const found = devices.filter((device) => device.found);
  table?.addDeployed('inventory', fromInventory);
  table?.addDeployed('found', found);
}

function validEntries(devices: unknown, _options: unknown): boolean | string {
  const entries = [devices ?? []].flat();
  return entries.every(isValidEntry) || t('invalid.host');
}

function validRanges(ranges: unknown, _options: unknown): boolean | string {
  const isRange = accepts(parseRange);
  return splitList(ranges).every((range) => isVariable(range) || isRange(range)) || t('invalid.range');
}

RED.nodes.registerType('ssc-venue', {
  category: 'config',
  defaults: {
    name: { value: '' },
    devices: { value: [], validate: validEntries },
    inventory: { value: '' },
    discover: { value: false },
    scan: { value: [], validate: validRanges },
    exclude: { value: [] },
    trace: { value: false },
  },
  label() {
    return this.name || t('venue.title');
  },
  oneditprepare() {
    const entries = Array.isArray(this.devices) ? (this.devices as Entry[]) : [];
    table = new VenueTable(this.id, entries);
    for (const name of LIST_FIELDS) {
      listInput(name).val(splitList(this[name]).join(', '));
    }
    $('#ssc-discover').on('click', () => void showBusy(t('device.searching'), discover(), showSearchResult));
    $('#ssc-scan').on('click', () => void scanRange());
    $('#ssc-export').on('click', exportFile);
    prepareImport();
    void showDeployedDevices(this.id);
  },
  oneditsave() {
    this.devices = table?.listedEntries ?? this.devices;
    for (const name of LIST_FIELDS) {
      const items = splitList(listInput(name).val());
      this[name] = items.map((item) => String(item).trim());
    }
  },
});
