// The public library, `homebridge-sennheiser-ssc/ssc`. Whatever stands here is promised for good.
import type { Device } from './client/types';
import { type ConnectOptions, openDevice } from './discovery/connect';

export type { Status } from './client/connection';
export type { DeviceInfo } from './client/identity';
export type { Change, Device } from './client/types';
export type { ConnectOptions } from './discovery/connect';
export { discover } from './discovery/discover';
export type { Found } from './discovery/finder';
export { SscError } from './protocol/error';
export type { Value } from './protocol/value';

/** Returns at once; calls wait for the device, up to their deadline. Throws an `SscError` for options that make no sense. */
export function connect(options: ConnectOptions): Device {
  return openDevice(options);
}
