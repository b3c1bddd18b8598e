import { renameSync } from 'node:fs';
import { now } from '../connection/timing';
import { decodeText } from '../protocol/encoding';
import { formatBytes, MAX_STORED_BYTES } from '../protocol/limits';
import { messageOf, systemCodeOf } from '../protocol/text';
import { isTree, type Value } from '../protocol/value';
import { readBoundedSync, RefusedFile } from './bounded-file';
import { writeAtomically } from './write-atomically';

/** Where a file is kept, and who hears of trouble with it. */
export interface FileLocation {
  path: string;
  warn: (text: string) => void;
}

interface StoredFileOptions {
  /** What it is, to begin a sentence. */
  title: string;
  /** A sentence on what follows if it cannot be written. */
  ifLost: string;
  warn: (text: string) => void;
  /** What it should hold now. */
  contents: () => unknown;
}

/** A JSON file that this package keeps for itself. Trouble with it is logged and never thrown, and a damaged one is kept. */
export class StoredFile {
  private textOnDisk = '';
  private isWritable = true;
  private hasWarnedOfWriting = false;
  private timer: NodeJS.Timeout | undefined;
  private dueAt = Infinity;

  constructor(
    private readonly path: string,
    private readonly options: StoredFileOptions,
  ) {}

  /** Gives nothing if there is no file, or if `parse` throws. */
  read<T>(parse: (contents: unknown) => T): T | undefined {
    try {
      const text = decodeText(readBoundedSync(this.path, MAX_STORED_BYTES));
      const parsed = parse(JSON.parse(text));
      this.textOnDisk = text;
      return parsed;
    } catch (error) {
      if (systemCodeOf(error) !== 'ENOENT') {
        this.setAside(error);
      }
      return undefined;
    }
  }

  saveWithin(ms: number): void {
    if (now() + ms >= this.dueAt) {
      return;
    }
    clearTimeout(this.timer);
    this.dueAt = now() + ms;
    this.timer = setTimeout(() => this.save(), ms).unref();
  }

  /** Saves it for the last time. */
  close(): void {
    this.save();
    this.isWritable = false;
  }

  private save(): void {
    clearTimeout(this.timer);
    this.dueAt = Infinity;
    const { contents, title, ifLost, warn } = this.options;
    const text = `${JSON.stringify(contents(), null, 1)}\n`;
    if (!this.isWritable || text === this.textOnDisk) {
      return;
    }
    try {
      assertCanBeReadAgain(text);
      writeAtomically(this.path, text);
      this.textOnDisk = text;
      this.hasWarnedOfWriting = false;
    } catch (error) {
      if (!this.hasWarnedOfWriting) {
        warn(`${title} cannot be written: ${messageOf(error)}. ${ifLost}`);
      }
      this.hasWarnedOfWriting = true;
    }
  }

  private setAside(error: unknown): void {
    const stamp = new Date().toISOString().replace(/\D/g, '');
    const aside = `${this.path}.${stamp}.unreadable`;
    const isNoFile = error instanceof RefusedFile && error.kind === 'no file';
    this.isWritable = !isNoFile && tryToRename(this.path, aside);
    const outcome = this.isWritable
      ? `It is kept as ${aside}, and a new one is begun.`
      : 'It is left alone, and nothing is remembered.';
    this.options.warn(`${this.options.title} ${this.path} cannot be read: ${messageOf(error)}. ${outcome}`);
  }
}

/** The list under `key`, of a file such as `{ "version": 1, "tiles": [] }`. Throws for any other file. */
export function storedList(contents: unknown, key: string, version: number): Value[] {
  const file = isTree(contents) ? contents : {};
  const list = file[key];
  if (file.version !== version || !Array.isArray(list)) {
    throw new Error(`it is not of version ${version}`);
  }
  return list;
}

function assertCanBeReadAgain(text: string): void {
  if (Buffer.byteLength(text) > MAX_STORED_BYTES) {
    throw new Error(`it would be larger than ${formatBytes(MAX_STORED_BYTES)}`);
  }
}

function tryToRename(from: string, to: string): boolean {
  try {
    renameSync(from, to);
    return true;
  } catch {
    return false;
  }
}
