import type { Device } from '../device/types';
import type { SscError } from '../protocol/error';
import type { Action, EventName, MicrophoneState, State, Thresholds } from './state';

export interface VenueDevice {
  /** With `https://` for SSCv2. */
  host: string;
  port?: number | string;
  serial?: string | number | null;
  mac?: string | null;
  name?: string | null;
  room?: string | null;
  /** The channels or bays that are in this room, such as `1-2` or `3,4`, where a device has entries in several. */
  channels?: OneOrMore<string | number> | null;
  /** For SSCv2. It comes before the venue's. */
  password?: string | null;
  /** For SSCv2: the SHA-256 fingerprint of the only certificate that gets the password. If left out, the first that is met. */
  fingerprint?: string | null;
}

export interface VenueOptions {
  devices?: readonly VenueDevice[];
  /** The path of a CSV file with the same columns, and a header row. It is read again when it is saved. */
  inventory?: string;
  /** For the SSCv2 devices of the list and the inventory. One that is only found gets none. */
  password?: string | null;
  /** Adds the supported models that announce themselves. */
  discover?: boolean;
  /** One DNS-SD responder to ask, as `host:port`, instead of every network. */
  discoverVia?: string;
  /** Adds the supported models that answer in these ranges, such as `10.20.0.0/22`. */
  scan?: readonly string[];
  /** Serials to leave out. */
  exclude?: readonly (string | number)[];
  /** The path of a file in which found devices, their models, rooms, certificates and last battery levels are remembered. */
  memory?: string;
  /** Hears what belongs in a log: outages, returns, and settings that cannot be read. */
  log?: (level: 'debug' | 'info' | 'warn' | 'error', line: string) => void;
  /** Gives a line for each message to or from a device: to `log` at the level `info`, or without one to standard error. */
  trace?: boolean;
  /** Hears how far the first scan has come. */
  onProgress?: (done: number, total: number) => void;
}

export type OneOrMore<T> = T | readonly T[];

/** All fields that are given must match. */
interface ScopeFilter {
  /** May contain `*`. */
  room?: OneOrMore<string>;
  /** The name of a device. */
  device?: OneOrMore<string>;
  serial?: OneOrMore<string | number>;
  /** A number, `1,2`, `1-2` or the name of a microphone. */
  channel?: OneOrMore<string | number>;
  bay?: OneOrMore<string | number>;
  /** The name of a microphone. */
  name?: OneOrMore<string>;
  /** What to leave out. A call is refused if any of it matches nothing. */
  except?: Scope;
}

/** A state is a scope too, and counts by its serial and number alone. A list picks all that any of its items does. */
export type Scope = OneOrMore<State | ScopeFilter>;

export interface ControlResult {
  states: State[];
  /** One for each device that failed, and for all else that was meant and not reached. Each has `device`, `serial` and `room`. */
  errors: SscError[];
}

export interface WatchOptions extends Partial<Thresholds> {
  /** If left out: all but `state`, `speaking`, `silent`, `live`, `speaker`, `battery-worn` and `removed`. */
  events?: readonly EventName[];
}

export interface VenueEvent {
  event: EventName;
  state: State;
  /** It tells how things were when the watch first saw the device, and is no change since. */
  initial: boolean;
}

export interface CheckOptions {
  /** Per cent; 80 if left out. */
  minBattery?: number;
  /** Per cent; 70 if left out. */
  minHealth?: number;
}

export interface Problem {
  problem: 'offline' | 'missing' | 'battery' | 'unknown' | 'worn' | 'warning';
  text: string;
  state: State;
}

/** A microphone that is off where nothing could tell more. */
export interface Unchecked {
  text: string;
  state: MicrophoneState;
}

export interface CheckResult {
  /** There is no problem. Some microphones may be unchecked all the same. */
  ready: boolean;
  /** Worst first. */
  problems: Problem[];
  unchecked: Unchecked[];
  /** All of it by room, ready to send. */
  text: string;
}

/** A set of devices, seen as rooms, microphones and bays. */
export interface Venue {
  /** The listed devices have had their time to answer, and the first search and scan are over. It never rejects. */
  readonly ready: Promise<void>;
  /** Rejects only if the command is wrong as a whole. */
  control(action: Action, scope?: Scope, options?: { allowDisruptive?: boolean }): Promise<ControlResult>;
  /** Calls `listener` until the returned function is called. */
  watch(
    scope: Scope | undefined,
    options: WatchOptions | undefined,
    listener: (event: VenueEvent) => unknown,
  ): () => void;
  check(scope?: Scope, options?: CheckOptions): Promise<CheckResult>;
  /** They stay open until the venue is closed. */
  devices(scope?: Scope): Promise<Device[]>;
  /** Drops a device that was found, until it is found again. Gives whether there was one. */
  forget(serial: string): boolean;
  close(): Promise<void>;
}
