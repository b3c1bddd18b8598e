import { closeSync, fsyncSync, mkdirSync, openSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { decodeText } from '../../protocol/encoding';
import { endpointOf, formatEndpoint } from '../../protocol/endpoint';
import { messageOf } from '../../protocol/text';
import { isTree } from '../../protocol/value';
import type { Entry } from './entry';
import type { Member } from './member';
import { parseStoredDevice, type RememberedDevice, type StoredDevice } from './remembered-device';
import type { Roster } from './roster';

const FORMAT = 1;
const SAVE_MS = 1000;

/** The file in which a venue remembers its devices. */
export class VenueMemory {
  /** What the file held when the venue was opened. */
  readonly devices: StoredDevice[] = [];
  /** The same by serial, and the listed ones by host too. */
  private readonly byKey = new Map<string, StoredDevice>();
  private textOnDisk = '';
  private isWritable = true;
  private hasWarnedOfWriting = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly path: string,
    private readonly roster: Roster,
    private readonly warn: (text: string) => void,
  ) {
    try {
      this.textOnDisk = decodeText(readFileSync(path));
      this.devices = parseMemory(this.textOnDisk);
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') {
        this.setAside(error);
      }
    }
    for (const device of this.devices) {
      if (device.serial) {
        this.byKey.set(device.serial, device);
      }
      if (!device.found) {
        this.byKey.set(formatEndpoint(device), device);
      }
    }
  }

  recall(entry: Entry): StoredDevice | undefined {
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
    const devices = members.flatMap((member) => toRemember(member) ?? []);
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

function toRemember(member: Member): RememberedDevice | undefined {
  const { identity, origin, entry, remembered, device } = member;
  if (!identity) {
    return remembered;
  }
  const { serial, product, model, name, channels, bays } = identity.info;
  const endpoint = origin === 'listed' ? entry : (device?.answersAt ?? remembered ?? entry);
  return {
    found: origin === 'found',
    ...endpointOf(endpoint),
    serial,
    product,
    model,
    name,
    location: member.location ?? null,
    mac: identity.macs[0] ?? null,
    family: identity.catalog.family.name,
    channels,
    bays,
    names: Array.from(member.names, (each) => each ?? null),
  };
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
