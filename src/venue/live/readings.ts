import type { Catalog } from '../../catalog/catalog';
import { NAME } from '../../catalog/common';
import type { Facts, Role, Source } from '../../catalog/roles';
import { isAboutReception } from '../../catalog/warnings';
import type { Value } from '../../protocol/value';

/** What somebody wants to know of a device. */
export interface Interest {
  /** Its listener may be told a moment late, so that whoever has caused a change gets an answer first. */
  mayWait?: boolean;
  /** All channels or bays if left out. */
  positions?: readonly number[];
  rf?: boolean;
  level?: boolean;
  /** These roles in place of all that a state needs. */
  only?: readonly Role[];
}

// The mutes go first and what a judgement needs next, so that they are also the first to be known.
const STATE_ROLES: readonly Role[] = [
  'mute',
  'linked',
  'ownMute',
  'docked',
  'battery',
  'warnings',
  'charging',
  'name',
  'minutesLeft',
  'minutesToFull',
  'transmitter',
  'pack',
  'health',
  'cycles',
];

/** A device's values, read by the roles of its family. It knows no family itself. */
export class Readings {
  constructor(
    readonly catalog: Catalog,
    private readonly values: ReadonlyMap<string, Value>,
  ) {}

  /** `null` if the device gives none, and `undefined` if it has not been asked or has not answered. */
  fact<R extends Role>(role: R, position = 0): Facts[R] | null | undefined {
    let isUnanswered = false;
    for (const source of this.catalog.sources(role, position)) {
      const value = this.values.get(source.address);
      if (value === undefined || (value === null && source.required)) {
        isUnanswered ||= !source.fallback;
        continue;
      }
      const reading = value === null ? null : source.read(value, position);
      if (reading !== null) {
        return reading;
      }
    }
    return isUnanswered ? undefined : null;
  }

  /** A wired microphone is always linked. */
  linked(channel: number): boolean | null {
    return this.catalog.has('linked') ? (this.fact('linked', channel) ?? null) : true;
  }

  /** A fact that ends with the transmitter's link. */
  ofTransmitter<R extends Role>(role: R, channel: number): Facts[R] | null {
    return this.linked(channel) === false ? null : (this.fact(role, channel) ?? null);
  }

  /** The receiver says that no transmitter has been paired with this channel, which is more than not saying which. */
  isUnpaired(channel: number): boolean {
    const given = this.values.get(this.catalog.addressOf('transmitter', channel) ?? '');
    return typeof given === 'string' && this.fact('transmitter', channel) === null;
  }

  /** Either mute silences the microphone. */
  muted(channel: number): boolean | null {
    const receiverMute = this.fact('mute', channel);
    const ownMute = this.linked(channel) === false ? null : this.fact('ownMute', channel);
    if (receiverMute || ownMute) {
      return true;
    }
    return ownMute === undefined ? null : (receiverMute ?? null);
  }

  /** Those of a microphone or a bay. */
  warnings(position: number): string[] | null {
    const isOff = this.linked(position) === false;
    const all = this.catalog.sources('warnings', position);
    const sources = isOff ? all.filter(({ address }) => !this.catalog.specs.get(address)?.link) : all;
    if (sources.length === 0) {
      return null;
    }
    const warnings = this.gatherWarnings(sources, position);
    return isOff && warnings ? warnings.filter((warning) => !isAboutReception(warning)) : warnings;
  }

  deviceWarnings(): string[] | null {
    return this.gatherWarnings(this.catalog.sources('deviceWarnings'), 0);
  }

  /** The addresses behind an interest. */
  addressesFor(interest: Interest): string[] {
    const { catalog } = this;
    const addresses = new Set<string>();
    for (const role of rolesOf(interest)) {
      for (const position of interest.positions ?? catalog.positions) {
        for (const { address, fallback } of catalog.sources(role, position)) {
          if (!fallback || this.needsFallback(role, position)) {
            addresses.add(address);
          }
        }
      }
    }
    const all = [...addresses];
    if (interest.only) {
      return all;
    }
    if (catalog.specs.has(NAME)) {
      all.push(NAME);
    }
    for (const { address } of catalog.sources('deviceWarnings')) {
      all.push(address);
    }
    return all;
  }

  /** A transmitter is there, and the first source has answered without a reading. */
  private needsFallback(role: Role, position: number): boolean {
    const [first] = this.catalog.sources(role, position);
    const value = first && this.values.get(first.address);
    if (!first || value === undefined) {
      return false;
    }
    return first.read(value, position) === null && this.linked(position) === true;
  }

  /** `null` until every source has answered. */
  private gatherWarnings(sources: readonly Source<string[]>[], position: number): string[] | null {
    const warnings: string[] = [];
    for (const source of sources) {
      const value = this.values.get(source.address);
      if (value === undefined) {
        return null;
      }
      for (const warning of source.read(value, position) ?? []) {
        if (!warnings.includes(warning)) {
          warnings.push(warning);
        }
      }
    }
    return warnings;
  }
}

/** Whether `wide` wants all that `narrow` does. False in doubt. */
export function covers(wide: Interest, narrow: Interest): boolean {
  const areOfStates = !wide.only && !narrow.only && !narrow.rf && !narrow.level;
  const { positions } = wide;
  return areOfStates && (!positions || narrow.positions?.every((each) => positions.includes(each)) === true);
}

function rolesOf({ only, rf, level }: Interest): readonly Role[] {
  if (only) {
    return only;
  }
  const roles = [...STATE_ROLES];
  if (rf) {
    roles.push('rf');
  }
  if (level) {
    roles.push('level');
  }
  return roles;
}
