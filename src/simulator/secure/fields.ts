import type { AddressSpec, Catalog } from '../../catalog/catalog';
import { type Alias, API, onChannel } from '../../catalog/spec';
import { namesOf, toTree } from '../../protocol/address';
import { isTree, sameValue, type Value } from '../../protocol/value';
import { startingValue } from '../memory';

export interface Field {
  readonly address: string;
  readonly resource: string;
  /** The way to it inside the resource. Without any, it is the whole body. */
  readonly names: readonly string[];
  /** A field that the catalogue lacks has none, and is read-only. */
  readonly spec?: AddressSpec;
  /** The resource that takes a write to it, if any does. */
  readonly writtenAt?: string;
}

function fieldAt(address: string, spec?: AddressSpec): Field {
  const names = namesOf(address);
  const inside = names.splice(names.length - (spec?.depth ?? 1));
  const resource = `/${names.join('/')}`;
  const isWritable = spec !== undefined && spec.access !== 'r';
  const writtenAt = isWritable ? onChannel(spec.writtenAt ?? resource, spec.channel) : undefined;
  return { address, resource, names: inside, spec, writtenAt };
}

/** Puts the fields of one resource together. One whose value is `null` is left out. */
export function bodyOf(fields: readonly Field[], valueOf: (field: Field) => Value): Value {
  const whole = fields.find(({ names }) => names.length === 0);
  if (whole) {
    return valueOf(whole);
  }
  const leaves = fields.map((field): [string, Value] => [`/${field.names.join('/')}`, valueOf(field)]);
  return toTree(leaves.filter(([, value]) => value !== null));
}

/** The values of one device as they are inside it, where no rule applies. */
export class Fields {
  readonly byAddress = new Map<string, Field>();
  readonly byResource = new Map<string, Field[]>();
  private readonly values = new Map<string, Value>();

  constructor(
    readonly catalog: Catalog,
    private readonly changed: (address: string) => void,
  ) {
    for (const spec of catalog.specs.values()) {
      if (!spec.alias) {
        this.add(fieldAt(spec.address, spec));
        this.values.set(spec.address, startingValue(spec, catalog.bays));
      }
    }
  }

  /** Takes a field, a resource or an alias. */
  get(address: string): Value | undefined {
    const alias = this.catalog.specs.get(address)?.alias;
    if (alias) {
      const values = this.catalog.fieldsOf(address).map((field) => this.values.get(field) ?? null);
      return alias.read ? alias.read(values) : values[0];
    }
    if (this.values.has(address)) {
      return this.values.get(address);
    }
    const fields = this.byResource.get(address);
    return fields && bodyOf(fields, (field) => this.values.get(field.address) ?? null);
  }

  /** Likewise. Of a resource, it changes the fields that are given. An address that this family lacks is `undefined`. */
  put(address: string | undefined, value: Value): void {
    if (address === undefined) {
      return;
    }
    const alias = this.catalog.specs.get(address)?.alias;
    if (alias) {
      this.putAlias(address, alias, value);
    } else if (isTree(value) && !this.values.has(address)) {
      for (const [name, inner] of Object.entries(value)) {
        this.put(`${address}/${name}`, inner);
      }
    } else {
      this.putField(address, value);
    }
  }

  /** The field that an alias stands for. Any other address stands for itself. */
  resolve(address: string): string {
    return this.catalog.fieldsOf(address)[0] ?? address;
  }

  private putField(address: string, value: Value): void {
    if (!address.startsWith(`${API}/`)) {
      throw new RangeError(`SSCv2 has no ${address}. Give an address that begins with ${API}/.`);
    }
    if (!this.byAddress.has(address)) {
      if (this.byResource.has(address)) {
        throw new RangeError(`${address} is a whole resource. Give an object with some of its fields.`);
      }
      this.add(fieldAt(address));
    }
    if (!sameValue(this.values.get(address), value)) {
      this.values.set(address, value);
      this.changed(address);
    }
  }

  private putAlias(address: string, alias: Alias, value: Value): void {
    const field = this.resolve(address);
    // Without `read`, `write` only follows a rule for clients, such as that a name is in capitals.
    const spelt = alias.read && alias.write ? alias.write(value) : value;
    const isReworded = alias.read !== undefined && !alias.write && !sameValue(alias.read([value]), value);
    if (isReworded) {
      throw new RangeError(`SSCv2 spells ${address} in another way. Set ${field}.`);
    }
    const parent = field.slice(0, field.lastIndexOf('/'));
    this.put(isTree(spelt) ? parent : field, spelt);
  }

  private add(field: Field): void {
    this.byAddress.set(field.address, field);
    this.byResource.set(field.resource, [...(this.byResource.get(field.resource) ?? []), field]);
  }
}
