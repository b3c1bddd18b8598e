// The public library, `homebridge-sennheiser-ssc/ssc`. Whatever stands here is promised for good.
import { SscDevice } from './device/device';
import type { ConnectOptions, Device } from './device/types';
import type { Venue, VenueOptions } from './venue/types';
import { openHostVenue } from './venue';

export type { Address, Result, ValueAt } from './catalog/typing';
export type { DeviceInfo, Found, Status } from './connection/info';
export type { Backup, Difference, Restored } from './device/settings/backup-file';
export type {
  Change,
  CompareOptions,
  ConnectOptions,
  Device,
  DeviceEvents,
  RestoreOptions,
  SetOptions,
} from './device/types';
export { discover, type DiscoverOptions } from './discovery/discover';
export type { Limits, Schema } from './protocol/description';
export { SscError, type SscErrorCode, type SscErrorDetails } from './protocol/error';
export type { Value } from './protocol/value';
export type {
  Action,
  Attention,
  BayState,
  CommonState,
  DeviceState,
  EventName,
  MicrophoneState,
  State,
  Thresholds,
} from './venue/state';
export type * from './venue/types';

/** Returns at once; calls wait for the device, up to their deadline. Throws an `SscError` for options that make no sense. */
export function connect(options: ConnectOptions): Device {
  return new SscDevice(options);
}

/** Returns at once. Throws an `SscError` for options that make no sense; a single entry that cannot be read costs only itself. */
export function openVenue(options?: VenueOptions): Venue {
  return openHostVenue(options);
}
