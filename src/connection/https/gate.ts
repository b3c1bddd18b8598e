import type { SscError } from '../../protocol/error';
import { ACCESS_FORBIDDEN, NEEDS_PASSWORD, otherCertificateError, PASSWORD_REFUSED } from '../access';
import type { Lock } from '../connection';
import type { DeviceInfo } from '../info';
import type { ConnectionUser, Users } from '../users';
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
    for (const user of this.usersOfUnit()) {
      user.credentials?.meet(this.unit);
      const pass = this.passOf(user);
      if (pass && user.credentials?.takeRetry() && !this.accepted) {
        trialOf(pass).allowAgain();
      }
    }
  }

  /** The passwords that may be sent. */
  passes(): Pass[] {
    const admitted = this.usersOfUnit().filter((user) => this.refusalOf(user) === undefined);
    return admitted.flatMap((user) => this.passOf(user) ?? []);
  }

  refusalOf(user: ConnectionUser): SscError | undefined {
    const pass = this.passOf(user);
    if (!pass) {
      return NEEDS_PASSWORD;
    }
    const found = this.unit.fingerprint;
    const expected = user.credentials?.fingerprint ?? found;
    if (expected !== found) {
      return otherCertificateError(expected, found);
    }
    const { refusal } = trialOf(pass);
    if (refusal !== undefined) {
      return refusal === 403 ? ACCESS_FORBIDDEN : PASSWORD_REFUSED;
    }
    // A unit has one password, so any other is known to be wrong without being sent.
    const isOther = this.accepted !== undefined && !this.accepted.password.equals(pass.password);
    return isOther ? PASSWORD_REFUSED : undefined;
  }

  private passOf({ credentials }: ConnectionUser): Pass | undefined {
    return credentials?.password && { unit: this.unit, password: credentials.password };
  }

  /** Those who want this unit, or any. */
  private usersOfUnit(): ConnectionUser[] {
    return this.users.all().filter(({ serial }) => serial === undefined || serial === this.unit.serial);
  }
}
