import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { invalid, type SscError, toSscError } from '../../protocol/error';
import { MAX_INVENTORY_BYTES } from '../../protocol/limits';
import { messageOf, systemCodeOf } from '../../protocol/text';
import { isHandedOver, isTooLarge, readBounded, readBoundedSync } from '../bounded-file';
import { type Inventory, parseInventory, tooLargeInventory } from './inventory';

/** A file is read once it has been the same for two looks, so that one which is half saved is not. */
const LOOK_EVERY_MS = 2000;

interface InventoryListener {
  /** It has been saved with other content, and holds at least one device. */
  onSaved(inventory: Inventory): void;
  /** It has gone, cannot be read or holds no device. `text` is a line for the log. */
  onUnusable(text: string): void;
}

/** An inventory on disk. It is polled, since programs replace a file when they save it and network drives tell of no change. */
export class InventoryFile {
  readonly name: string;
  /** The content that was last dealt with, or why there was none. */
  private lastRead: Buffer | string | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly path: string) {
    this.name = basename(path);
  }

  /** Throws an `SscError` if the file as a whole cannot be read. */
  load(): Inventory {
    let bytes: Buffer;
    try {
      bytes = readBoundedSync(this.path, MAX_INVENTORY_BYTES);
    } catch (cause) {
      const error = this.unreadable(cause);
      this.lastRead = error.message;
      throw error;
    }
    this.lastRead = bytes;
    return parseInventory(bytes, this.name);
  }

  /** Tells of each change since `load`, until `close`. */
  watch(listener: InventoryListener): void {
    // A pipe can be read only once.
    if (isHandedOver(this.path)) {
      return;
    }
    let seen: string | undefined;
    let read: string | undefined;
    const look = async (): Promise<void> => {
      const stamp = await this.stamp();
      if (stamp === seen && stamp !== read) {
        const content = await readBounded(this.path, MAX_INVENTORY_BYTES).catch((cause) => this.unreadable(cause));
        // A file that is locked for a moment keeps its stamp, and has to be tried again.
        read = Buffer.isBuffer(content) ? stamp : undefined;
        const isWhole = stamp === (await this.stamp());
        if (isWhole && this.timer) {
          this.take(content, listener);
        }
      }
      seen = stamp;
    };
    this.timer = setTimeout(() => void look().finally(() => this.timer?.refresh()), LOOK_EVERY_MS).unref();
  }

  close(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private unreadable(cause: unknown): SscError {
    if (isTooLarge(cause)) {
      return tooLargeInventory(this.name);
    }
    const remedy = systemCodeOf(cause) === 'EMFILE' ? 'Raise the limit on open files (ulimit -n).' : 'Check its path.';
    return invalid(`The inventory cannot be read: ${messageOf(cause)}.`, remedy);
  }

  private stamp(): Promise<string> {
    return stat(this.path).then(({ ino, size, mtimeMs, ctimeMs }) => `${ino} ${size} ${mtimeMs} ${ctimeMs}`, messageOf);
  }

  private take(content: Buffer | SscError, listener: InventoryListener): void {
    const before = this.lastRead;
    const now = Buffer.isBuffer(content) ? content : content.message;
    this.lastRead = now;
    const isSame = Buffer.isBuffer(before) && Buffer.isBuffer(now) ? before.equals(now) : before === now;
    if (isSame) {
      return;
    }
    try {
      listener.onSaved(this.withDevices(content));
    } catch (error) {
      listener.onUnusable(`${toSscError(error).message} The devices stay as they were.`);
    }
  }

  private withDevices(content: Buffer | SscError): Inventory {
    if (!Buffer.isBuffer(content)) {
      throw content;
    }
    const inventory = parseInventory(content, this.name);
    if (inventory.entries.length === 0) {
      throw inventory.invalidEntries[0]?.error ?? holdsNoDevice(this.name);
    }
    return inventory;
  }
}

/** A line for the log. */
export function describeSaved(file: string, { entries }: Inventory): string {
  return `${file} has been saved, and now lists ${entries.length} ${entries.length === 1 ? 'entry' : 'entries'}.`;
}

export function holdsNoDevice(file: string): SscError {
  return invalid(`${file} holds no device.`, 'Add a row for each below its header.');
}
