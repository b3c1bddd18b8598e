import type { Address, Result, ValueAt } from '../catalog/typing';
import type { DeviceInfo, Status } from '../connection/info';
import type { Limits, Schema } from '../protocol/description';
import type { SscError } from '../protocol/error';
import type { Value } from '../protocol/value';
import type { Backup, Difference, Restored } from './settings/backup-file';

export interface ConnectOptions {
  /** A name or an IP address, with `https://` for SSCv2. It may carry `:port`; IPv6 may be in brackets and have a zone. */
  host: string;
  /** 45 if left out, or 443 with `https://`. */
  port?: number | string;
  /** For SSCv2: the one for third-party access. */
  password?: string | null;
  /** For SSCv2: the SHA-256 fingerprint of the only certificate that gets the password. If left out, the first that is met. */
  fingerprint?: string | null;
  /** Makes the connection refuse any other unit, and look for this one on the network when it is away. */
  serial?: string | number | null;
  /** What error messages call the device; by default, the name that it gives itself. */
  name?: string | null;
  /** For `wake()`, if the device may already be in standby when the program starts. */
  mac?: string | null;
  /** Where to look for `serial` and for a `.local` name: one DNS-SD responder instead of every network. */
  discoverVia?: string;
}

export interface Change<T = Value> {
  address: string;
  /** `null` while the value does not exist, as with a transmitter that is off. */
  value: T | null;
  /** `null` for the first value. */
  previous: T | null;
  /** True for the first value of each address. */
  initial: boolean;
}

export interface DeviceEvents {
  status: Status;
  /** Something odd that needs no action: a malformed reply, at most once a minute, or a stray unmute that was undone. */
  warning: string;
}

export interface CompareOptions {
  /** Whether names, locations and frequencies count, which differ from unit to unit. They do if this is left out. */
  names?: boolean;
}

export interface RestoreOptions extends SetOptions, CompareOptions {
  /** Writes nothing, and gives what would be done. */
  dryRun?: boolean;
}

export interface SetOptions {
  /** Consent to a restart, a reset, network settings, pairing, a power-down or standby. */
  allowDisruptive?: boolean;
}

/** One device. Every call rejects only with an `SscError`. All but the three for settings settle within 2.5 s. */
export interface Device {
  readonly status: Status;
  info(): Promise<DeviceInfo>;
  /** Reads an address, or with a pattern (`*`, `?`, `[1-3]`, `{a,b}`) all that match. */
  get<A extends Address>(address: A): Promise<Result<A>>;
  /** Writes, and gives the value that the device says is in force. */
  set<A extends Address>(address: A, value: NonNullable<Value>, options?: SetOptions): Promise<Result<A>>;
  /**
   * Calls `listener` with the current value and then with every change, until the returned function is called.
   * `onError` hears of an address that the device does not have.
   */
  subscribe<A extends Address>(
    address: A,
    listener: (change: Change<ValueAt<A>>) => unknown,
    onError?: (error: SscError) => unknown,
  ): () => void;
  /** One level of the device's own address tree; the root if `branch` is left out. */
  schema(branch?: string): Promise<Schema>;
  /** What the device says of an address: type, range, unit and options. */
  limits(address: Address): Promise<Limits>;
  /** Reads what a technician would set again on a replacement. */
  backup(): Promise<Backup>;
  /** The settings in which the device differs from a backup. */
  compare(backup: Backup, options?: CompareOptions): Promise<Difference[]>;
  /** Writes the settings that differ, and reads them back. */
  restore(backup: Backup, options?: RestoreOptions): Promise<Restored>;
  /** Sends a Wake-on-LAN packet. `status` turns to `'online'` when the device is back. */
  wake(): Promise<void>;
  on<E extends keyof DeviceEvents>(event: E, listener: (argument: DeviceEvents[E]) => unknown): this;
  once<E extends keyof DeviceEvents>(event: E, listener: (argument: DeviceEvents[E]) => unknown): this;
  off<E extends keyof DeviceEvents>(event: E, listener: (argument: DeviceEvents[E]) => unknown): this;
  close(): Promise<void>;
}
