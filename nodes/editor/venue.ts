import { formatInventory, messageOf, parseInventory, parseRange, splitList } from '../../src/browser';
import { accepts, isVariable } from './common';
import { busy, show, showFailure, showSilent } from './result';
import { deployed, discover, progress, scan, type Search } from './server';
import { isValidEntry, type Listed, VenueTable } from './venue-table';
import { t } from './words';

const PROGRESS_MS = 400;
const LISTS = ['scan', 'exclude'];
let table: VenueTable | undefined;

function search(text: string, work: ReturnType<typeof discover>): Promise<void> {
  return busy(text, work, ({ devices = [], silent = [] as Search['silent'], error }) => {
    if (error) {
      return showFailure(error);
    }
    const added =
      table?.add(
        devices.map(({ host, port, serial }) => ({ host, port, ...(serial && { serial }) })),
        'seen',
      ) ?? 0;
    showSilent(
      devices.length > 0
        ? show('good', t('venue.foundSome', { all: devices.length, added }))
        : show('bad', t('device.noneFound'), t('device.noneFoundHelp')),
      silent,
    );
  });
}

async function scanRange(): Promise<void> {
  let scanning = true;
  const watch = async (): Promise<void> => {
    const { done = 0, total = 0 } = await progress();
    if (scanning && total > 0) {
      show('busy', `${t('venue.scanning')} ${Math.floor((100 * done) / total)} %`);
    }
  };
  const timer = setInterval(() => void watch(), PROGRESS_MS);
  const work = scan(String($('#ssc-scan-range').val() || $('#ssc-scan-list').val())).finally(() => (scanning = false));
  await search(t('venue.scanning'), work);
  clearInterval(timer);
}

async function importFile(file: File): Promise<void> {
  try {
    const { entries, invalidEntries } = parseInventory(new Uint8Array(await file.arrayBuffer()), file.name);
    table?.add(JSON.parse(JSON.stringify(entries)) as Listed[], 'listed');
    show(
      invalidEntries.length > 0 ? 'bad' : 'good',
      t('venue.imported', { n: entries.length, bad: invalidEntries.length }),
      ...invalidEntries.slice(0, 10).map(({ error }) => error.message),
    );
  } catch (error) {
    show('bad', messageOf(error));
  }
}

function exportFile(): void {
  // With the mark, a spreadsheet reads it as UTF-8.
  const href = URL.createObjectURL(
    new Blob([`\uFEFF${formatInventory(table?.inventory ?? [])}`], { type: 'text/csv' }),
  );
  Object.assign(document.createElement('a'), { href, download: 'inventory.csv' }).click();
  URL.revokeObjectURL(href);
}

RED.nodes.registerType('ssc-venue', {
  category: 'config',
  defaults: {
    name: { value: '' },
    devices: {
      value: [],
      validate: (devices, _options) => [devices ?? []].flat().every(isValidEntry) || t('invalid.host'),
    },
    inventory: { value: '' },
    discover: { value: false },
    scan: {
      value: [],
      validate: (ranges, _options) =>
        splitList(ranges).every((range) => isVariable(range) || accepts(parseRange)(range)) || t('invalid.range'),
    },
    exclude: { value: [] },
  },
  label() {
    return this.name || t('venue.title');
  },
  oneditprepare() {
    const opened = (table = new VenueTable(this.id, Array.isArray(this.devices) ? (this.devices as Listed[]) : []));
    for (const name of LISTS) {
      $(`#ssc-${name}-list`).val(splitList(this[name]).join(', '));
    }
    $('#ssc-discover').on('click', () => void search(t('device.searching'), discover()));
    $('#ssc-scan').on('click', () => void scanRange());
    $('#ssc-export').on('click', exportFile);
    const picker = $<HTMLInputElement>('#ssc-file').on('change', ({ target }) => {
      if (target.files?.[0]) {
        void importFile(target.files[0]).finally(() => picker.val(''));
      }
    });
    $('#ssc-import').on('click', () => picker.trigger('click'));
    void deployed(this.id).then(({ devices = [] }) => {
      for (const kind of table === opened ? (['inventory', 'found'] as const) : []) {
        const known = devices.filter((device) => device[kind]);
        opened.add(
          known.map(({ host, port, serial }) => ({ host, port, serial })),
          kind,
          known,
        );
      }
    });
  },
  oneditsave() {
    this.devices = table?.listed ?? this.devices;
    for (const name of LISTS) {
      this[name] = splitList($(`#ssc-${name}-list`).val()).map((item) => String(item).trim());
    }
  },
});
