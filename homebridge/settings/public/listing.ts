export type Block = Record<string, unknown>;

/** A microphone or a bay. */
export interface Position {
  /** Its accessory's SerialNumber, by which it is excluded. */
  id: string;
  number: number;
  bay: boolean;
  name: string | null;
  /** The microphone is on, or the bay is in use. */
  present: boolean | null;
  battery: number | null;
  hasBattery: boolean;
}

/** What the page's server says of one device. */
export interface Listed {
  host: string;
  port: number;
  address: string;
  name: string;
  serial: string | null;
  model: string | null;
  room: string | null;
  problem?: string;
  /** It answers where an entry expects another unit. */
  inPlaceOf?: string;
  /** Rooms share it, and it is listed once for each, with that room's positions. */
  isShared?: boolean;
  positions: Position[];
}

export interface Listing {
  devices: Listed[];
  /** The units that have accessories. */
  cached: { serial: string; name: string }[];
  problems: string[];
  /** Why devices of some families may be silent. */
  causesOfSilence: string[];
}

/** What a config means for one device. */
export interface Placement {
  /** The block that brings it into HomeKit, or would if it were not left out. */
  block?: number;
  /** Its place in that block's `devices`. */
  entry?: number;
  through?: 'entry' | 'inventory' | 'discovery' | 'scan';
  /** Why it is not in HomeKit all the same. */
  leftOut?: 'excluded' | 'room' | 'bays';
  excludedPositions: number[];
  replaces?: string;
}

/** A block's options as the plugin reads them, whatever their spelling. */
export interface Options {
  discover: boolean;
  bays: boolean;
  trace: boolean;
  lowBattery: number;
  switchMeans: string;
  identifySwitches: string;
  sensors: string[];
  complaints: string[];
}

export interface Reading {
  placements: Placement[];
  options: Options[];
}
