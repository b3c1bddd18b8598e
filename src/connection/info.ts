export type Status = 'connecting' | 'online' | 'offline' | 'standby' | 'closed';

/** What a device says it is. A field that it does not give is `null`. */
export interface DeviceInfo {
  /** The product code, such as `SLDW4CH`. */
  product: string | null;
  /** The name on the box, such as `SL MCR 4 DW`; for an unknown product, its code. */
  model: string | null;
  serial: string | null;
  name: string | null;
  /** The firmware version. */
  version: string | null;
  channels: number;
  bays: number;
}

/** A device that was found on the network and has said what it is. */
export interface Found extends DeviceInfo {
  /** That of an SSCv2 device begins with `https://`. */
  host: string;
  port: number;
  /** It speaks SSCv2. Without its password, it gives no name and no version. */
  needsPassword?: true;
}
