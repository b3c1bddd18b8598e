import type { Catalog } from '../../catalog/catalog';
import { NAME } from '../../catalog/common';
import type { Facts, Role } from '../../catalog/roles';
import { isAboutReception } from '../../catalog/warnings';
import type { Value } from '../../protocol/value';

export type Values = ReadonlyMap<string, Value>;

/** What somebody wants to know of a device. */
export interface Interest {
  /** All channels or bays if left out. */
  positions?: readonly number[];
  rf?: boolean;
  level?: boolean;
  /** These roles in place of all that a state needs. */
  only?: readonly Role[];
}

// The mutes go first, so that they are also the first to be known.
const STATE_ROLES: Role[] = [
  'mute',
  'linked',
  'ownMute',
  'docked',
  'battery',
  'minutesLeft',
  'minutesToFull',
  'charging',
  'name',
  'warnings',
  'transmitter',
  'pack',
  'health',
  'cycles',
];

/** A device's values, read by the roles of its family. It knows no family itself. */
export class Readings {
  constructor(
    readonly catalog: Catalog,
    private readonly values: Values,
  ) {}

  /** `null` if the device gives none, and `undefined` if it has not been asked or has not answered. */
  fact<R extends Role>(role: R, position = 0): Facts[R] | null | undefined {
    let fact: null | undefined = null;
    for (const source of this.catalog.sources(role, position)) {
      const value = this.values.get(source.address);
      const reading = value === undefined || value === null ? value : source.read(value, position);
      if (reading !== undefined && reading !== null) {
        return reading;
      }
      if (reading === undefined && !source.fallback) {
        fact = undefined;
      }
    }
    return fact;
  }

  linked(channel: number): boolean | null {
    return this.catalog.has('linked') ? (this.fact('linked', channel) ?? null) : true;
  }

  /** A fact of the transmitter, which ends with its link. */
  own<R extends Role>(role: R, channel: number): Facts[R] | null {
    return this.linked(channel) === false ? null : (this.fact(role, channel) ?? null);
  }

  /** Either mute silences the microphone. */
  muted(channel: number): boolean | null {
    const [mute, own] = [
      this.fact('mute', channel),
      this.linked(channel) === false ? null : this.fact('ownMute', channel),
    ];
    return mute || own ? true : own === undefined ? null : (mute ?? null);
  }

  warnings(role: 'warnings' | 'deviceWarnings', position = 0): string[] | null {
    const off = role === 'warnings' && this.linked(position) === false;
    const sources = this.catalog
      .sources(role, position)
      .filter(({ address }) => !off || !this.catalog.specs.get(address)?.link);
    if (sources.some(({ address }) => !this.values.has(address)) || (role === 'warnings' && sources.length === 0)) {
      return null;
    }
    const all = sources.flatMap((source) => source.read(this.values.get(source.address) ?? null, position) ?? []);
    return [...new Set(off ? all.filter((warning) => !isAboutReception(warning)) : all)];
  }

  /** The addresses behind an interest. A fallback is among them once the transmitter has shown that it is needed. */
  addresses({ positions = this.catalog.positions, rf, level, only }: Interest): string[] {
    const addresses = new Set<string>();
    for (const role of only ?? [...STATE_ROLES, ...(rf ? ['rf' as const] : []), ...(level ? ['level' as const] : [])]) {
      for (const position of positions) {
        const [first, ...others] = this.catalog.sources(role, position);
        if (first) {
          addresses.add(first.address);
        }
        const lacking = (): boolean =>
          first !== undefined &&
          this.values.has(first.address) &&
          first.read(this.values.get(first.address) ?? null, position) === null &&
          this.linked(position) === true;
        for (const { address, fallback } of others) {
          if (!fallback || lacking()) {
            addresses.add(address);
          }
        }
      }
    }
    if (only) {
      return [...addresses];
    }
    return [
      ...addresses,
      ...(this.catalog.specs.has(NAME) ? [NAME] : []),
      ...this.catalog.sources('deviceWarnings').map(({ address }) => address),
    ];
  }
}
