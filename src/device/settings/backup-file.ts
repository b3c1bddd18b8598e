import { cleanAddress } from '../../protocol/address';
import { parseEdited } from '../../protocol/edited-json';
import { decodeText } from '../../protocol/encoding';
import { invalid, withContext } from '../../protocol/error';
import { quote } from '../../protocol/text';
import { asText, isTree, type Value } from '../../protocol/value';

/** The settings of one device. The format is promised for good. */
export interface Backup {
  format: 1;
  product: string | null;
  serial: string | null;
  settings: Record<string, Value>;
  /** Settings that could not be read, each with the reason. It is left out if there are none. */
  gaps?: Record<string, string>;
}

export interface Difference {
  address: string;
  wanted: Value;
  /** `null` if the device has no value there. */
  found: Value;
}

export interface Restored {
  /** What was written, with the value that it had before as `found`. */
  changed: Difference[];
  /** `failed`: it was tried, and is not in force. */
  skipped: { address: string; reason: string; failed?: true }[];
}

/** Takes a backup, or the text or bytes of its file as any editor saves it. */
export function readBackup(input: unknown): Backup {
  const text = input instanceof Uint8Array ? decodeText(input) : input;
  const backup = typeof text === 'string' ? parseEdited(text, 'The backup') : text;
  const remedy = 'Give what "backup" has made.';
  if (!isTree(backup) || !isTree(backup.settings)) {
    throw invalid(`${quote(backup)} is not a backup: it has no "settings".`, remedy);
  }
  if (asText(backup.format) !== '1') {
    throw invalid(
      `The backup has format ${quote(backup.format)}, and this release reads format 1.`,
      'Update the package, or correct "format".',
    );
  }
  if (asText(backup.product) === null) {
    throw invalid('The backup does not say which "product" it is of.', remedy);
  }
  const settings: Backup['settings'] = {};
  for (const [key, value] of Object.entries(backup.settings)) {
    let address: string;
    try {
      address = cleanAddress(key);
    } catch (error) {
      throw withContext(`The backup has a setting ${quote(key)}.`, error);
    }
    if (Object.hasOwn(settings, address)) {
      throw invalid(`The backup has ${address} twice.`, 'Delete one.');
    }
    settings[address] = value;
  }
  const gaps = Object.entries(isTree(backup.gaps) ? backup.gaps : {}).map(([address, reason]): [string, string] => [
    address,
    asText(reason) ?? '',
  ]);
  return {
    format: 1,
    product: asText(backup.product),
    serial: asText(backup.serial),
    settings,
    gaps: Object.fromEntries(gaps),
  };
}
