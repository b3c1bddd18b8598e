// The wall between the venue and its hosts: the Node-RED nodes, the Homebridge platform, the board and the command line.
import type { Catalog } from '../catalog/catalog';
import type { DialogUse } from '../connection/credentials';
import type { DeviceInfo, Status } from '../connection/info';
import type { CallOverrides } from '../device/call';
import type { SscDevice } from '../device/device';
import type { SetOptions } from '../device/types';
import type { Endpoint } from '../protocol/endpoint';
import type { AccessProblem, SscError } from '../protocol/error';
import type { Tally } from './commands/tally';
import type { HostWatchOptions } from './live/watch-options';
import type { Log } from './log';
import type { CertificateSettings } from './roster/certificates';
import type { Entry, EntryOrigin } from './roster/entry';
import type { InventoryRow } from './roster/inventory-source';
import type { RememberedDevice } from './roster/remembered-device';
import type { ParsedScope } from './scope/parsed-scope';
import type { Visited } from './scope/visit';
import type { Action } from './state';
import type { CheckOptions, CheckResult, ControlResult, Scope, Venue, VenueEvent } from './types';

/** A scope as a user has written it, or one that has been read already. */
export type AnyScope = Scope | ParsedScope | undefined;

/** An entry and what is known of its device, at one moment. */
export interface EntryStatus {
  id: string;
  entry: Entry;
  origin: EntryOrigin;
  isFromInventory: boolean;
  /** It stands for its device, which is not excluded. Of the entries of one unit, that is one for each share, and any in conflict. */
  isPrimary: boolean;
  /** Another entry gives the same serial, and another unit answers at this one's host. */
  isInConflict: boolean;
  status: Status;
  /** The serial of another unit that answers in its place. */
  otherSerial: string | undefined;
  /** What a person can do about its password, its certificate or its protocol, if that is why it is not online. */
  access: AccessProblem | undefined;
  /** What it says of itself while it wants another password or has another certificate. */
  lockedUnit: DeviceInfo | undefined;
  /** That of the certificate which it had when it last took the password. */
  fingerprint: string | undefined;
  /** The IP address and port at which it answers now. */
  answersAt: Endpoint | undefined;
  /** It has been followed by its serial to another address than that of its entry. */
  hasMoved: boolean;

  /** The user's name for the device, else its own, else its host. */
  label: string;
  /** Its name and host, as messages give them. */
  description: string;
  serial: string | undefined;
  /** `undefined` if it could be in any. */
  room: string | null | undefined;
  /** Where the device itself says that it is; `undefined` until it has. */
  location: string | null | undefined;
  model: string | null;
  product: string | null | undefined;
  /** What it said when it last answered. The fields above may also be remembered from an earlier run. */
  info: DeviceInfo | undefined;
  mac: string | undefined;
  catalog: Catalog | undefined;
  /** It is of no known family, and nothing shows that it has no microphone. */
  mayHideMicrophones: boolean;
  /** The channels or bays that it stands for. */
  positions: readonly number[];
  /** They are one room's part of a device that has entries in several. */
  isShared: boolean;
  /** The name of each microphone, by channel from 1; `undefined` until it has been read. */
  microphoneNames: (string | null | undefined)[];
  /** Its firmware has no address for the mute. */
  lacksMute: boolean;
}

export type EntrySummary = Pick<EntryStatus, 'label' | 'serial' | 'room' | 'catalog'>;

/** The device of one entry, for a host that makes calls of its own. It stays open with the venue. */
export interface EntryHandle {
  readonly device: SscDevice;
  status(): EntryStatus;
  /** A part of `status` that costs little enough to be asked for with each message. */
  summary(): EntrySummary;
  /** False for a channel or bay that another room has. */
  holds(position: number): boolean;
  /** Says which device and room an error is about. */
  withDevice(cause: unknown): SscError;
}

/** A device that a call has found to be in its scope. */
export interface HostTarget extends EntryHandle {
  /** Its channels or bays that are meant. */
  readonly positions: readonly number[];
  /** The scope names none of them but the device, and no other room shares that. */
  readonly wholeDevice: boolean;
  /** Of the targets that lead to one unit, it is the one for what concerns no channel. */
  readonly speaksForDevice: boolean;
  /** A room that shares the device and is not meant. What concerns the whole device would reach it too. */
  readonly otherRoom?: string;
  /** For each read and write on its behalf. */
  readonly overrides: CallOverrides;
  /** Why it cannot be reached, if it cannot. */
  readonly error?: SscError;
}

/** A device that is in a scope which is followed. */
export interface FollowedEntry extends EntryHandle {
  /** Without a channel: whether it is the entry, of those that share a device, for what concerns none. */
  includesChannel(channel: number | undefined): boolean;
  /** It is known to have none of the channels or bays that the scope names. */
  lacksPositions(): boolean;
  /** Calls `listener` whenever the names of its microphones have been read, until the returned function is called. */
  watchNames(listener: () => void): () => void;
}

export interface EntryOptions {
  /** For `entry`, `removeEntry` and a scope of this entry alone. One is made up if it is left out. */
  id?: string;
  /** `listed` if left out. */
  origin?: EntryOrigin;
  /** Where it stands, for an error: "Device 2 of the list". */
  place?: string;
  /** What the host knows of the device from an earlier run. */
  remembered?: RememberedDevice;
  dialog?: DialogUse;
}

