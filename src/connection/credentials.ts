import { type Endpoint, formatEndpoint } from '../protocol/endpoint';
import type { Password } from '../protocol/password';

/** Who a unit of SSCv2 shows itself to be, before it gets a password. */
export interface Presented {
  serial: string | null;
  fingerprint: string;
}

/** How an editor's dialog uses an entry. */
export interface DialogUse {
  /** A person has pressed Test, so a password that was refused is sent once more. */
  isTest?: boolean;
  /** The dialog may yet be cancelled, so the entry's certificate is accepted for nobody else. */
  isDraft?: boolean;
}

interface CredentialOptions {
  /** The host as it is listed. */
  endpoint: Endpoint;
  serial: string | undefined;
  password: Password | undefined;
  /** The certificate that the owner has given. */
  fingerprint: string | undefined;
  /** The unit that an earlier run has met. */
  remembered: Presented | undefined;
  dialog: DialogUse | undefined;
}

interface Known {
  fingerprint: string;
  /** The owner has given it, so it counts for more than a memory. */
  isGiven: boolean;
}

/** By `keyOf`. It outlasts a deploy, so that nobody in the process takes a second certificate for the first. */
const known = new Map<string, Known>();

/** Fingerprints by serial. They count for an entry of which nothing else is known, such as one with a new host. */
const ofUnits = new Map<string | null, string>();

/** For a host that remembers a unit, and cannot tell which entry leads to it before it has answered. */
export function rememberCertificate(serial: string | null, fingerprint: string | undefined): void {
  if (serial !== null && fingerprint !== undefined) {
    ofUnits.set(serial, fingerprint);
  }
}

/** A serial that is listed names one unit. So whoever lists a replacement's serial has accepted its certificate too. */
function keyOf(endpoint: Endpoint, serial: string | null | undefined): string {
  return `${formatEndpoint(endpoint)} ${serial ?? ''}`;
}

/** One user's password, and the one certificate that may have it. */
export class Credentials {
  readonly password: Password | undefined;
  private readonly key: string;
  private hasRetry: boolean;

  constructor(private readonly options: CredentialOptions) {
    const { endpoint, serial, remembered } = options;
    this.password = options.password;
    this.key = keyOf(endpoint, serial);
    this.hasRetry = options.dialog?.isTest === true;
    const isOfThisUnit = serial === undefined || serial === remembered?.serial;
    if (remembered && isOfThisUnit && !known.get(this.key)?.isGiven) {
      known.set(this.key, { fingerprint: remembered.fingerprint, isGiven: false });
    }
  }

  /** Nothing until a first certificate has been met. */
  fingerprintFor(serial: string | null): string | undefined {
    return this.options.fingerprint ?? known.get(this.key)?.fingerprint ?? ofUnits.get(serial);
  }

  /** True at most once. */
  takeRetry(): boolean {
    const { hasRetry } = this;
    this.hasRetry = false;
    return hasRetry;
  }

  /** Remembers the certificate of a unit that the password may go to, unless another is expected. */
  meet({ serial, fingerprint }: Presented): void {
    if (!this.password || (this.fingerprintFor(serial) ?? fingerprint) !== fingerprint) {
      return;
    }
    const isGiven = this.options.fingerprint !== undefined && !this.options.dialog?.isDraft;
    const keys = [keyOf(this.options.endpoint, undefined), keyOf(this.options.endpoint, serial)];
    for (const key of keys.filter((each) => isGiven || !known.has(each))) {
      known.set(key, { fingerprint, isGiven });
    }
  }
}
