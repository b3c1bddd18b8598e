import { printable } from './text';
import type { Value } from './value';

/** The device's own number (404, 406, ...), or a reason found by the adapter. */
export type SscErrorCode = number | 'timeout' | 'invalid' | 'guarded' | 'mismatch' | 'busy' | 'closed';

export interface SscErrorDetails {
  address?: string;
  values?: Record<string, Value>;
  failures?: Record<string, SscError>;
  device?: string;
  serial?: string | null;
  room?: string | null;
}

export class SscError extends Error {
  override readonly name = 'SscError';
  /** The address or pattern of the call that failed. */
  declare readonly address?: string;
  /** For a pattern that failed in part: what was done, by address. */
  declare readonly values?: Record<string, Value>;
  /** For a pattern: what failed, by address. */
  declare readonly failures?: Record<string, SscError>;

  /** Among a venue's `errors`: the name of the device, its serial and its room. */
  declare readonly device?: string;
  declare readonly serial?: string | null;
  declare readonly room?: string | null;

  constructor(
    readonly code: SscErrorCode,
    message: string,
    details: SscErrorDetails = {},
  ) {
    super(printable(message));
    Object.assign(this, details);
  }
}

export function invalid(message: string): SscError {
  return new SscError('invalid', message);
}
