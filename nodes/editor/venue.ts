import { MAX_ENTRIES, MAX_RANGES, MAX_SCANNED_ADDRESSES, parseRange, parseRanges, splitList } from '../../src/browser';
import { PASSWORD_CREDENTIAL } from './access';
import { accepts, isVariable } from './validators';
import { VenueDialog } from './venue-dialog';
import { isValidEntry } from './venue-entry';
import { t } from './words';

/** The one that was opened last. */
let dialog: VenueDialog | undefined;

function validEntries(devices: unknown, _options: unknown): boolean | string {
  const entries = [devices ?? []].flat();
  if (entries.length > MAX_ENTRIES) {
    return t('invalid.manyDevices', { n: MAX_ENTRIES });
  }
  return entries.every(isValidEntry) || t('invalid.host');
}

function validRanges(ranges: unknown, _options: unknown): boolean | string {
  const written = splitList(ranges).filter((range) => !isVariable(range));
  if (!written.every(accepts(parseRange))) {
    return t('invalid.range');
  }
  return accepts(parseRanges)(written) || t('invalid.manyRanges', { n: MAX_RANGES, addresses: MAX_SCANNED_ADDRESSES });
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
  credentials: PASSWORD_CREDENTIAL,
  label() {
    return this.name || t('venue.title');
  },
  oneditprepare() {
    dialog = new VenueDialog(this);
  },
  oneditsave() {
    dialog?.save();
  },
  oneditcancel() {
    dialog?.close();
  },
  oneditdelete() {
    dialog?.close();
  },
});
