import { parseRange, splitList } from '../../src/browser';
import { PASSWORD_CREDENTIAL } from './access';
import { accepts, isVariable } from './validators';
import { VenueDialog } from './venue-dialog';
import { isValidEntry } from './venue-entry';
import { t } from './words';

/** The one that was opened last. */
let dialog: VenueDialog | undefined;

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
