import { type SscError, textOf, toSscError } from '../../protocol/error';
import { ACCESS_FORBIDDEN, PASSWORD_REFUSED } from '../access';
import { CLOSED, NO_ANSWER, otherUnitError } from '../errors';
import type { Status } from '../info';
import { hasListenedFor, whenListenedFor } from '../stalls';
import {
  FIRST_CONTACT_MS,
  HEARTBEAT_MS,
  nextBeat,
  nextPhase,
  now,
  PROBE_MS,
  RESEND_MS,
  SILENCE_MS,
  Timer,
} from '../timing';
import type { Users } from '../users';
import type { Admission, Entrance } from './entrance';
import type { Gate } from './gate';
import { NOT_A_DEVICE, type Unit } from './line';
import type { Scheduler } from './scheduler';
import { type Refusal, trialOf } from './trials';

export interface LivenessHooks {
  onOnline(admission: Admission): void;
  /** `error` is for the calls that are waiting. */
  onNoLongerOnline(error: SscError): void;
  onBeat(): void;
  /** Comes last in each change, since the users may do anything. */
  onChange(): void;
}

/** Whether the device is there, and lets us in. It is online from a password that it takes, for as long as it answers. */
export class Liveness {
  status: Status = 'connecting';
  /** Why the last look for the device has failed. */
  private failure: SscError | undefined;
  private readonly timer = new Timer(() => this.onTimer());
  private readonly firstContactTimer = new Timer(() => this.giveUpConnecting());
  private readonly rhythm = nextPhase();
  private connectingSince = 0;
  private isLooking = false;
  private lookedAt = -Infinity;
  /** How things stood when the users were last told. */
  private told: readonly unknown[] = [];

  /** Nothing is sent before `notBefore` has settled. */
  constructor(
    private readonly entrance: Entrance,
    private readonly scheduler: Scheduler,
    private readonly users: Users,
    private readonly hooks: LivenessHooks,
    private notBefore: Promise<void> | undefined,
  ) {
    this.startConnecting();
    void this.look();
  }

  get problem(): SscError | undefined {
    const problem = this.status === 'online' ? this.scheduler.problem : this.failure;
    return problem === NO_ANSWER ? undefined : problem;
  }

  probeNow(): void {
    if (this.status === 'offline') {
      this.timer.noLaterThan(this.lookedAt + RESEND_MS);
    }
  }

  /** A user has come or gone, or has asked for another try. */
  onUsersChanged(): void {
    const { gate } = this.entrance;
    if (!gate || this.status === 'closed') {
      return;
    }
    gate.noteUsers();
    const hasPass = gate.passes().length > 0;
    if (this.status === 'online' && !hasPass) {
      this.goOffline(CLOSED);
    } else if (this.status === 'online') {
      // Whoever accepts a certificate lets in those who have waited for that.
      this.told = [];
      queueMicrotask(() => this.tell());
    } else if (this.status === 'offline' && hasPass) {
      // Whoever brings a password has not had an answer yet.
      this.startConnecting();
      this.told = [];
      this.timer.set(now());
    }
  }

  onRefusal(refusal: Refusal): void {
    const pass = this.entrance.gate?.accepted;
    if (pass) {
      trialOf(pass).refuse(refusal);
      this.entrance.meet(pass.unit);
      this.goOffline(refusal === 403 ? ACCESS_FORBIDDEN : PASSWORD_REFUSED);
    }
  }

  onOtherUnit(unit: Unit): void {
    const former = this.entrance.gate?.unit.serial;
    const gate = this.entrance.meet(unit);
    const refusals = this.users.all().map(({ credentials }) => gate.refusalOf(credentials));
    const aboutCertificate = unit.serial === former ? refusals.find((each) => each?.code === 'certificate') : undefined;
    this.goOffline(aboutCertificate ?? otherUnitError(unit.serial, former));
  }

  close(): void {
    this.status = 'closed';
    this.timer.stop();
    this.firstContactTimer.stop();
    this.entrance.close();
  }

  private onTimer(): void {
    if (this.status === 'online') {
      this.beat();
    } else if (!this.isLooking) {
      void this.look();
    }
  }

  private beat(): void {
    const time = now();
    const { lastHeardAt, unansweredSince, problem } = this.scheduler;
    const hasHadTime = unansweredSince !== undefined && time - unansweredSince >= RESEND_MS;
    if (hasHadTime && hasListenedFor(SILENCE_MS, lastHeardAt)) {
      this.failure = problem;
      this.entrance.gate = undefined;
      this.goOffline(NO_ANSWER);
      return;
    }
    const verdictAt = Math.max(time + PROBE_MS, whenListenedFor(SILENCE_MS, lastHeardAt));
    this.timer.set(Math.min(nextBeat(time, HEARTBEAT_MS, this.rhythm), verdictAt));
    this.hooks.onBeat();
  }

  private async look(): Promise<void> {
    this.isLooking = true;
    await this.notBefore;
    this.lookedAt = now();
    const outcome = this.status === 'closed' ? undefined : await this.entrance.enter().catch(toSscError);
    this.isLooking = false;
    if (this.status === 'closed') {
      return;
    }
    const { gate } = this.entrance;
    this.failure = outcome instanceof Error ? outcome : undefined;
    if (gate && outcome && !(outcome instanceof Error)) {
      this.goOnline(gate, outcome);
    } else {
      this.stayOut(gate);
    }
  }

  private goOnline(gate: Gate, admission: Admission): void {
    gate.accepted = admission.pass;
    this.status = 'online';
    this.firstContactTimer.stop();
    this.timer.set(nextBeat(now(), HEARTBEAT_MS, this.rhythm));
    this.hooks.onOnline(admission);
    // Whoever had the password may have left meanwhile.
    this.onUsersChanged();
    this.tell();
  }

  private stayOut(gate: Gate | undefined): void {
    const { failure } = this;
    const isLockedOut = gate?.passes().length === 0;
    const isTurnedAway = failure !== undefined && (failure === NOT_A_DEVICE || textOf(failure).access !== undefined);
    if (isLockedOut || isTurnedAway) {
      this.status = 'offline';
    }
    const pauseMs = this.status === 'connecting' ? RESEND_MS : PROBE_MS;
    // The identity is still read, to tell "refused" from "gone".
    this.timer.set(this.lookedAt + (isLockedOut && !failure ? HEARTBEAT_MS : pauseMs));
    this.tell();
  }

  private goOffline(error: SscError): void {
    const { gate } = this.entrance;
    if (gate) {
      gate.accepted = undefined;
    }
    this.status = 'offline';
    this.notBefore = this.scheduler.stop();
    this.timer.set(now());
    this.hooks.onNoLongerOnline(error);
    this.tell();
  }

  private startConnecting(): void {
    this.status = 'connecting';
    this.connectingSince = now();
    this.firstContactTimer.set(this.connectingSince + FIRST_CONTACT_MS);
  }

  private giveUpConnecting(): void {
    if (this.status !== 'connecting') {
      return;
    }
    if (hasListenedFor(FIRST_CONTACT_MS, this.connectingSince)) {
      this.status = 'offline';
      this.tell();
    } else {
      this.firstContactTimer.set(whenListenedFor(FIRST_CONTACT_MS, this.connectingSince));
    }
  }

  /** A device that is away is looked for every second, which is no news. */
  private tell(): void {
    const { gate } = this.entrance;
    const standing = [this.status, gate, gate?.passes().length, this.problem?.reason];
    if (standing.some((part, i) => part !== this.told[i])) {
      this.told = standing;
      this.hooks.onChange();
    }
  }
}
