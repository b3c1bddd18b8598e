// Which row of a venue's dialog each entry of an imported file brings up to date.
import { groupBy } from '../../src/browser';
import { endpointText, type Entry } from './venue-entry';
import { addressOf, type Row, serialOf } from './venue-row';

/** Gives nothing for an entry that is new. No row is given twice. */
export function rowsForImport(rows: readonly Row[], entries: readonly Entry[]): (Row | undefined)[] {
  const indexed = rows.map((row, index) => ({ row, index, serial: serialOf(row) }));
  const bySerial = groupBy(indexed, ({ serial }) => serial || undefined);
  const byAddress = groupBy(indexed, ({ row }) => addressOf(row));
  const claimed = new Set<Row>();
  return entries.map((entry) => {
    const withSerial = bySerial.get(entry.serial as string) ?? [];
    // The address counts only where one of the two has no serial.
    const atAddress = byAddress.get(endpointText(entry))?.filter(({ serial }) => !serial || !entry.serial) ?? [];
    const same = [...withSerial, ...atAddress].filter(({ row }) => !claimed.has(row)).sort((a, b) => a.index - b.index);
    const row = (same.find((each) => each.row.entry.room === entry.room) ?? same[0])?.row;
    if (row) {
      claimed.add(row);
    }
    return row;
  });
}
