import { closeSync, fsyncSync, mkdirSync, openSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { decodeText } from '../../protocol/encoding';
import { type Endpoint, parseEndpoint } from '../../protocol/endpoint';
import { messageOf } from '../../protocol/text';
import { isTree } from '../../protocol/value';

const FORMAT = 1;
const SAVE_MS = 1000;

/** The least that can be known of a device that is off. */
export type RememberedDevice = Pick<Remembered, 'host' | 'port' | 'serial' | 'name'> & Partial<Remembered>;

/** What stays true of a device while it is off. */
export interface Remembered extends Endpoint {
  /** It was found. If not, `host` and `port` are those of its entry. */
  found: boolean;
  serial: string | null;
  product: string | null;
  model: string | null;
  name: string | null;
  location: string | null;
  mac: string | null;
  family: string;
  channels: number;
  bays: number;
  /** The names of its microphones. */
  names: (string | null)[];
}

function parseRemembered(item: unknown): Remembered {
  if (!isTree(item) || typeof item.family !== 'string') {
    throw new Error('a device in it is damaged');
  }
  const text = (value: unknown): string | null => (typeof value === 'string' ? value : null);
  const count = (value: unknown): number => (Number.isInteger(value) ? Math.max(0, Math.min(64, value as number)) : 0);
  return {
    ...parseEndpoint(item.host, item.port),
    found: item.found === true,
    serial: text(item.serial),
    product: text(item.product),
    model: text(item.model),
    name: text(item.name),
    location: text(item.location),
    mac: text(item.mac),
    family: item.family,
    channels: count(item.channels),
    bays: count(item.bays),
    names: Array.isArray(item.names) ? item.names.map(text) : [],
  };
}

/** The file in which a venue remembers its devices. */
export class VenueMemory {
  readonly devices: Remembered[] = [];
  private written = '';
  private writable = true;
  private complained = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly path: string,
    private readonly current: () => RememberedDevice[],
    private readonly warn: (line: string) => void,
  ) {
    try {
      this.written = decodeText(readFileSync(path));
      const file: unknown = JSON.parse(this.written);
      if (!isTree(file) || file.format !== FORMAT || !Array.isArray(file.devices)) {
        throw new Error(`it is not of format ${FORMAT}`);
      }
      this.devices = file.devices.map(parseRemembered);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') {
        this.setAside(error);
      }
    }
  }

  saveSoon(): void {
    this.timer ??= setTimeout(() => this.save(), SAVE_MS).unref();
  }

  /** Beside the file first and then over it, so that a power cut leaves the old one or the new. */
  save(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const text = `${JSON.stringify({ format: FORMAT, devices: this.current() }, null, 1)}\n`;
    if (!this.writable || text === this.written) {
      return;
    }
    try {
      mkdirSync(dirname(this.path), { recursive: true });
      const draft = `${this.path}.${process.pid}.tmp`;
      const file = openSync(draft, 'w');
      try {
        writeFileSync(file, text);
        fsyncSync(file);
      } finally {
        closeSync(file);
      }
      renameSync(draft, this.path);
      [this.written, this.complained] = [text, false];
    } catch (error) {
      if (!this.complained) {
        this.warn(
          `The venue's memory cannot be written: ${messageOf(error)}. Devices that are off will be unknown after a restart.`,
        );
      }
      this.complained = true;
    }
  }

  private setAside(error: unknown): void {
    const aside = `${this.path}.${new Date().toISOString().replace(/\D/g, '')}.unreadable`;
    try {
      if ((error as NodeJS.ErrnoException).code === 'EISDIR') {
        throw error;
      }
      renameSync(this.path, aside);
    } catch {
      this.writable = false;
    }
    const outcome = this.writable
      ? `It is kept as ${aside}, and a new one is begun.`
      : 'It is left alone, and nothing is remembered.';
    this.warn(`The venue's memory ${this.path} cannot be read: ${messageOf(error)}. ${outcome}`);
  }
}
