import type { Catalog, AddressSpec } from '../catalog/catalog';
import { sameValue, type Value } from '../protocol/value';
import type { Quirks } from './options';

/** Where the first option, the minimum or an empty text would make an odd device. */
const STARTING_VALUES: Record<string, Value> = {
  '/interface/version': '1.2',
  '/osc/version': '1.0',
  '/osc/feature/subscription': true,
  '/device/language': ['en_GB'],
  '/device/identity/version': '3.0.1',
  '/device/identity/vendor': 'Simulated device',
  '/device/network/ether/interfaces': ['eth0'],
  '/device/network/ipv4/interfaces': [1],
  '/device/network/ipv4/auto': [true],
  '/device/network/ipv4/netmask': ['255.0.0.0'],
  '/device/network/mdns': true,
  '/device/network/mdns_responder': true,
  '/device/led/brightness': 5,
  '/brightness': 75,
  '/audio/out1/gain_db': 4,
  '/rx#/mute_switch_active': true,
  '/mates/tx#/bat_health': 100,
  '/mates/tx#/acoustic': 'MMD835',
  '/mates/tx#/switch1/label': 'Mute',
  '/mates/tx#/led_active': true,
};
const SECOND_OPTION = /\/(mute_mode|bat_type|sync_info)$/;

export type Answer = { value: Value; address?: string; code?: undefined } | { code: number };

function startingValue(entry: AddressSpec, bays: number): Value {
  const given = STARTING_VALUES[entry.template];
  if (given !== undefined) {
    return entry.list ? given : ([given].flat()[0] ?? null);
  }
  const option = entry.options?.[SECOND_OPTION.test(entry.address) ? 1 : 0]?.[0];
  const scalar =
    option ??
    {
      boolean: false,
      number: entry.meter
        ? (entry.min ?? 0)
        : Math.min(entry.max ?? 0, Math.max(0, entry.min ?? 0)) || Math.max(0, entry.min ?? 0),
      string: '',
      meta: null,
    }[entry.type];
  if (entry.list === 'bays') {
    return Array<Value>(bays).fill(scalar);
  }
  if (entry.list === 'nested') {
    return bays > 0 && entry.type === 'number' ? [0, 1].map(() => Array<Value>(bays).fill(0)) : [[scalar]];
  }
  return entry.list === 'plain' ? [scalar] : scalar;
}

/** The values of one simulated device, and the rules by which clients may read and write them. */
export class Memory {
  readonly values = new Map<string, Value>();

  constructor(
    readonly catalog: Catalog,
    private readonly quirks: Quirks,
    private readonly changed: (address: string) => void,
  ) {
    for (const entry of catalog.specs.values()) {
      if (entry.type !== 'meta' || entry.address === '/osc/ping') {
        this.values.set(entry.address, startingValue(entry, catalog.bays));
      }
    }
  }

  /** A change from inside, which no rule stops. An address that this family lacks is `undefined`, and ignored. */
  put(address: string | undefined, value: Value): void {
    if (address === undefined || sameValue(this.values.get(address), value)) {
      return;
    }
    this.values.set(address, value);
    this.changed(address);
  }

  read(address: string): Answer {
    const value = this.values.get(address);
    if (value === undefined || this.quirks.missing?.includes(address)) {
      return { code: 404 };
    }
    const entry = this.catalog.specs.get(address);
    if (entry?.link && !this.catalog.isLinked(this.values.get(entry.link))) {
      return this.quirks.unlinked !== 'zero'
        ? { code: this.quirks.unlinked }
        : entry.type === 'number'
          ? { value: 0 }
          : { value };
    }
    // A value that this transmitter or its battery does not have.
    if (entry?.link && value === null) {
      return { code: this.quirks.unlinked === 'zero' ? 424 : this.quirks.unlinked };
    }
    const alias = entry?.aliases?.find((other) => this.values.get(other));
    if (!entry?.aliases) {
      return { value };
    }
    return { value: this.values.get(alias ?? address) ?? 0, address: this.quirks.aliases ? alias : address };
  }

  write(address: string, value: Value): Answer {
    const current = this.read(address);
    if (current.code !== undefined) {
      return current;
    }
    const entry = this.catalog.specs.get(address);
    if (entry?.access === 'r' || this.quirks.refusing.includes(address)) {
      return { code: 406 };
    }
    if (this.quirks.stubborn.includes(address)) {
      return current;
    }
    const accepted = this.accept(entry, current.value, value);
    if (accepted === undefined) {
      return { code: 406 };
    }
    this.put(address, accepted);
    return { value: accepted };
  }

  private accept(entry: AddressSpec | undefined, current: Value, value: Value): Value | undefined {
    if (Array.isArray(current)) {
      if (Array.isArray(value) && current.length === 0) {
        return value;
      }
      if (!Array.isArray(value) || value.length !== current.length) {
        return undefined;
      }
      const items = current.map((item, i) => (value[i] === null ? item : this.accept(entry, item, value[i] ?? null)));
      return items.includes(undefined) ? undefined : (items as Value[]);
    }
    if (typeof value !== typeof current) {
      return undefined;
    }
    const options = entry?.options?.map(([option]) => option);
    if (typeof value === 'string') {
      return (options && !options.includes(value)) || value.length > (entry?.maxLength ?? 64) ? undefined : value;
    }
    if (typeof value !== 'number' || !entry) {
      return value;
    }
    if (options?.includes(value)) {
      return value;
    }
    if (options && options.at(-1) !== options.length - 1) {
      return undefined;
    }
    const min = entry.min ?? (options ? 0 : -Infinity);
    const max = entry.max ?? (options ? options.length - 1 : Infinity);
    const step = entry.step ?? 1;
    const adapted = Math.min(max, Math.max(min, Number((Math.round(value / step) * step).toFixed(3)))) || 0;
    return adapted === value || this.quirks.outOfRange === 'clamp' ? adapted : undefined;
  }
}
