import type { NodeAPI } from 'node-red';
import {
  cleanAddress,
  discover,
  type DiscoverOptions,
  endpointOf,
  type Entry,
  type EntryHandle,
  type EntryStatus,
  formatCount,
  formatEndpoint,
  type HostVenue,
  IDENTIFY_MS,
  invalid,
  isBlank,
  isReadable,
  isSecureHost,
  LOCATION,
  MAX_ENTRIES,
  openHostVenue,
  splitList,
  type SscDevice,
  textOf,
  toSscError,
  type Value,
} from '../../src';
import { DialogEntries, type Query } from './dialog-entries';
import type { Venues } from './venues';

/** What the editor's dialogs ask of the devices. The devices that they name may not be deployed yet. */
export class DialogRequests {
  /** Of the last scan. */
  scanProgress = { done: 0, total: 0 };
  private readonly entries: DialogEntries;

  constructor(
    RED: NodeAPI,
    private readonly venues: Venues,
  ) {
    this.entries = new DialogEntries(RED, venues);
  }

  discover(): Promise<object> {
    return findDevices({ via: this.venues.discoverVia });
  }

  scan(input: unknown): Promise<object> {
    const ranges = splitList(input) as string[];
    if (ranges.length === 0) {
      throw invalid('There is no range.', 'Give one such as 10.20.0.0/22.');
    }
    this.scanProgress = { done: 0, total: 0 };
    const onProgress = (done: number, total: number): void => {
      this.scanProgress = { done, total };
    };
    return findDevices({ scan: ranges, onProgress });
  }

  /** Says what one device is, and with an `address` in the query, its value. */
  async inspect(query: Query): Promise<object> {
    const { entry, options } = this.entries.read(query);
    const venue = openHostVenue({ discoverVia: this.venues.discoverVia });
    const device =
      this.deployedDevice(entry) ?? (venue.open(venue.addEntry(entry, options) ?? '') as EntryHandle).device;
    try {
      const info = await device.info();
      const room = await roomOf(device);
      const value = query.address === undefined ? undefined : await currentValue(device, query.address);
      const at = device.answersAt && formatEndpoint(device.answersAt);
      return {
        info,
        mac: device.macs[0],
        room,
        at,
        movedTo: device.movedTo,
        value,
      };
    } catch (error) {
      return { error: failureOf(error), lockedUnit: device.lockedUnit };
    } finally {
      void venue.close();
    }
  }

  async identify(query: Query): Promise<object> {
    const { entry, options } = this.entries.read(query);
    const venue = openHostVenue({ discoverVia: this.venues.discoverVia });
    try {
      venue.addEntry(entry, options);
      const { errors } = await venue.control('identify');
      if (errors[0]) {
        throw errors[0];
      }
      return {};
    } finally {
      // Closing the venue ends the blinking.
      setTimeout(() => void venue.close(), IDENTIFY_MS).unref();
    }
  }

  /** Describes each device of a list; `null` for one that cannot be read. */
  async probe(devices: unknown): Promise<object> {
    if (!Array.isArray(devices) || devices.length > MAX_ENTRIES) {
      throw invalid(
        'The devices are no list, or too many.',
        `Give a list of up to ${formatCount(MAX_ENTRIES)} devices.`,
      );
    }
    const venue = openHostVenue({ discoverVia: this.venues.discoverVia });
    try {
      for (const [i, item] of (devices as (Query | null)[]).entries()) {
        this.addIfReadable(venue, item ?? {}, String(i));
      }
      await venue.readNames();
      const statuses = devices.map((_, i) => venue.entry(String(i)));
      const others = await this.otherUnitsOf(statuses);
      return { devices: statuses.map((status) => (status ? forEditor(status, others.get(status.id)) : null)) };
    } finally {
      void venue.close();
    }
  }

  /** The devices of a deployed venue node; without an id, those of all device nodes. */
  async devicesOf(venueId: unknown): Promise<object> {
    const venue = isBlank(venueId) ? this.venues.ofDeviceNodes() : this.venues.ofVenueNode(venueId);
    await venue.readNames();
    const shown = venue.entries().filter(({ isPrimary, isFromInventory }) => isPrimary || isFromInventory);
    return { devices: shown.map((status) => forEditor(status)) };
  }

