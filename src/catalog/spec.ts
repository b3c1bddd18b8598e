/** In an address of a table, `#` stands for the channel's number. No real address can contain it. */
export const CHANNEL = '#';

type Scalar = 'boolean' | 'number' | 'string';

export type Option = readonly [value: string | number, meaning: string];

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
  readonly options?: readonly Option[];
  /** A write can take the device or a microphone out of service, so it needs consent and is never repeated. */
  readonly disruptive?: true;
  /** Cannot be subscribed. */
  readonly polled?: true;
  /** Changes many times a second. */
  readonly meter?: true;
  /** Exists only while the channel's transmitter is linked. */
  readonly needsLink?: true;
  /** Names of sibling addresses under which the answer may come. */
  readonly answersAs?: readonly string[];
  /** Firmware may put the number in quotes. */
  readonly quoted?: true;
  /** Identifies a unit, a place or a network, so reports mask it. */
  readonly private?: true;
}

export type Table = Readonly<Record<string, Spec>>;

/** Which address plays which part in a family. A family that lacks the part leaves it out. */
export interface Roles {
  readonly mute?: string;
  /** Holds `true`, or a list that is not empty, while a transmitter is linked. */
  readonly link?: string;
  readonly channelName?: string;
  readonly battery?: string;
  readonly secondsLeft?: string;
  readonly charging?: string;
  readonly rf?: string;
  readonly level?: string;
  readonly channelWarnings?: string;
  readonly transmitterWarnings?: string;
  readonly ipei?: string;
  readonly identifyChannel?: string;
  readonly powerOff?: string;
  readonly docked?: string;
  readonly bayBattery?: string;
  readonly bayCharging?: string;
  readonly minutesToFull?: string;
  readonly bayIpei?: string;
  readonly identifyBay?: string;
  readonly identifyDevice?: string;
  readonly deviceWarnings?: string;
  readonly standby?: string;
  readonly restart?: string;
}

export interface Family {
  readonly name: string;
  readonly table: Table;
  readonly roles: Roles;
  /** An address that no other family has. It places a product whose code is unknown. */
  readonly signature: string;
}
