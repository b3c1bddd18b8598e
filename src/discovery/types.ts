import type { DeviceInfo, DeviceOptions } from '../client/types';

export interface ConnectOptions extends DeviceOptions {
  /** Where to look for `serial`: one DNS-SD responder instead of every network. See `discover`. */
  discoverVia?: string;
}

/** A device that was found on the network and has said what it is. */
export interface Found extends DeviceInfo {
  host: string;
  port: number;
}
