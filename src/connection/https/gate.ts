import type { SscError } from '../../protocol/error';
import { ACCESS_FORBIDDEN, NEEDS_PASSWORD, otherCertificateError, PASSWORD_REFUSED } from '../access';
import type { Lock } from '../connection';
import type { Credentials } from '../credentials';
import type { DeviceInfo } from '../info';
import type { Users } from '../users';
import { placeProduct } from './identify';
import type { Pass, Unit } from './line';
import { trialOf } from './trials';

/** Decides, for one unit, whose password it may be sent, and who may use it. It does no I/O. */
export class Gate implements Lock {
  readonly info: DeviceInfo;
  readonly isKnownFamily: boolean;
  /** What the unit takes now. */
  accepted: Pass | undefined;

  constructor(
    readonly unit: Unit,
    private readonly users: Users,
  ) {
    const { info, isKnownFamily } = placeProduct(unit);
    this.info = info;
    this.isKnownFamily = isKnownFamily;
    this.noteUsers();
  }

  /** Whoever is waiting for a first certificate has met it now, and whoever has pressed Test gets one more try. */
  noteUsers(): void {
    for (const credentials of this.credentialsForUnit()) {
      credentials.meet(this.unit);
      const pass = this.passOf(credentials);
      if (pass && credentials.takeRetry() && !this.accepted) {
        trialOf(pass).allowAgain();
      }
    }
  }

  /** The passwords that may be sent. */
  passes(): Pass[] {
    const admitted = this.credentialsForUnit().filter((credentials) => this.refusalOf(credentials) === undefined);
    return admitted.flatMap((credentials) => this.passOf(credentials) ?? []);
  }

  refusalOf(credentials: Credentials | undefined): SscError | undefined {
    const pass = this.passOf(credentials);
    if (!pass) {
      return NEEDS_PASSWORD;
    }
    const found = this.unit.fingerprint;
    const expected = credentials?.fingerprintFor(this.unit.serial) ?? found;
    if (expected !== found) {
      return otherCertificateError(expected, found);
    }
    if (this.accepted?.password.equals(pass.password)) {
      return undefined;
    }
    const { refusal } = trialOf(pass);
    if (refusal === 403) {
      return ACCESS_FORBIDDEN;
    }
    // A unit has one password, so beside the accepted one any other is known to be wrong without being sent.
    return refusal !== undefined || this.accepted ? PASSWORD_REFUSED : undefined;
  }

  private passOf(credentials: Credentials | undefined): Pass | undefined {
    return credentials?.password && { unit: this.unit, password: credentials.password };
  }

  /** Of the users who want this unit, or any. */
  private credentialsForUnit(): Credentials[] {
    const users = this.users.all().filter(({ serial }) => serial === undefined || serial === this.unit.serial);
    return users.flatMap(({ credentials }) => credentials ?? []);
  }
}
