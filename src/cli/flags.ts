import { invalid } from '../protocol/error';
import { isBlank } from '../protocol/text';

/** The flags of every command. */
export interface CommonFlags {
  json: boolean;
  via?: string;
}

/** Those of a command on one device. */
export interface DeviceFlags extends CommonFlags {
  serial?: string;
  mac?: string;
  fingerprint?: string;
  allowDisruptive?: boolean;
  dryRun?: boolean;
  out?: string;
}

/** Those of a command on a venue. */
export interface VenueFlags extends CommonFlags {
  csv?: boolean;
  out?: string;
  inventory?: string;
  discover?: boolean;
  scan?: string[];
  room?: string[];
  channel?: string[];
  except?: string[];
  exclude?: string[];
  all?: boolean;
  names?: boolean;
  minBattery?: number;
  minHealth?: number;
}

/** An empty variable in a script must not turn one room into all. */
export function assertNotEmpty(flag: string, value: string | string[] | undefined, what = 'a value'): void {
  if ([value ?? []].flat().some(isBlank)) {
    throw invalid(`--${flag} is empty.`, `Give ${what}, or leave it out.`);
  }
}
