import { messageOf, printable } from './text';
import type { Value } from './value';

/** An SSC or HTTP code (404, 406, ...), or a word for another reason. Most numbers come from the device; the adapter makes some. */
export type SscErrorCode =
  number | 'timeout' | 'invalid' | 'guarded' | 'mismatch' | 'busy' | 'closed' | 'password' | 'certificate';

export interface SscErrorDetails {
  reason?: string;
  remedy?: string;
  address?: string;
  values?: Record<string, Value>;
  failures?: Record<string, SscError>;
  device?: string;
  serial?: string | null;
  room?: string | null;
}

export class SscError extends Error {
  override readonly name = 'SscError';
  /** What went wrong, without the device and the address that `message` begins with. */
  readonly reason: string;
  /** What to do about it. */
  readonly remedy: string;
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
    this.reason = printable(details.reason ?? message);
    this.remedy = printable(details.remedy ?? '');
  }
}

/** Why a device that speaks SSCv2 cannot be used, for a dialog that offers the remedy. */
export type AccessProblem =
  | { kind: 'needs-password' | PasswordRefusal }
  | { kind: 'certificate'; expected: string; found: string }
  /** It answers at `host`, and is listed for UDP or at another address. */
  | { kind: 'switched' | 'moved'; host: string };

/** The two ways in which a device turns a password down. */
export type PasswordRefusal = 'refused' | 'access-off';

export function isPasswordRefusal(kind: unknown): kind is PasswordRefusal {
  return kind === 'refused' || kind === 'access-off';
}

/** One short word for each, which the hosts translate. */
export const ACCESS_WORDS: Record<AccessProblem['kind'], string> = {
  'needs-password': 'nopassword',
  refused: 'badpassword',
  'access-off': 'accessoff',
  certificate: 'certificate',
  switched: 'switched',
  moved: 'moved',
};

/** The parts of a message, which reads `subject: reason remedy note`. */
interface ErrorText {
  /** What the error is about: a device and an address, or a line of a file. */
  subject?: string;
  reason: string;
  remedy: string;
  note?: string;
  /** A shorter form of the whole message, for a list of many. */
  summary?: string;
  /** Of a timeout: the device has answered other things meanwhile. */
  deviceAnswers?: boolean;
  access?: AccessProblem;
}

// Beside the errors, since any field of theirs would be public.
const texts = new WeakMap<SscError, ErrorText>();

function fromText(code: SscErrorCode, text: ErrorText, details: SscErrorDetails): SscError {
  const { subject, reason, remedy, note } = text;
  const sentences = [reason, remedy, note].filter(Boolean).join(' ');
  const message = subject === undefined ? sentences : `${subject}: ${sentences}`;
  const error = new SscError(code, message, { ...details, reason, remedy });
  texts.set(error, text);
  return error;
}

export function sscError(code: SscErrorCode, reason: string, remedy: string): SscError {
  return fromText(code, { reason, remedy }, {});
}

export function invalid(reason: string, remedy: string): SscError {
  return sscError('invalid', reason, remedy);
}

/** Whatever was thrown, as an `SscError`. */
export function toSscError(cause: unknown): SscError {
  if (cause instanceof SscError) {
    return cause;
  }
  const text = messageOf(cause);
  return new SscError('invalid', text, { remedy: 'Check what was given. If that is right, report this as a fault.' });
}

/** Whether it has a number: the device has refused, or the adapter has found what amounts to a refusal. */
export function isRefusal(error: SscError): boolean {
  return typeof error.code === 'number';
}

export function textOf(error: SscError): ErrorText {
  return texts.get(error) ?? { reason: error.reason, remedy: error.remedy };
}

/** A new error with the same code, some parts of its text changed, and these details. */
export function revise(error: SscError, changes: Partial<ErrorText>, details: SscErrorDetails = {}): SscError {
  return fromText(error.code, { ...textOf(error), ...changes }, details);
}

/** Those that say what a call has asked for, and what has come of it. */
export function detailsOf({ address, values, failures }: SscError): SscErrorDetails {
  return { ...(address && { address }), ...(values && { values }), ...(failures && { failures }) };
}

/** Says what failed before why it did: "The network cannot be scanned. The network reports: …". */
export function withContext(context: string, cause: unknown): SscError {
  const error = toSscError(cause);
  return revise(error, { reason: `${context} ${error.reason}` });
}

/** Adds a sentence to the remedy. */
export function withAdvice(error: SscError, advice: string): SscError {
  const { remedy, summary } = textOf(error);
  const changes = { remedy: `${remedy} ${advice}`, summary: summary && `${summary} ${advice}` };
  return revise(error, changes, error.address ? { address: error.address } : {});
}