export interface WrittenEntryOptions extends EntryOptions {
  id: string;
  /** Traces this one device, in lines that carry its id. */
  trace?: boolean;
}

/** How the devices of a scope are. `total` counts those in standby and the entries that cannot be read too. */
export interface Availability {
  total: number;
  online: number;
  connecting: number;
  offline: number;
  /** Also each disagreement between entries, which `total` does not count. */
  invalid: number;
}

export interface SurveyResult extends ControlResult {
  /** Those of the errors that are about a device, by the id of its entry. */
  errorsById: Map<string, SscError>;
}

/** What a host may do in its own way. */
export interface HostHooks {
  /** In place of the option `log`. */
  log?: Log;
  parseEntry?(item: unknown): Entry;
  /** In place of the option `memory`: a file in which only certificates are remembered. */
  certificates?: CertificateSettings;
}

export interface HostVenue extends Venue {
  // Commands

  control(action: Action, scope?: AnyScope, options?: SetOptions): Promise<ControlResult>;
  /** As `control`, for a host that has the states already. Gives the errors. */
  act(action: 'mute' | 'unmute' | 'identify', scope: AnyScope): Promise<SscError[]>;
  /** Ends the blinking of a channel or bay before its time. */
  stopIdentifying(serial: string, position: number): void;
  /** As the action `read`, but with each device's own state, and with all the time that a slow link needs. */
  survey(scope?: AnyScope): Promise<SurveyResult>;
  check(scope?: AnyScope, options?: CheckOptions): Promise<CheckResult>;
  /** As `check`, for a host that adds findings of its own before `reportOf` puts them into words. */
  tally(scope?: AnyScope, options?: CheckOptions): Promise<Tally>;
  /** Calls `use` for each entry of the scope as soon as it is known to be one, and at the end for those that cannot be reached. */
  forEachDevice<T>(scope: AnyScope, use: (target: HostTarget) => T | Promise<T>): Promise<Visited<T>>;

  // Adding and removing entries. A device is connected for its first user.

  /** Gives its id, or nothing if its serial is excluded. */
  addEntry(entry: Entry, options?: EntryOptions): string | undefined;
  /** Adds an entry as somebody has written it. One that cannot be read becomes an invalid entry. */
  addWrittenEntry(item: unknown, options: WrittenEntryOptions): void;
  /** Puts the rows of an inventory in the place of those that were taken before. Gives the id of each, as `addEntry` does. */
  takeRows(rows: readonly InventoryRow[]): (string | undefined)[];
  removeEntry(id: string): Promise<void>;

  // Listing them

  entry(id: string): EntryStatus | undefined;
  /** All of them, also those that are not primary. */
  entries(): EntryStatus[];
  /** With `null`, those whose serial is not known. */
  entriesWithSerial(serial: string | null): EntryStatus[];
  /** Those that stand for a device which is, or may be, in the scope. */
  entriesIn(scope: AnyScope): EntryStatus[];
  availability(scope: AnyScope): Availability;
  /** Why the entry with this id cannot be read, if it cannot. */
  invalidEntry(id: string): SscError | undefined;
  /** The entries that cannot be read or that disagree, and may be in the scope. */
  invalidEntriesIn(scope: AnyScope): SscError[];
  /** The devices that announce themselves and do not answer, if they may be in the scope. */
  unreachedIn(scope: AnyScope): SscError[];
  /** Why the inventory as a whole cannot be read, if it cannot. */
  readonly inventoryError: SscError | undefined;
  /** Whether discovery or a scan has come upon this unit. */
  wasFound(serial: string): boolean;
  /** Whether an entry or a unit has been left out for this serial. */
  hasExcluded(serial: string): boolean;
  /** Says that nothing is in the scope, and lists what exists. */
  explainNoMatch(scope: AnyScope): SscError;

  // Reaching their devices

  /** Connects the device of one entry. */
  open(id: string): EntryHandle | undefined;
  /** Connects each device that is or comes to be in the scope, until the returned function is called. */
  keepConnected(scope: AnyScope): () => void;
  /** Connects all devices, and waits until each has said what it is or its time is up. Never rejects. */
  identifyAll(options: { withRoom: boolean }): Promise<void>;
  /** Likewise, and has the names of their microphones read, for a list to choose from. */
  readNames(): Promise<void>;

  // Hearing of changes, each until the returned function is called

  watch(scope: AnyScope, options: HostWatchOptions | undefined, listener: (event: VenueEvent) => unknown): () => void;
  /** Gives the watches that may wait all that is known of this unit, before it returns. */
  catchUp(serial: string): void;
  /** Calls `start` for each device when it enters the scope, and what that has returned when it leaves. */
  follow(scope: AnyScope, start: (entry: FollowedEntry) => () => void): () => void;
  /** Hears the audio level of one microphone in decibels; `null` while it is not known. */
  watchLevel(serial: string, channel: number, listener: (level: number | null) => void): () => void;
  /** Hears of each entry that has come, gone or changed; without an id, of an invalid one or of what is unreached. */
  onEntryChange(listener: (id: string | undefined) => void): () => void;
}
