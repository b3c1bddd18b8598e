import type { ConfigEntry } from '../config';
import type { Refusal } from './refusals';

/** An entry whose password may be sent. */
export interface Login {
  entry: ConfigEntry;
  /** That of the entry, else that which the platform remembers. */
  fingerprint: string | undefined;
  /** What the device said to it when the page was open before. It is then not sent. */
  refusal?: Refusal;
}

/** Whether a device would treat the two alike. */
export function isSameLogin(a: ConfigEntry, b: ConfigEntry): boolean {
  const haveOnePassword = a.password?.equals(b.password) ?? b.password === undefined;
  return a.key === b.key && a.serial === b.serial && a.fingerprint === b.fingerprint && haveOnePassword;
}
