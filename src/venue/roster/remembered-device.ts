import { Catalog } from '../../catalog/catalog';
import { ALL_FAMILIES, productAt, UNKNOWN_FAMILY } from '../../catalog/products';
import { type Endpoint, parseEndpointIn } from '../../protocol/endpoint';
import { isTree } from '../../protocol/value';
import { parseStoredBatteries, type StoredBattery } from './stored-batteries';

const MAX_POSITIONS = 64;

/** What stays true of a device while it is off, as a venue's memory stores it. */
export interface StoredDevice extends Endpoint {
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
  /** The last that was known of their batteries. A file of an earlier release has none. */
  batteries: StoredBattery[];
  /** That of its certificate, if it speaks SSCv2. */
  fingerprint?: string;
}

/** A host may know less of a device than that. */
export type RememberedDevice = Pick<StoredDevice, 'host' | 'port' | 'serial' | 'name'> & Partial<StoredDevice>;

/** `host` is where it is listed now, perhaps for another protocol than it spoke. */
export function rememberedCatalog(device: RememberedDevice, host: string): Catalog | undefined {
  const { product, family, channels = 0, bays = 0 } = device;
  if (!family) {
    return undefined;
  }
  const build = productAt(host, product) ?? {
    family: ALL_FAMILIES.find(({ name }) => name === family) ?? UNKNOWN_FAMILY,
    channels,
    bays,
  };
  return Catalog.of(build);
}

export function parseStoredDevice(item: unknown): StoredDevice {
  if (!isTree(item) || typeof item.family !== 'string') {
    throw new Error('a device in it is damaged');
  }
  return {
    ...parseEndpointIn(item),
    found: item.found === true,
    serial: textOrNull(item.serial),
    product: textOrNull(item.product),
    model: textOrNull(item.model),
    name: textOrNull(item.name),
    location: textOrNull(item.location),
    mac: textOrNull(item.mac),
    family: item.family,
    channels: positionCount(item.channels),
    bays: positionCount(item.bays),
    names: Array.isArray(item.names) ? item.names.map(textOrNull) : [],
    batteries: parseStoredBatteries(item.batteries),
    fingerprint: textOrNull(item.fingerprint) ?? undefined,
  };
}

function textOrNull(value: unknown): string | null {
  return typeof value === 'string' ? value : null;
}

function positionCount(value: unknown): number {
  if (typeof value !== 'number' || !Number.isInteger(value)) {
    return 0;
  }
  return Math.max(0, Math.min(MAX_POSITIONS, value));
}
