// Where --csv puts its table, and whether a byte order mark goes before it.
import { fstatSync } from 'node:fs';
import { BYTE_ORDER_MARK } from '../protocol/csv';
import { invalid } from '../protocol/error';
import { printable } from '../protocol/text';
import { assertNew, writeNewText } from './files';
import { assertNotEmpty, type VenueFlags } from './flags';

const WHAT = 'table';

/** Fails before the work rather than after it. */
export function assertCanPutCsv({ out, json }: VenueFlags): void {
  if (out === undefined) {
    return;
  }
  assertNotEmpty('out', out, 'the path of a file');
  if (json) {
    throw invalid('--out writes CSV, and --json asks for JSON.', 'Leave one of them out.');
  }
  assertNew(out, WHAT);
}

/** Excel needs the mark for accents. A program at the end of a pipe would take it for a part of the first header. */
export function putCsv(csv: string, { out }: VenueFlags): void {
  const text = csv.replace(/[^\t\n]+/g, printable);
  if (out !== undefined) {
    writeNewText(out, BYTE_ORDER_MARK + text, WHAT);
    return;
  }
  const needsMark = /\P{ASCII}/u.test(text) && isOutputAnEmptyFile();
  process.stdout.write(needsMark ? BYTE_ORDER_MARK + text : text);
}

function isOutputAnEmptyFile(): boolean {
  const stats = fstatSync(process.stdout.fd);
  return stats.isFile() && stats.size === 0;
}
