import { formatEndpoint } from '../../protocol/endpoint';
import { invalid } from '../../protocol/error';
import { formatCount, MAX_ENTRIES, MAX_ENTRIES_OF_A_DEVICE } from '../../protocol/limits';
import type { Entry } from './entry';

export function assertFewEnoughEntries(items: readonly unknown[]): void {
  if (items.length > MAX_ENTRIES) {
    throw invalid(
      `The list has ${formatCount(items.length)} devices, and a venue takes at most ${formatCount(MAX_ENTRIES)}.`,
      'Split it over several venues.',
    );
  }
}

/** Counts the entries of one list that lead to each device. A value that was filled down a column makes thousands. */
export class EntryCounts {
  private readonly counts = new Map<string, number>();

  /** Throws for one too many, and else gives it back. */
  admit<T extends Entry>(entry: T): T {
    const keys = [`host ${formatEndpoint(entry)}`];
    if (entry.serial !== undefined) {
      keys.push(`serial ${entry.serial.toLowerCase()}`);
    }
    const full = keys.find((key) => this.counts.get(key) === MAX_ENTRIES_OF_A_DEVICE);
    if (full !== undefined) {
      throw invalid(
        `More than ${MAX_ENTRIES_OF_A_DEVICE} entries have the ${full}.`,
        'Correct it, or delete those that repeat a device.',
      );
    }
    for (const key of keys) {
      this.counts.set(key, (this.counts.get(key) ?? 0) + 1);
    }
    return entry;
  }
}
