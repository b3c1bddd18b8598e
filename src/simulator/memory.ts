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
  '/rx#/presets/user/0': [470_200, 470_800],
  '/mates/tx#/bat_health': 100,
  '/mates/tx#/acoustic': 'MMD835',
  '/mates/tx#/switch1/label': 'Mute',
  '/mates/tx#/led_active': true,
};
const SECOND_OPTION = /\/(mute_mode|bat_type|sync_info)$/;
const DEFAULT_MAX_LENGTH = 64;

export type Answer = { value: Value; address?: string; code?: undefined } | { code: number };

/** A meter starts at its floor, and any other number as near to 0 as its range allows. */
function startingNumber(spec: AddressSpec): number {
  const { min = 0, max = 0 } = spec;
  if (spec.meter) {
    return min;
  }
  const lowest = Math.max(0, min);
  return Math.min(max, lowest) || lowest;
}

function startingScalar(spec: AddressSpec): Value {
  const optionIndex = SECOND_OPTION.test(spec.address) ? 1 : 0;
  const option = spec.options?.[optionIndex]?.[0];
  const byType = { boolean: false, number: startingNumber(spec), string: '', meta: null };
  return option ?? byType[spec.type];
}

export function startingValue(spec: AddressSpec, bays: number): Value {
  const given = STARTING_VALUES[spec.template];
  if (given !== undefined) {
    return spec.list ? given : ([given].flat()[0] ?? null);
  }
  const scalar = startingScalar(spec);
  if (spec.list === 'bays') {
    return Array<Value>(bays).fill(scalar);
  }
  if (spec.list === 'nested') {
    return bays > 0 && spec.type === 'number' ? [0, 1].map(() => Array<Value>(bays).fill(0)) : [[scalar]];
  }
  return spec.list === 'plain' ? [scalar] : scalar;
}

/** The values of one simulated device, and the rules by which clients may read and write them. */
export class Memory {
  readonly values = new Map<string, Value>();

  constructor(
    readonly catalog: Catalog,
    private readonly quirks: Quirks,
    private readonly changed: (address: string) => void,
  ) {
    for (const spec of catalog.specs.values()) {
      if (spec.type !== 'meta' || spec.address === '/osc/ping') {
        this.values.set(spec.address, startingValue(spec, catalog.bays));
      }
    }
  }

  get(address: string): Value | undefined {
    return this.values.get(address);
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
    const spec = this.catalog.specs.get(address);
    if (spec?.link && !this.catalog.isLinked(this.values.get(spec.link))) {
      return this.readUnlinked(spec, value);
    }
    // A value that this transmitter or its battery does not have.
    if (spec?.link && value === null) {
      return { code: this.quirks.unlinked === 'zero' ? 424 : this.quirks.unlinked };
    }
    return spec?.aliases ? this.readAliased(address, spec.aliases) : { value };
  }

  write(address: string, value: Value): Answer {
    const current = this.read(address);
    if (current.code !== undefined) {
      return current;
    }
    const spec = this.catalog.specs.get(address);
    if (spec?.access === 'r' || this.quirks.refusing.includes(address)) {
      return { code: 406 };
    }
    if (this.quirks.stubborn.includes(address)) {
      return current;
    }
    const accepted = this.accept(spec, current.value, value);
    if (accepted === undefined) {
      return { code: 406 };
    }
    this.put(address, accepted);
    return { value: accepted };
  }

  private readUnlinked(spec: AddressSpec, value: Value): Answer {
    if (this.quirks.unlinked !== 'zero') {
      return { code: this.quirks.unlinked };
    }
    return { value: spec.type === 'number' ? 0 : value };
  }

  private readAliased(address: string, aliases: readonly string[]): Answer {
    const alias = aliases.find((other) => this.values.get(other));
    return { value: this.values.get(alias ?? address) ?? 0, address: this.quirks.aliases ? alias : address };
  }

  /** The value that the device takes for a written one, or `undefined` if it refuses. */
  private accept(spec: AddressSpec | undefined, current: Value, value: Value): Value | undefined {
    if (Array.isArray(current)) {
      return Array.isArray(value) ? this.acceptList(spec, current, value) : undefined;
    }
    if (typeof value !== typeof current) {
      return undefined;
    }
    if (typeof value === 'string') {
      return acceptsText(spec, value) ? value : undefined;
    }
    return typeof value === 'number' && spec ? this.acceptNumber(spec, value) : value;
  }

  /** A `null` leaves its item as it is. */
  private acceptList(spec: AddressSpec | undefined, current: Value[], list: Value[]): Value | undefined {
    if (current.length === 0) {
      return list;
    }
    if (list.length !== current.length) {
      return undefined;
    }
    const items = current.map((item, i) => (list[i] === null ? item : this.accept(spec, item, list[i] ?? null)));
    return items.includes(undefined) ? undefined : (items as Value[]);
  }

  private acceptNumber(spec: AddressSpec, value: number): number | undefined {
    const options = spec.options?.map(([option]) => option);
    if (options?.includes(value)) {
      return value;
    }
    // Only options that count up from 0 are a range.
    if (options && options.at(-1) !== options.length - 1) {
      return undefined;
    }
    const adapted = nearestInRange(spec, value);
    return adapted === value || this.quirks.outOfRange === 'clamp' ? adapted : undefined;
  }
}

export function acceptsText(spec: AddressSpec | undefined, text: string): boolean {
  const isOffered = spec?.options?.some(([option]) => option === text) ?? true;
  return isOffered && text.length <= (spec?.maxLength ?? DEFAULT_MAX_LENGTH);
}

export function nearestInRange(spec: AddressSpec, value: number): number {
  const { options, step = 1 } = spec;
  const min = spec.min ?? (options ? 0 : -Infinity);
  const max = spec.max ?? (options ? options.length - 1 : Infinity);
  const onStep = Number((Math.round(value / step) * step).toFixed(3));
  // Rounding can give -0.
  return Math.min(max, Math.max(min, onStep)) || 0;
}
