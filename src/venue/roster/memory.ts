import { closeSync, fsyncSync, mkdirSync, openSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { decodeText } from '../../protocol/encoding';
import { formatEndpoint } from '../../protocol/endpoint';
import { messageOf } from '../../protocol/text';
import { isTree } from '../../protocol/value';
import type { Entry } from './entry';
import { parseStoredDevice, type RememberedDevice, type StoredDevice } from './remembered-device';
import type { Roster } from './roster';
import { toRemembered } from './to-remembered';

const FORMAT = 1;
const SAVE_MS = 1000;

/** The file in which a venue remembers its devices. */
export class VenueMemory {
  /** What the file held when the venue was opened. */
  readonly devices: StoredDevice[] = [];
  /** All that it has held since, by serial, and the listed ones by host too. */
  private readonly byKey = new Map<string, RememberedDevice>();
  /** The listed ones that it holds now. */
  private listed: readonly RememberedDevice[] = [];
  private textOnDisk = '';
  private isWritable = true;
  private hasWarnedOfWriting = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly path: string,
    private readonly roster: Roster,
    private readonly warn: (text: string) => void,
    /** Whether an entry that is not on the roster is known to be gone. */
    private readonly areEntriesComplete: () => boolean,
  ) {
    try {
      this.textOnDisk = decodeText(readFileSync(path));
      this.devices = parseMemory(this.textOnDisk);
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') {
        this.setAside(error);
      }
    }
    this.hold(this.devices);
  }

  recall(entry: Entry): RememberedDevice | undefined {
    return this.byKey.get(entry.serial ?? formatEndpoint(entry));
  }

  forget(serial: string): void {
    this.byKey.delete(serial);
  }

  saveSoon(): void {
    this.timer ??= setTimeout(() => this.save(), SAVE_MS).unref();
  }

  save(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    // A host remembers for itself what it keeps.
    const members = this.roster.members.filter(({ origin }) => origin !== 'kept');
    const present = withoutRepeats(members.flatMap((member) => toRemembered(member) ?? []));
    const devices = this.areEntriesComplete() ? present : [...present, ...this.listedBesides(present)];
    this.hold(devices);
    const text = `${JSON.stringify({ format: FORMAT, devices }, null, 1)}\n`;
    if (!this.isWritable || text === this.textOnDisk) {
      return;
    }
    try {
      writeAtomically(this.path, text);
      this.textOnDisk = text;
      this.hasWarnedOfWriting = false;
    } catch (error) {
      if (!this.hasWarnedOfWriting) {
        this.warn(
          `The venue's memory cannot be written: ${messageOf(error)}. Devices that are off will be unknown after a restart.`,
        );
      }
      this.hasWarnedOfWriting = true;
    }
  }

  private hold(devices: readonly RememberedDevice[]): void {
    this.listed = devices.filter(({ found }) => !found);
    for (const device of devices) {
      if (device.serial) {
        this.byKey.set(device.serial, device);
      }
      if (!device.found) {
        this.byKey.set(formatEndpoint(device), device);
      }
    }
  }

  private listedBesides(present: readonly RememberedDevice[]): RememberedDevice[] {
    const hosts = new Set(present.filter(({ found }) => !found).map(formatEndpoint));
    return this.listed.filter((device) => !hosts.has(formatEndpoint(device)));
  }

  private setAside(error: unknown): void {
    const stamp = new Date().toISOString().replace(/\D/g, '');
    const aside = `${this.path}.${stamp}.unreadable`;
    const isFolder = codeOf(error) === 'EISDIR';
    this.isWritable = !isFolder && tryToRename(this.path, aside);
    const outcome = this.isWritable
      ? `It is kept as ${aside}, and a new one is begun.`
      : 'It is left alone, and nothing is remembered.';
    this.warn(`The venue's memory ${this.path} cannot be read: ${messageOf(error)}. ${outcome}`);
  }
}

function parseMemory(text: string): StoredDevice[] {
  const file: unknown = JSON.parse(text);
  if (!isTree(file) || file.format !== FORMAT || !Array.isArray(file.devices)) {
    throw new Error(`it is not of format ${FORMAT}`);
  }
  return file.devices.map(parseStoredDevice);
}

/** The entries that share a device each know the names of their own channels. */
function withoutRepeats(devices: readonly RememberedDevice[]): RememberedDevice[] {
  const byKey = new Map<string, RememberedDevice>();
  for (const device of devices) {
    const key = `${device.found} ${device.serial} ${formatEndpoint(device)}`;
    const earlier = byKey.get(key);
    const length = Math.max(earlier?.names?.length ?? 0, device.names?.length ?? 0);
    const names = Array.from({ length }, (_, i) => earlier?.names?.[i] ?? device.names?.[i] ?? null);
    byKey.set(key, earlier ? { ...earlier, names } : device);
  }
  return [...byKey.values()];
}

/** Beside the file first and then over it, so that a power cut leaves the old one or the new. */
function writeAtomically(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.${process.pid}.tmp`;
  const file = openSync(draft, 'w');
  try {
    writeFileSync(file, text);
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
  renameSync(draft, path);
}

function tryToRename(from: string, to: string): boolean {
  try {
    renameSync(from, to);
    return true;
  } catch {
    return false;
  }
}

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}
