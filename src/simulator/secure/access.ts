import type { Exchange } from './exchange';
import type { SecureQuirks } from './options';

const USER = 'api';
const WITHOUT_PASSWORD = ['/api/device/identity', '/api/ssc/version'];

/** Who may ask, and what has been tried. */
export class Access {
  seen = 0;
  refused = 0;
  private refusedBeforeThisPassword = 0;

  constructor(
    private current: string,
    private readonly quirks: SecureQuirks,
  ) {}

  get password(): string {
    return this.current;
  }

  set password(password: string) {
    this.current = password;
    this.refusedBeforeThisPassword = this.refused;
  }

  /** Counts a password as it arrives, whether or not the request is ever answered. */
  note({ authorization }: Exchange): void {
    if (authorization !== undefined) {
      this.seen += 1;
    }
  }

  /** Gives the status of a refusal, and counts it. */
  check(exchange: Exchange): number | undefined {
    const status = this.refusalOf(exchange);
    if (status !== undefined && exchange.authorization !== undefined) {
      this.refused += 1;
    }
    return status;
  }

  private refusalOf({ path, authorization }: Exchange): number | undefined {
    const { access, identityWithoutAccess, lockOutAfter } = this.quirks;
    const isOpen = WITHOUT_PASSWORD.includes(path);
    if (access !== 'on') {
      return isOpen && identityWithoutAccess ? undefined : access;
    }
    if (isOpen) {
      return undefined;
    }
    const isLockedOut = this.refused - this.refusedBeforeThisPassword >= lockOutAfter;
    return isLockedOut || !this.isRight(authorization) ? 401 : undefined;
  }

  private isRight(authorization = ''): boolean {
    const given = /^Basic +(\S+)$/i.exec(authorization)?.[1];
    return given === Buffer.from(`${USER}:${this.current}`).toString('base64');
  }
}
