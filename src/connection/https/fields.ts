// Where the value of an address lies among the resources of a device. It does no I/O.
import type { AddressSpec, Catalog } from '../../catalog/catalog';
import { onChannel } from '../../catalog/spec';
import { namesOf } from '../../protocol/address';
import { isTree, type Value } from '../../protocol/value';

/** A field of a resource, or without keys its whole body. */
export interface Place {
  resource: string;
  keys: readonly string[];
}

/** How one address is read and written. */
export interface Field {
  /** The resources that its value is made of. None if it can only be written. */
  resources: readonly string[];
  /** Takes their bodies, in that order. */
  read(bodies: readonly Value[]): Value;
  /** Where a write goes. Nothing if it can only be read. */
  target: Place | undefined;
  /** Spells a value for the device; `null` if it cannot be. */
  spell(value: Value): Value;
}

// Devices of one model share a catalogue, and so these.
const fieldsByCatalog = new WeakMap<Catalog, Map<string, Field>>();

/** `depth` is the number of names at the end of the address that lie inside the resource. */
export function placeOf(address: string, depth = 1): Place {
  const names = namesOf(address);
  const keys = names.splice(names.length - depth, depth);
  return { resource: `/${names.join('/')}`, keys };
}

/** Whether a resource exists only while a transmitter is linked. */
export function isOfTransmitter(resource: string): boolean {
  return /^\/api\/transmitters\/\d/.test(resource);
}

/** Nothing if the body has no such field. */
export function valueAt(body: Value | undefined, keys: readonly string[]): Value | undefined {
  let node = body;
  for (const key of keys) {
    node = isTree(node) && Object.hasOwn(node, key) ? node[key] : undefined;
  }
  return node;
}

/** The body that writes one field. */
export function bodyFor({ keys }: Place, value: Value): Value {
  return keys.reduceRight((inner: Value, key) => ({ [key]: inner }), value);
}

/** For an address outside the catalogue. */
export function fieldAt(place: Place): Field {
  return {
    resources: [place.resource],
    read: ([body]) => valueAt(body, place.keys) ?? null,
    target: place,
    spell: (value) => value,
  };
}

/** Nothing for an address outside the catalogue. */
export function fieldOf(catalog: Catalog, address: string): Field | undefined {
  const spec = catalog.specs.get(address);
  if (!spec) {
    return undefined;
  }
  const fields = fieldsByCatalog.get(catalog) ?? new Map<string, Field>();
  fieldsByCatalog.set(catalog, fields);
  const field = fields.get(address) ?? toField(catalog, spec);
  fields.set(address, field);
  return field;
}

/** The resources that say whether a microphone is muted. */
export function muteResourcesOf(catalog: Catalog): string[] {
  return catalog.urgent.flatMap((address) => fieldOf(catalog, address)?.resources ?? []);
}

function toField(catalog: Catalog, spec: AddressSpec): Field {
  const { alias } = spec;
  const addresses = alias ? catalog.fieldsOf(spec.address) : [spec.address];
  const places = addresses.map((address) => placeOf(address, catalog.specs.get(address)?.depth));
  const resources = [...new Set(places.map(({ resource }) => resource))];
  const read = (bodies: readonly Value[]): Value => {
    const values = places.map(({ resource, keys }) => valueAt(bodies[resources.indexOf(resource)], keys) ?? null);
    return alias?.read ? alias.read(values) : (values[0] ?? null);
  };
  return {
    resources: spec.access === 'w' ? [] : resources,
    read,
    target: spec.access === 'r' ? undefined : targetOf(spec, catalog.specs.get(addresses[0] ?? '') ?? spec),
    spell: (value) => (alias?.write ? alias.write(value) : value),
  };
}

/** `first` is the field that an alias begins with, or the address itself. */
function targetOf({ alias, channel }: AddressSpec, first: AddressSpec): Place {
  if (alias?.writtenAt) {
    return { resource: onChannel(alias.writtenAt, channel), keys: [] };
  }
  const place = placeOf(first.address, first.depth);
  return first.writtenAt ? { ...place, resource: onChannel(first.writtenAt, channel) } : place;
}
