import { accessSync, constants, existsSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, printable, systemCodeOf } from '../protocol/text';

function cannotWrite(what: string, cause: unknown): Error {
  return new Error(`The ${what} cannot be written: ${messageOf(cause)}. Name a new file with --out.`);
}

/** Fails before the work rather than after it. The file itself is made only when there is something whole to put in it. */
export function assertNew(path: string, what: string): void {
  if (existsSync(path)) {
    throw cannotWrite(what, `${path} exists already`);
  }
  try {
    accessSync(dirname(path), constants.W_OK);
  } catch (error) {
    throw cannotWrite(what, error);
  }
}

/** As JSON. */
export function writeNew(path: string, data: unknown, what: string): void {
  writeNewText(path, `${JSON.stringify(data, null, 2).split('\n').map(printable).join('\n')}\n`, what);
}

/** Never replaces a file, and leaves none behind if it fails. */
export function writeNewText(path: string, text: string, what: string): void {
  try {
    writeFileSync(path, text, { flag: 'wx' });
  } catch (error) {
    if (systemCodeOf(error) !== 'EEXIST') {
      rmSync(path, { force: true });
    }
    throw cannotWrite(what, error);
  }
}
