import { closeSync, fsyncSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { platform } from 'node:os';
import { dirname } from 'node:path';
import { systemCodeOf } from '../protocol/text';

/** Windows replaces no file that another program has open, as a virus scanner has for a moment after each write. */
const IN_USE = ['EPERM', 'EACCES', 'EBUSY'];
const PAUSES_MS = [10, 30, 60];

/** Beside the file first and then over it, so that a power cut leaves the old one or the new. */
export function writeAtomically(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.${process.pid}.tmp`;
  const file = openSync(draft, 'w');
  try {
    writeAndClose(file, text);
    replace(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

function writeAndClose(file: number, text: string): void {
  try {
    writeFileSync(file, text);
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

function replace(draft: string, path: string): void {
  for (const ms of platform() === 'win32' ? PAUSES_MS : []) {
    try {
      renameSync(draft, path);
      return;
    } catch (error) {
      if (!IN_USE.includes(systemCodeOf(error) ?? '')) {
        throw error;
      }
    }
    // The last save comes as the host ends, and cannot wait for a timer.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  }
  renameSync(draft, path);
}
