import { rememberCertificate } from '../../connection/credentials';
import { formatEndpoint } from '../../protocol/endpoint';
import { isTree } from '../../protocol/value';
import { StoredFile } from '../stored-file';
import type { Entry } from './entry';
import { serialKey } from './member-index';
import { parseStoredDevice, type RememberedDevice, type StoredDevice } from './remembered-device';
import type { Roster } from './roster';
import { restoreBatteries, toStoredBatteries } from './stored-batteries';
import { toRemembered } from './to-remembered';

const FORMAT = 1;
// Battery levels change all day, and the file often lives on an SD card.
const SAVE_MS = { soon: 1000, eventually: 300_000 };

/** The file in which a venue remembers its devices. */
export class VenueMemory {
  /** What the file held when the venue was opened. */
  readonly devices: StoredDevice[];
  /** All that it has held since, by serial, and the listed ones by host too. */
  private readonly byKey = new Map<string, RememberedDevice>();
  /** The listed ones that it holds now. */
  private listed: readonly RememberedDevice[] = [];
  private readonly file: StoredFile;

  constructor(
    path: string,
    private readonly roster: Roster,
    warn: (text: string) => void,
    /** Whether an entry that is not on the roster is known to be gone. */
    private readonly areEntriesComplete: () => boolean,
  ) {
    this.file = new StoredFile(path, {
      title: "The venue's memory",
      ifLost: 'Devices that are off will be unknown after a restart.',
      warn,
      contents: () => this.contents(),
    });
    this.devices = this.file.read(parseMemory) ?? [];
    this.hold(this.devices);
    for (const { serial, batteries } of this.devices) {
      if (serial) {
        restoreBatteries(roster.histories, serialKey(serial), batteries);
      }
    }
    roster.histories.onChange = ({ matters }) => this.file.saveWithin(matters ? SAVE_MS.soon : SAVE_MS.eventually);
  }

  recall(entry: Entry): RememberedDevice | undefined {
    return this.byKey.get(entry.serial ?? formatEndpoint(entry));
  }

  forget(serial: string): void {
    this.byKey.delete(serial);
  }

  saveSoon(): void {
    this.file.saveWithin(SAVE_MS.soon);
  }

  close(): void {
    this.file.close();
  }

  private contents(): object {
    // A host remembers for itself what it keeps.
    const members = this.roster.members.filter(({ origin }) => origin !== 'kept');
    const present = withoutRepeats(members.flatMap((member) => toRemembered(member) ?? []));
    const devices = this.areEntriesComplete() ? present : [...present, ...this.listedBesides(present)];
    this.hold(devices);
    return { format: FORMAT, devices: devices.map((device) => this.withBatteries(device)) };
  }

  private withBatteries(device: RememberedDevice): RememberedDevice {
    const { serial, channels = 0 } = device;
    const batteries = serial ? toStoredBatteries(this.roster.histories, serialKey(serial), channels) : [];
    return { ...device, batteries: batteries.length > 0 ? batteries : undefined };
  }

  private hold(devices: readonly RememberedDevice[]): void {
    this.listed = devices.filter(({ found }) => !found);
    for (const device of devices) {
      rememberCertificate(device.serial, device.fingerprint);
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
}

function parseMemory(file: unknown): StoredDevice[] {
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
