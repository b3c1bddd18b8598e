// What a device is opened with.
import type { Warning } from '../connection/connection';
import { Credentials, type DialogUse, type Presented } from '../connection/credentials';
import type { DeviceInfo } from '../connection/info';
import type { Tracer } from '../connection/trace';
import { type Endpoint, isSecureHost } from '../protocol/endpoint';
import { parseFingerprint, parsePassword, type Password } from '../protocol/password';
import type { ConnectOptions } from './types';

/** What a venue or a host may give beyond the public options. */
export interface DeviceOptions extends Omit<ConnectOptions, 'password'> {
  password?: Password | string | null;
  dialog?: DialogUse;
}

/** The venue that a device belongs to. */
export interface DeviceOwner {
  /** The unit as it was before this process began. */
  readonly former:
    (Pick<DeviceInfo, 'name' | 'serial'> & { product?: string | null; fingerprint?: string }) | undefined;
  /** Set if the device's messages are traced. */
  readonly tracer: Tracer | undefined;
  /** Whether its serial may be followed to another address just now. */
  mayFollow(): boolean;
  /** Further addresses for wake-up packets. */
  broadcasts(): string[];
  /** Its status, its identity or the unit at its address may have changed. */
  changed(): void;
  warned(warning: Warning): void;
}

/** Nothing for a device of SSC v1, so that a venue's password stays away from it. */
export function credentialsOf(
  options: DeviceOptions,
  endpoint: Endpoint,
  serial: string | undefined,
  owner: DeviceOwner | undefined,
): Credentials | undefined {
  if (!isSecureHost(endpoint.host)) {
    return undefined;
  }
  const former = owner?.former;
  const remembered: Presented | undefined = former?.fingerprint
    ? { serial: former.serial, fingerprint: former.fingerprint }
    : undefined;
  return new Credentials({
    endpoint,
    serial,
    password: parsePassword(options.password),
    fingerprint: parseFingerprint(options.fingerprint),
    remembered,
    dialog: options.dialog,
  });
}
