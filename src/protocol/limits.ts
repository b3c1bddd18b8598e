// How much is taken from outside. docs/limits.md says what happens past each limit.
import { invalid } from './error';

const MB = 1_000_000;

/** In a list of devices, or as rows of an inventory: 10,000 devices, or 5,000 with a row for each microphone. */
export const MAX_ENTRIES = 20_000;
/** With one host and port, or with one serial. Each is compared with all others. */
export const MAX_ENTRIES_OF_A_DEVICE = 100;
/** Of a name, a room, a host, a cell, a topic or a value in a scope. */
export const MAX_TEXT_LENGTH = 300;

export const MAX_INVENTORY_BYTES = 10 * MB;
export const MAX_COLUMNS = 256;
export const MAX_LINE_LENGTH = 100_000;

export const MAX_BACKUP_BYTES = 1 * MB;
export const MAX_BACKUP_SETTINGS = 1000;

/** Of a file that this package or Homebridge keeps for itself. */
export const MAX_STORED_BYTES = 32 * MB;
export const MAX_CERTIFICATES_BYTES = 10 * MB;

export const MAX_RANGES = 256;
export const MAX_RANGE_ADDRESSES = 4096;
export const MAX_SCANNED_ADDRESSES = 65_536;
/** In the cache of DNS-SD. A device has about four. */
export const MAX_DNS_RECORDS = 50_000;
/** The addresses of one host, or the hosts of one instance. */
export const MAX_DNS_RECORDS_OF_A_NAME = 32;

/** Those of 10,000 receivers with four microphones each: in a target, or held of all other buildings together. */
export const MAX_STATES = 50_000;
/** The values in a target that have to be held against every device, since no serial leads to theirs. */
export const MAX_SCOPE_VALUES = 1000;
/** Likewise in its exceptions, for each of which the devices are asked. */
export const MAX_EXCEPTED_VALUES = 100;

export const MAX_BUILDINGS = 500;
export const MAX_MQTT_BYTES = 5 * MB;
export const MAX_STATE_LENGTH = 10_000;
/** Of all states that a bridge holds of other buildings. A usual one has 600 characters. */
export const MAX_LENGTH_OF_STATES = 50 * MB;

export const MAX_BOARD_COMMAND_BYTES = 2000;
export const MAX_BOARD_STREAMS = 200;
export const MAX_BOARD_POLLERS = 1000;
/** What may wait for one page that does not read. */
export const MAX_UNSENT_BYTES = 8 * MB;

/** `what` begins a sentence. Whatever is no text passes. */
export function assertShortText(input: unknown, what: string): void {
  if (typeof input === 'string' && input.length > MAX_TEXT_LENGTH) {
    throw invalid(`${what} is longer than ${MAX_TEXT_LENGTH} characters.`, 'Shorten it.');
  }
}

/** "20,000" */
export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

/** "10 MB" */
export function formatBytes(bytes: number): string {
  return `${bytes / MB} MB`;
}
