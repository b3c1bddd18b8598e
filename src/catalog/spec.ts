import type { Value } from '../protocol/value';

/** In an address of a table, `#` stands for the channel's number. No real address can contain it. */
export const CHANNEL = '#';

/** The branch that holds the fields of SSCv2. There, channels count from 0. */
export const API = '/api';

type Scalar = 'boolean' | 'number' | 'string';

export type Equipment = 'dante' | 'booster';

export type Option = readonly [value: string | number, meaning: string];

/** How an address of SSC v1 is served over SSCv2. */
export interface Alias {
  /** The fields that it is made of. A write goes to the first. */
  readonly of: readonly string[];
  /** Makes its value of theirs. Without it, that is the value of the first. */
  read?(values: Value[]): Value;
  /** Spells a value as SSCv2 does; `null` if it cannot be. */
  write?(value: Value): Value;
  /** A resource that takes what `write` gives as its whole body. */
  readonly writtenAt?: string;
}

/** What is known about one address. For a list, `type`, range and options describe its elements. */
export interface Spec {
  /** A few plain words. They are also the key of the translations in `locales/`. */
  readonly label: string;
  /** `meta` is part of the protocol's machinery rather than a value. */
  readonly type: Scalar | 'meta';
  readonly access: 'r' | 'w' | 'rw';
  /** `bays`: an element for each bay. `nested`: a list of lists. `loose`: a list or a single value, by firmware. */
  readonly list?: 'plain' | 'bays' | 'nested' | 'loose';
  readonly unit?: string;
  readonly min?: number;
  readonly max?: number;
  readonly step?: number;
  readonly maxLength?: number;
  /** Those that a text may have, in words. */
  readonly characters?: string;
  readonly options?: readonly Option[];
  /** A write can take the device or a microphone out of service, so it needs consent and is never repeated. */
  readonly disruptive?: true;
  /** Cannot be subscribed. */
  readonly polled?: true;
  /** Changes many times a second. */
  readonly meter?: true;
  /** Exists only while the channel's transmitter is linked. */
  readonly needsLink?: true;
  /** Only some types of transmitter have it. */
  readonly someTypes?: true;
  /** Names of sibling addresses under which the answer may come. */
  readonly answersAs?: readonly string[];
  /** Firmware may put the number in quotes. */
  readonly quoted?: true;
  /** Identifies a unit, a place or a network, so reports mask it. */
  readonly private?: true;
  /** What a technician would set again on a replacement. A `name` is a setting that differs from unit to unit. */
  readonly setting?: true | 'name';
  /** A read may set it off, so none is ever sent. */
  readonly actsOnRead?: true;
  /** Only models with this equipment have it. */
  readonly needs?: Equipment;
  /** While the switch at this address is on, the device sets the value itself. */
  readonly automaticIf?: string;

  // For SSCv2.

  /** How many names at the end of the address lie inside its resource; 1 if left out. */
  readonly depth?: 0 | 2;
  /** The resource that takes a write, if it is not the one that is read. */
  readonly writtenAt?: string;
  readonly alias?: Alias;
  /** The same value has an address of SSC v1 too. */
  readonly hasAlias?: true;
}

export type Table = Readonly<Record<string, Spec>>;

/** The address that a template has on one channel. */
export function onChannel(template: string, channel: number | undefined = 0): string {
  return template.replace(CHANNEL, String(template.startsWith(`${API}/`) ? channel - 1 : channel));
}
