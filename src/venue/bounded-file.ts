// Reads a file that may be of any size, or no file at all.
import { closeSync, openSync, readSync, type Stats, statSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { formatBytes } from '../protocol/limits';

const CHUNK_BYTES = 65_536;

/** Its message is a clause, such as "it is larger than 10 MB". */
export class RefusedFile extends Error {
  constructor(
    readonly kind: 'too large' | 'no file',
    message: string,
  ) {
    super(message);
  }
}

export function isTooLarge(error: unknown): boolean {
  return error instanceof RefusedFile && error.kind === 'too large';
}

/** As a shell names what it pipes into a command: `/dev/stdin`, or the path that stands for `<(…)`. */
export function isHandedOver(path: string): boolean {
  return /^\/(dev\/stdin|(dev|proc\/self)\/fd\/\d+)$/.test(path);
}

/** Throws a `RefusedFile`, or the system's error. */
export function readBoundedSync(path: string, maxBytes: number): Buffer {
  // That a file is missing is left for `open` to say.
  const stats = statSync(path, { throwIfNoEntry: false });
  const isPipeOfShell = isHandedOver(path) && (stats?.isFIFO() || stats?.isSocket());
  if (stats && !isPipeOfShell) {
    assertReadable(stats, maxBytes);
  }
  const file = openSync(path, 'r');
  try {
    return readToEnd(file, maxBytes);
  } finally {
    closeSync(file);
  }
}

/** Likewise, for a file on a network drive that may hang. It takes no pipe. */
export async function readBounded(path: string, maxBytes: number): Promise<Buffer> {
  const stats = await stat(path).catch(() => undefined);
  if (stats) {
    assertReadable(stats, maxBytes);
  }
  // Some files of the system claim to be empty, and have no end.
  const bytes = stats?.size === 0 ? Buffer.alloc(0) : await readFile(path);
  assertSize(bytes.length, maxBytes);
  return bytes;
}

/** A pipe has no size, and a file may grow while it is read. */
function readToEnd(file: number, maxBytes: number): Buffer {
  const chunk = Buffer.alloc(CHUNK_BYTES);
  const parts: Buffer[] = [];
  let size = 0;
  for (let count = readSync(file, chunk); count > 0; count = readSync(file, chunk)) {
    size += count;
    assertSize(size, maxBytes);
    parts.push(Buffer.from(chunk.subarray(0, count)));
  }
  return Buffer.concat(parts);
}

/** Before it is opened, since opening a pipe waits for a writer. */
function assertReadable(stats: Stats, maxBytes: number): void {
  if (!stats.isFile()) {
    throw new RefusedFile('no file', stats.isDirectory() ? 'it is a folder' : 'it is a pipe or a device, not a file');
  }
  assertSize(stats.size, maxBytes);
}

function assertSize(bytes: number, maxBytes: number): void {
  if (bytes > maxBytes) {
    throw new RefusedFile('too large', `it is larger than ${formatBytes(maxBytes)}`);
  }
}
