import { PRODUCT, SERIAL } from '../../catalog/common';
import type { SscError } from '../../protocol/error';
import type { Reply } from '../../protocol/reply';
import { unidentifiedError } from '../errors';
import { type Identity, missingEssentials } from '../identity';
import type { Status } from '../info';
import { hasListenedFor, listenedSince, whenListenedFor } from '../stalls';
import {
  BOOT_MS,
  FIRST_CONTACT_MS,
  HEARTBEAT_MS,
  nextBeat,
  now,
  PROBE_MS,
  RESEND_MS,
  SILENCE_MS,
  Timer,
} from '../timing';
import { Heartbeat } from './heartbeat';
import { Identification, type IdentifyResult } from './identify';
import { Read, type SentRequest } from './operation';
import type { Scheduler } from './scheduler';
import { SecondLook } from './second-look';
import type { Subscriptions } from './subscriptions';

type Away = { name: 'standby'; wakeBy: number } | { name: 'offline' };

/** `fallback` is what it goes back to if the device will not say what it is; nothing at first contact. */
type Identifying = { name: 'identifying'; fallback: Away | undefined };

type Online = { name: 'online'; heartbeat: Heartbeat; secondLook: SecondLook };

type Phase = Identifying | Online | Away | { name: 'closed' };

/** Silence that begins this soon after a standby request is standby. */
const FALLING_ASLEEP_MS = 20_000;
/** A device that has not answered this long after a wake-up packet is offline. */
const WAKING_MS = 120_000;
/** From this try on, an identification makes do with what it gets. */
const LENIENT_TRY = 3;

export interface LivenessHooks {
  /** The last unit that answered. */
  readonly identity: Identity | undefined;
  pinnedSerial(): string | undefined;
  /** A unit has said what it is. Gives the subscriptions that belong to it. */
  onIdentified(identity: Identity): Subscriptions;
  onOnline(): void;
  onNoLongerOnline(): void;
  /** Comes last in each change, since the users may do anything. */
  onChange(): void;
}

/**
 * Whether the device is there. It is identified, and is then online for as long as it answers its heartbeat. After that
 * it is offline or in standby, and is probed until it answers, when it is identified again.
 */
export class Liveness {
  /** When the device last said anything of use. */
  lastHeardAt = now();
  private phase: Phase = { name: 'offline' };
  private readonly timer = new Timer(() => this.onTimer());
  private standbyAskedAt = -Infinity;
  /** What a device that has answered part of an identification has left unanswered. */
  private unansweredBasics: readonly string[] = [];
  /** Since when a device refuses to say what the last one here did say. */
  private refusesSince: number | undefined;

  /** `rhythm` is from `nextPhase`. Nothing is sent before `notBefore` has settled. */
  constructor(
    private readonly scheduler: Scheduler,
    private readonly hooks: LivenessHooks,
    private readonly rhythm: number,
    private readonly notBefore: Promise<void> | undefined,
  ) {}

  get status(): Status {
    return this.settledPhase?.name ?? 'connecting';
  }

  get isOnline(): boolean {
    return this.phase.name === 'online';
  }

  get isIdentified(): boolean {
    return this.phase.name === 'online' || this.phase.name === 'standby';
  }

  /** Set if the device answers, and is only not online because it has yet to say what it is. */
  get problem(): SscError | undefined {
    const isThere = listenedSince(this.lastHeardAt) < SILENCE_MS;
    return isThere && this.unansweredBasics.length > 0 ? unidentifiedError(this.unansweredBasics) : undefined;
  }

  /** An identification changes nothing until it has succeeded. */
  private get settledPhase(): Exclude<Phase, Identifying> | undefined {
    return this.phase.name === 'identifying' ? this.phase.fallback : this.phase;
  }

  start({ inStandby }: { inStandby: boolean }): void {
    this.enter({ name: 'identifying', fallback: inStandby ? standby() : undefined });
  }

  close(): void {
    this.enter({ name: 'closed' });
  }

  probeNow(): void {
    if (this.phase.name === 'offline') {
      this.identifyAgain(this.phase);
    }
  }

  /** The device has been asked to go to standby. Without an answer it may have done so all the same. */
  onStandbyAsked({ confirmed }: { confirmed: boolean }): void {
    this.standbyAskedAt = now();
    if (confirmed && this.isOnline) {
      this.enter(standby());
    }
  }

  expectWakeUp(): void {
    const phase = this.settledPhase;
    if (phase?.name === 'standby') {
      phase.wakeBy = now() + WAKING_MS;
      this.forgetStandbyRequest();
    } else {
      this.probeNow();
    }
  }

  forgetStandbyRequest(): void {
    this.standbyAskedAt = -Infinity;
  }

  /** A reply holds another serial than that of the unit which was identified. */
  onOtherSerial(): void {
    this.identifyAgain({ name: 'offline' });
  }

  /** Of a device that is offline, any reply shows that it is back. One in standby may answer and still sleep. */
  onReply(reply: Readonly<Reply>, request: SentRequest | undefined): void {
    const { phase } = this;
    if (phase.name === 'offline' || (phase.name === 'standby' && this.hasWoken(reply, request))) {
      this.identifyAgain(phase);
    }
  }

  renewAtNextBeat(): void {
    if (this.phase.name === 'online') {
      this.phase.heartbeat.needsRenewal = true;
    }
  }

  private get standbyAddress(): string | undefined {
    return this.hooks.identity?.catalog.control('standby');
  }

