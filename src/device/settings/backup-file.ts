import { cleanAddress } from '../../protocol/address';
import { parseEdited } from '../../protocol/edited-json';
import { decodeText } from '../../protocol/encoding';
import { invalid, type SscError, withContext } from '../../protocol/error';
import {
  assertShortText,
  formatBytes,
  formatCount,
  MAX_BACKUP_BYTES,
  MAX_BACKUP_SETTINGS,
} from '../../protocol/limits';
import { isLongerThan } from '../../protocol/size';
import { quote } from '../../protocol/text';
import { asText, isTree, type Tree, type Value } from '../../protocol/value';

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

export interface Skipped {
  address: string;
  reason: string;
  /** It was tried, and is not in force. */
  failed?: true;
}

export interface Restored {
  /** What was written, with the value that it had before as `found`. */
  changed: Difference[];
  skipped: Skipped[];
}

const GIVE_A_BACKUP = 'Give what "backup" has made.';

/** Takes a backup, or the text or bytes of its file as any editor saves it. */
export function readBackup(input: unknown): Backup {
  assertSmallEnough(input);
  const text = input instanceof Uint8Array ? decodeText(input) : input;
  const backup = typeof text === 'string' ? parseEdited(text, 'The backup') : text;
  if (!isTree(backup) || !isTree(backup.settings)) {
    throw invalid(`${quote(backup)} is not a backup: it has no "settings".`, GIVE_A_BACKUP);
  }
  assertFewEnough(backup.settings, 'settings');
  assertFewEnough(backup.gaps, 'gaps');
  if (asText(backup.format) !== '1') {
    throw invalid(
      `The backup has format ${quote(backup.format)}, and this release reads format 1.`,
      'Update the package, or correct "format".',
    );
  }
  assertShortText(backup.product, 'The "product" of the backup');
  const product = asText(backup.product);
  if (product === null) {
    throw invalid('The backup does not say which "product" it is of.', GIVE_A_BACKUP);
  }
  return {
    format: 1,
    product,
    serial: asText(backup.serial),
    settings: parseSavedSettings(backup.settings),
    gaps: readGaps(backup.gaps),
  };
}

export function tooLargeBackup(): SscError {
  return invalid(
    `The backup is larger than ${formatBytes(MAX_BACKUP_BYTES)}, the most that one may have.`,
    GIVE_A_BACKUP,
  );
}

function assertSmallEnough(input: unknown): void {
  if (isLongerThan(input, MAX_BACKUP_BYTES)) {
    throw tooLargeBackup();
  }
}

function assertFewEnough(given: Value | undefined, what: string): void {
  if (isTree(given) && Object.keys(given).length > MAX_BACKUP_SETTINGS) {
    throw invalid(
      `The backup has more than ${formatCount(MAX_BACKUP_SETTINGS)} ${what}, the most that one may have.`,
      GIVE_A_BACKUP,
    );
  }
}

function parseSavedSettings(given: Tree): Record<string, Value> {
  const settings: Record<string, Value> = {};
  for (const [key, value] of Object.entries(given)) {
    const address = readAddress(key);
    if (Object.hasOwn(settings, address)) {
      throw invalid(`The backup has ${address} twice.`, 'Delete one.');
    }
    settings[address] = value;
  }
  return settings;
}

function readAddress(key: string): string {
  try {
    return cleanAddress(key);
  } catch (error) {
    throw withContext(`The backup has a setting ${quote(key)}.`, error);
  }
}

function readGaps(given: Value | undefined): Record<string, string> {
  const gaps = Object.entries(isTree(given) ? given : {});
  return Object.fromEntries(gaps.map(([address, reason]) => [address, asText(reason) ?? '']));
}
