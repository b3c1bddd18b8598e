// The public library, `homebridge-sennheiser-ssc/ssc`. Whatever stands here is promised for good.
import type { Device } from './client/types';
import { openDevice } from './discovery/connect';
import type { ConnectOptions } from './discovery/types';

export type { Change, Device, DeviceInfo, Status } from './client/types';
export { discover } from './discovery/discover';
export type { ConnectOptions, Found } from './discovery/types';
export { SscError } from './protocol/error';
export type { Value } from './protocol/value';

/** Returns at once; calls wait for the device, up to their deadline. Throws an `SscError` for options that make no sense. */
export function connect(options: ConnectOptions): Device {
  return openDevice(options);
}
