import type { PasswordRefusal } from '../../src';
import type { ConfigEntry } from '../config';

/** An entry whose password may be sent. */
export interface Login {
  entry: ConfigEntry;
  /** That of the entry, else that which the platform remembers. */
  fingerprint: string | undefined;
  /** What the device said to it when the page was open before. It is then not sent. */
  refusal?: PasswordRefusal;
}

/** Whether a device would treat the two alike. */
export function isSameLogin(a: ConfigEntry, b: ConfigEntry): boolean {
  const haveOnePassword = a.password?.equals(b.password) ?? b.password === undefined;
  return a.key === b.key && a.serial === b.serial && a.fingerprint === b.fingerprint && haveOnePassword;
}
