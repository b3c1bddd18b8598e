import { printable } from './text';
import type { Value } from './value';

/** The device's own number (404, 406, ...), or a reason found by the adapter. */
export type SscErrorCode = number | 'timeout' | 'invalid' | 'guarded' | 'mismatch' | 'busy' | 'closed';

interface Details {
  address?: string;
  values?: Record<string, Value>;
  failures?: Record<string, SscError>;
}

export class SscError extends Error {
  override readonly name = 'SscError';
  /** The address or pattern of the call that failed. */
  declare readonly address?: string;
  /** For a pattern that failed in part: what was done, by address. */
  declare readonly values?: Record<string, Value>;
  /** For a pattern: what failed, by address. */
  declare readonly failures?: Record<string, SscError>;

  constructor(
    readonly code: SscErrorCode,
    message: string,
    details: Details = {},
  ) {
    super(printable(message));
    Object.assign(this, details);
  }
}

export function invalid(message: string): SscError {
  return new SscError('invalid', message);
}
