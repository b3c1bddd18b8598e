import type { NodeAPI } from 'node-red';
import {
  cleanAddress,
  discover,
  type DiscoverOptions,
  type Entry,
  type EntryStatus,
  formatEndpoint,
  IDENTIFY_MS,
  invalid,
  isBlank,
  isReadable,
  LOCATION,
  openHostVenue,
  splitList,
  SscDevice,
  type Value,
} from '../../src';
import { entryOfFields, type Venues } from './venues';

const MAX_PROBED = 5000;

export type Query = Record<string, unknown>;

/** What the editor's dialogs ask of the devices. The devices that they name may not be deployed yet. */
export class DialogRequests {
  /** Of the last scan. */
  scanProgress = { done: 0, total: 0 };

  constructor(
    private readonly RED: NodeAPI,
    private readonly venues: Venues,
  ) {}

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
    const entry = entryOfFields(this.withVariables(query));
    const deployed = this.deployedDevice(entry);
    const device = deployed ?? new SscDevice({ ...entry, discoverVia: this.venues.discoverVia });
    try {
      const info = await device.info();
      const room = await device.read(LOCATION).catch(() => null);
      const value = query.address === undefined ? undefined : await currentValue(device, query.address);
      const at = device.answersAt && formatEndpoint(device.answersAt);
      return { info, mac: device.macs[0], room, at, movedTo: device.movedTo, value };
    } finally {
      if (!deployed) {
        void device.close();
      }
    }
  }

  async identify(query: Query): Promise<object> {
    const entry = entryOfFields(this.withVariables(query));
    const venue = openHostVenue({ discoverVia: this.venues.discoverVia });
    try {
      venue.addEntry(entry);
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
    if (!Array.isArray(devices) || devices.length > MAX_PROBED) {
      throw invalid('The devices are no list, or too many.', `Give a list of up to ${MAX_PROBED} devices.`);
    }
    const venue = openHostVenue({ discoverVia: this.venues.discoverVia }, { parseEntry: entryOfFields });
    try {
      for (const [i, item] of (devices as (Query | null)[]).entries()) {
        venue.addWrittenEntry(this.withVariables(item ?? {}), { id: String(i) });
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
      const answering = venue.entries().filter(({ info }) => info?.serial);
      return new Map(answering.map(({ id, info, mac, answersAt }) => [id, { ...info, ...answersAt, mac }]));
    } finally {
      void venue.close();
    }
  }

  /** A deployed device with these very settings may have been followed to another address than theirs. */
  private deployedDevice(wanted: Entry): SscDevice | undefined {
    const venue = this.venues.ofDeviceNodes();
    const same = venue
      .entries()
      .find(({ entry }) => formatEndpoint(entry) === formatEndpoint(wanted) && entry.serial === wanted.serial);
    return same && venue.open(same.id)?.device;
  }

  /** The runtime replaces `${NAME}` at a deploy; for a dialog that is still open, it is done here. */
  private withVariables({ id, host, port, serial }: Query): Query {
    const node = typeof id === 'string' ? this.RED.nodes.getNode(id) : null;
    const expand = (field: unknown): unknown => {
      const name = typeof field === 'string' ? /^\$\{([^}]+)\}$/.exec(field)?.[1] : undefined;
      if (name === undefined) {
        return field;
      }
      const value: unknown = this.RED.util.evaluateNodeProperty(name, 'env', node as never, {});
      return value === undefined || value === '' ? field : value;
    };
    return { host: expand(host), port: expand(port), serial: expand(serial) };
  }
}

async function findDevices(options: DiscoverOptions): Promise<object> {
  const silent: object[] = [];
  const devices = await discover({ ...options, onSilent: (device) => silent.push(device) });
  return { devices, silent };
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
  const { entry, origin, catalog, microphoneNames, model, product, mac } = status;
  return {
    ...entry,
    serial: status.serial ?? null,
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