  private hasWoken({ values, faults }: Readonly<Reply>, request: SentRequest | undefined): boolean {
    const address = this.standbyAddress ?? '';
    const probeWasRefused = faults.length > 0 && request?.operations[0]?.address === address;
    return values.get(address) === false || probeWasRefused;
  }

  /** The one way from phase to phase. It owns the timer. */
  private enter(phase: Phase): void {
    if (this.phase.name === 'closed') {
      return;
    }
    const former = this.phase;
    this.phase = phase;
    if (former.name === 'online') {
      former.secondLook.stop();
      this.hooks.onNoLongerOnline();
    }
    switch (phase.name) {
      case 'online':
        this.timer.set(nextBeat(now(), HEARTBEAT_MS, this.rhythm));
        this.hooks.onOnline();
        break;
      case 'offline':
      case 'standby':
        this.timer.set(now() + PROBE_MS / 2);
        break;
      case 'identifying':
        this.timer.stop();
        void this.identify(phase);
        break;
      case 'closed':
        this.timer.stop();
    }
    this.hooks.onChange();
  }

  private identifyAgain(fallback: Away): void {
    this.enter({ name: 'identifying', fallback });
  }

  private async identify(phase: Identifying): Promise<void> {
    const startedAt = now();
    await this.notBefore;
    for (let tries = 1; this.phase === phase; tries++) {
      const isLenient = tries >= LENIENT_TRY;
      const identification = new Identification(this.scheduler, {
        silenceMeansNo: isLenient,
        onBasicAnswer: (unanswered) => (this.unansweredBasics = unanswered),
      });
      const result = this.unlessBooting(await identification.run());
      if (this.phase !== phase) {
        return;
      }
      if (typeof result !== 'string') {
        this.onIdentified(result);
        return;
      }
      const isOverdue = listenedSince(startedAt) >= FIRST_CONTACT_MS;
      const isFirstContact = phase.fallback === undefined;
      const givesUp = result === 'silent' ? isOverdue || !isFirstContact : isOverdue && isLenient;
      if (givesUp) {
        this.enter(phase.fallback ?? { name: 'offline' });
      } else if (result === 'busy') {
        await new Promise((resolve) => setTimeout(resolve, RESEND_MS).unref());
      }
    }
  }

  /** A known unit that comes back and refuses its product code or its serial must not pass for another. */
  private unlessBooting(result: IdentifyResult): IdentifyResult {
    const former = this.hooks.identity;
    const refused = typeof result === 'string' ? [] : missingEssentials(result);
    if (!former || refused.length <= missingEssentials(former).length) {
      return result;
    }
    this.refusesSince ??= now();
    this.unansweredBasics = refused;
    return now() - this.refusesSince < BOOT_MS ? 'busy' : result;
  }

  private onIdentified(identity: Identity): void {
    const subscriptions = this.hooks.onIdentified(identity);
    this.lastHeardAt = now();
    this.unansweredBasics = [];
    this.refusesSince = undefined;
    if (identity.standby) {
      this.enter(standby());
      return;
    }
    this.enter({
      name: 'online',
      heartbeat: new Heartbeat(this.scheduler, subscriptions),
      secondLook: new SecondLook(this.scheduler, identity, (better) => this.onIdentifiedWhileOnline(better)),
    });
  }

  /** What was under way for the device as it was taken before ends first. Its users see no outage. */
  private onIdentifiedWhileOnline(identity: Identity): void {
    if (this.phase.name === 'online') {
      this.phase.secondLook.stop();
      this.phase = { name: 'offline' };
      this.hooks.onNoLongerOnline();
      this.onIdentified(identity);
    }
  }

  private onTimer(): void {
    const { phase } = this;
    const time = now();
    if (phase.name === 'online') {
      this.beat(phase.heartbeat, time);
    } else if (phase.name === 'standby' && time > phase.wakeBy) {
      this.enter({ name: 'offline' });
    } else {
      this.probe(time);
    }
  }

  private probe(time: number): void {
    const standbyAddress = this.phase.name === 'standby' ? this.standbyAddress : undefined;
    this.scheduler.ask(new Read({ address: standbyAddress ?? PRODUCT, purpose: 'probe', deadline: time + RESEND_MS }));
    this.timer.set(time + PROBE_MS);
  }

  private beat(heartbeat: Heartbeat, time: number): void {
    if (heartbeat.isUnanswered(this.lastHeardAt)) {
      if (hasListenedFor(SILENCE_MS, this.lastHeardAt)) {
        this.onSilence();
        return;
      }
      heartbeat.needsRenewal = true;
    }
    const hasSerial = this.hooks.identity?.info.serial !== null;
    const identifier = { address: hasSerial ? SERIAL : PRODUCT, isRequired: this.hooks.pinnedSerial() !== undefined };
    const nextBeatAt = nextBeat(time, HEARTBEAT_MS, this.rhythm);
    heartbeat.beat(identifier, time, nextBeatAt);
    const verdictAt = Math.max(time + PROBE_MS, whenListenedFor(SILENCE_MS, this.lastHeardAt));
    this.timer.set(Math.min(nextBeatAt, verdictAt));
  }

  private onSilence(): void {
    const wasAskedToSleep = this.lastHeardAt - this.standbyAskedAt < FALLING_ASLEEP_MS;
    this.enter(wasAskedToSleep ? standby() : { name: 'offline' });
  }
}

function standby(): Away {
  return { name: 'standby', wakeBy: Infinity };
}