  private addIfReadable(venue: HostVenue, query: Query, id: string): void {
    try {
      const { entry, options } = this.entries.read(query);
      venue.addEntry(entry, { ...options, id });
    } catch {
      // Its row says so already.
    }
  }

  /** The units that answer in place of the wanted ones, by the id of the entry. */
  private async otherUnitsOf(statuses: (EntryStatus | undefined)[]): Promise<Map<string, object>> {
    const venue = openHostVenue({ discoverVia: this.venues.discoverVia });
    try {
      for (const status of statuses) {
        if (status?.otherSerial) {
          // An entry without a serial takes whichever unit is there.
          venue.addEntry({ host: status.entry.host, port: status.entry.port }, { id: status.id });
        }
      }
      await venue.identifyAll({ withRoom: false });
      const units = new Map<string, object>();
      for (const { id, entry, info, lockedUnit, mac, answersAt } of venue.entries()) {
        const unit = info ?? lockedUnit;
        if (unit?.serial) {
          units.set(id, { ...unit, ...(answersAt ?? endpointOf(entry)), mac });
        }
      }
      return units;
    } finally {
      void venue.close();
    }
  }

  /** A deployed device with these very settings may have been followed to another address than theirs. */
  private deployedDevice(wanted: Entry): SscDevice | undefined {
    // It has a password, which is not for everybody who names its host.
    if (isSecureHost(wanted.host)) {
      return undefined;
    }
    const venue = this.venues.ofDeviceNodes();
    const same = venue
      .entries()
      .find(({ entry }) => formatEndpoint(entry) === formatEndpoint(wanted) && entry.serial === wanted.serial);
    return same && venue.open(same.id)?.device;
  }
}

/** An error as the editor gets it. */
export function failureOf(cause: unknown): object {
  const error = toSscError(cause);
  const { deviceAnswers, access } = textOf(error);
  return { code: error.code, message: error.message, deviceAnswers: deviceAnswers || undefined, access };
}

async function findDevices(options: DiscoverOptions): Promise<object> {
  const silent: object[] = [];
  const devices = await discover({ ...options, onSilent: (device) => silent.push(device) });
  return { devices, silent };
}

/** Not every device tells its room. But what it is may be known from earlier, so this read shows whether it still lets us in. */
async function roomOf(device: SscDevice): Promise<Value> {
  try {
    return await device.read(LOCATION);
  } catch (error) {
    if (textOf(toSscError(error)).access) {
      throw error;
    }
    return null;
  }
}

/** Reads only what the catalogue calls a value: on other products, a read can set off an action. */
function currentValue(device: SscDevice, input: unknown): Promise<Value> {
  const address = cleanAddress(input);
  const spec = device.identity?.catalog.familySpecOf(address);
  if (!spec || !isReadable(spec)) {
    throw invalid('The editor shows only values that the catalogue knows.', 'Read others with a get node.');
  }
  return device.get(address);
}

function forEditor(status: EntryStatus, otherUnit?: object): object {
  const { entry, origin, catalog, microphoneNames, mac, access } = status;
  // Whoever shows another certificate may say anything of itself.
  const unit = access?.kind === 'certificate' ? undefined : status.lockedUnit;
  const { model, product } = unit ?? status;
  return {
    ...entry,
    access,
    serial: status.serial ?? unit?.serial ?? null,
    device: status.label,
    room: status.room ?? null,
    online: status.status === 'online',
    model,
    product,
    // A bay has a place in this list too, but no name.
    names: catalog?.positions.map((position) => microphoneNames[position - 1] ?? null) ?? [],
    mac,
    found: origin === 'found',
    inventory: status.isFromInventory,
    status: statusWord(status),
    movedTo: status.hasMoved ? status.answersAt : undefined,
    otherUnit,
  };
}

function statusWord({ status, otherSerial }: EntryStatus): string {
  if (otherSerial) {
    return 'mismatch';
  }
  // It has had its time to answer.
  return status === 'connecting' ? 'offline' : status;
}
