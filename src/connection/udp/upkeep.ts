import type { Catalog } from '../../catalog/catalog';
import { meansBusy } from '../../protocol/codes';
import { isRefusal, type SscError } from '../../protocol/error';
import type { ReadResult } from '../connection';
import { listenedSince } from '../stalls';
import { nextBeat, now, RESEND_MS, Timer } from '../timing';
import { Cancel, Read, Subscribe } from './operation';
import { LIFETIME_SECONDS } from './packing';
import type { Scheduler } from './scheduler';
import type { Subscription, SubscriptionStage } from './subscription';

const POLL_MS = { urgent: 1000, usual: 3000, rare: 15_000 };
/** The pause before an address that is polled is subscribed again. It doubles with each failure. */
const RETRY_MS = { first: 2000, longest: 30_000 };
const RENEWAL_MS = (LIFETIME_SECONDS * 1000) / 2;
/** A notification may be lost, so each value is also read halfway between two renewals. */
const REFRESH_MS = RENEWAL_MS / 2;
/** Of a device that grants less than it is asked for. */
const RENEWALS_PER_LIFETIME = 3;
/** After this many failures, a link is no longer waited for. */
const HOPELESS_FAILURES = 3;
/** A value that could not be read for this long is no longer known. A device that is simply silent is offline sooner. */
const STALE_MS = 15_000;

/** Makes the requests that keep subscriptions current: it subscribes and renews where that works, and else polls. */
export class Upkeep {
  private readonly timer = new Timer(() => this.serveDue());
  private isRunning = false;
  /** Whether the device answers a poll that has the serial beside it; nothing until that has been tried. */
  private takesSerial: boolean | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly catalog: Catalog,
    private readonly rhythm: number,
    private readonly subscriptions: ReadonlyMap<string, Subscription>,
    private readonly onRefusal: (subscription: Subscription, error: SscError, requestNumber: number) => void,
  ) {}

  private get mayAskForSerial(): boolean {
    return this.takesSerial !== false && this.scheduler.proof.givesSerial;
  }

  resume(): void {
    this.isRunning = true;
    this.takesSerial = undefined;
  }

  pause(): void {
    this.isRunning = false;
    this.timer.stop();
  }

  /** Has the address subscribed, or subscribed again. */
  start(subscription: Subscription): void {
    if (!this.isRunning || subscription.stage === 'asking' || this.waitsForLink(subscription)) {
      return;
    }
    if (subscription.spec?.polled) {
      this.enter(subscription, 'polled', 0);
    } else {
      // No device can make us renew faster than we resend.
      this.enter(subscription, 'wanted', subscription.askedAt + RESEND_MS);
    }
  }

  stop(subscription: Subscription): void {
    this.scheduler.withdraw(subscription.pendingSubscribe);
    this.scheduler.withdraw(subscription.pendingRead);
    subscription.pendingSubscribe = undefined;
    subscription.pendingRead = undefined;
    subscription.failures = 0;
    subscription.notifiedAtRequest = 0;
    this.enter(subscription, 'idle');
  }

  /** Tells the device that nobody listens any more. */
  cancel({ address, lifetime }: Subscription): void {
    if (lifetime > 0 && this.isRunning) {
      this.scheduler.ask(new Cancel({ address, purpose: 'subscription' }));
    }
  }

  /** A notification shows that the subscription works. */
  onNotified(subscription: Subscription): void {
    const { lifetime, stage } = subscription;
    if (lifetime === 0 || stage === 'subscribed') {
      return;
    }
    subscription.failures = 0;
    if (stage === 'confirming' || stage === 'polled') {
      this.enterSubscribed(subscription);
    }
  }

  /** Has the address read, unless a read that will do is under way. The value arrives as that of any other read does. */
  read(subscription: Subscription, notBefore = 0): void {
    if (subscription.stage === 'idle') {
      return;
    }
    const earlier = subscription.pendingRead;
    if (earlier && !earlier.done) {
      if (earlier.sends === 0) {
        earlier.notBefore = Math.max(earlier.notBefore, notBefore);
        return;
      }
      const isNewEnough = notBefore === 0 && subscription.linkSeenAtRequest < earlier.requestNumber;
      if (subscription.stage === 'polled' && isNewEnough) {
        return;
      }
    }
    const read: Read = this.newRead(subscription, () => {
      if (subscription.pendingRead === read) {
        subscription.pendingRead = undefined;
      }
    });
    read.notBefore = notBefore;
    subscription.pendingRead = read;
    // A first value would have to wait for a proof.
    read.withSerial = subscription.value === undefined && this.mayAskForSerial;
    this.scheduler.ask(read);
  }

  /** Likewise, but the answer is its own proof. On a lossy link, one that has to wait for another may never get through. */
  readWithSerial(subscription: Subscription): void {
    this.read(subscription);
    if (subscription.pendingRead) {
      subscription.pendingRead.withSerial = true;
    }
  }

  /** Reads the address anew, whatever is under way, and hands the result to `listener` too. */
  readAfresh(subscription: Subscription, listener: (result: ReadResult) => void): void {
    if (subscription.stage !== 'idle') {
      this.scheduler.ask(this.newRead(subscription, listener));
    }
  }

  /** A read that would have told the value has brought no answer. */
  onReadLost(subscription: Subscription): void {
    if (subscription.stage === 'idle') {
      return;
    }
    // An old value must not stand until the next renewal.
    if (subscription.stage === 'subscribed') {
      this.enter(subscription, 'confirming', now() + POLL_MS.urgent);
    }
    if (subscription.value !== undefined) {
      return;
    }
    subscription.failures = Math.max(subscription.failures, HOPELESS_FAILURES);
    for (const other of this.subscriptions.values()) {
      if (other.link === subscription && other.stage === 'idle') {
        this.start(other);
      }
    }
  }

  /** A device may ignore such a request. Once it has answered one, a silence is the network's. */
  private onReadWithSerial({ error }: ReadResult): void {
    if (!error) {
      this.takesSerial = true;
    } else if (error.code === 'timeout' && this.takesSerial === undefined) {
      this.takesSerial = false;
      for (const { pendingRead } of this.subscriptions.values()) {
        if (pendingRead) {
          pendingRead.withSerial = false;
        }
      }
    }
  }

  private newRead(subscription: Subscription, listener: (result: ReadResult) => void): Read {
    const { address, spec } = subscription;
    const read: Read = new Read({ address, purpose: 'poll', aliases: spec?.aliases }, (result) => {
      if (read.withSerial) {
        this.onReadWithSerial(result);
      }
      if (result.error) {
        this.onReadFailed(subscription, result.error, result.requestNumber ?? 0);
      }
      listener(result);
    });
    return read;
  }

  private onReadFailed(subscription: Subscription, error: SscError, requestNumber: number): void {
    if (!isRefusal(error) || meansBusy(error.code)) {
      this.expireIfStale(subscription, error);
      this.onReadLost(subscription);
    } else if (subscription.stage !== 'idle') {
      this.onRefusal(subscription, error, requestNumber);
    }
  }

  /** A device may answer its heartbeat, and yet have stopped giving a value. The old one must not stand for good. */
  private expireIfStale(subscription: Subscription, error: SscError): void {
    if (subscription.stage === 'idle' || subscription.value === undefined) {
      return;
    }
    subscription.lostSince = Math.min(subscription.lostSince, now());
    if (listenedSince(subscription.lostSince) >= STALE_MS) {
      subscription.expire(error);
    }
  }

  /** A transmitter's values are asked for only once it is known not to be off, or its link will not be told. */
  private waitsForLink({ link }: Subscription): boolean {
    if (!link) {
      return false;
    }
    if (link.value === undefined) {
      return link.failures < HOPELESS_FAILURES;
    }
    return this.catalog.isLinked(link.value) === false;
  }

  private enter(subscription: Subscription, stage: SubscriptionStage, dueAt = Infinity): void {
    subscription.stage = stage;
    subscription.dueAt = dueAt;
    this.timer.noLaterThan(Math.max(0, dueAt));
  }

  private enterSubscribed(subscription: Subscription): void {
    const { askedAt, lifetime } = subscription;
    const intervalMs = (lifetime * 1000) / RENEWALS_PER_LIFETIME;
    if (intervalMs < REFRESH_MS) {
      this.enter(subscription, 'subscribed', askedAt + Math.max(RESEND_MS, intervalMs));
      return;
    }
    const renewAt = this.renewalBeatOf(subscription);
    const halfway = renewAt - REFRESH_MS;
    this.enter(subscription, 'subscribed', halfway > askedAt + POLL_MS.urgent ? halfway : renewAt);
  }

  /** All that lasts long enough is renewed on one beat, and so shares its datagrams. */
  private renewalBeatOf({ askedAt }: Subscription): number {
    return nextBeat(askedAt + POLL_MS.urgent, RENEWAL_MS, this.rhythm);
  }

  /** Whether it lasts until its renewal beat, and a read of its address is as good as a renewal until then. */
  private mayPutOffRenewal(subscription: Subscription, time: number): boolean {
    const { stage, lifetime, spec } = subscription;
    const lasts = stage === 'subscribed' && lifetime === LIFETIME_SECONDS;
    // A device may count the notifications of a meter, and end them early.
    const isPlainValue = spec !== undefined && spec.access !== 'w' && !spec.meter;
    return lasts && isPlainValue && time < this.renewalBeatOf(subscription);
  }

  private serveDue(): void {
    // A timer may fire a moment early.
    const time = now() + 1;
    for (const subscription of this.subscriptions.values()) {
      if (subscription.dueAt > time) {
        this.timer.noLaterThan(subscription.dueAt);
      } else if (subscription.stage === 'confirming') {
        this.onNoFirstValue(subscription);
      } else if (subscription.stage === 'polled') {
        this.poll(subscription, time);
      } else if (this.mayPutOffRenewal(subscription, time)) {
        this.recheck(subscription);
      } else {
        this.subscribe(subscription, time);
      }
    }
  }

  /** A read brings the value in half the datagrams of a renewal, and proves the serial on the way. */
  private recheck(subscription: Subscription): void {
    const { address } = subscription;
    this.enter(subscription, 'subscribed', this.renewalBeatOf(subscription));
    const isReadByHeartbeat = this.catalog.urgent.includes(address);
    if (isReadByHeartbeat) {
      return;
    }
    const read = new Read({ address, purpose: 'recheck' }, ({ error }) => {
      // Some firmware may give a value only to subscribers.
      if (error && subscription.stage === 'subscribed') {
        this.start(subscription);
      }
    });
    read.withSerial = this.mayAskForSerial;
    this.scheduler.ask(read);
  }

  private subscribe(subscription: Subscription, time: number): void {
    const { address, spec } = subscription;
    this.scheduler.withdrawCancel(address);
    const request: Subscribe = new Subscribe({ address, purpose: 'subscription' }, (grant) => {
      subscription.pendingSubscribe = undefined;
      if (grant.error) {
        this.onSubscribeFailed(subscription, grant.error);
      } else {
        this.onGranted(subscription, grant.lifetime, request.requestNumber);
      }
    });
    const wasGrantedInVain = subscription.failures > 0 && subscription.lifetime > 0;
    // A meter goes alone, because the device may count notifications by request.
    request.alone = spec?.meter === true || wasGrantedInVain;
    subscription.pendingSubscribe = request;
    subscription.askedAt = time;
    subscription.lifetime ||= LIFETIME_SECONDS;
    this.enter(subscription, 'asking');
    this.scheduler.ask(request);
  }

  private onGranted(subscription: Subscription, lifetime: number | null, requestNumber: number): void {
    subscription.lifetime = lifetime !== null && lifetime > 0 ? Math.min(lifetime, LIFETIME_SECONDS) : LIFETIME_SECONDS;
    const firstValueHasCome = subscription.notifiedAtRequest >= requestNumber;
    if (firstValueHasCome) {
      this.enterSubscribed(subscription);
    } else {
      this.enter(subscription, 'confirming', now() + this.scheduler.roundTrip.resendAfter);
    }
  }

  private onSubscribeFailed(subscription: Subscription, error: SscError): void {
    if (isRefusal(error)) {
      subscription.lifetime = 0;
    } else {
      // A device whose slots are full may say nothing. Those behind this one should not each wait for that.
      this.scheduler.fail(error, ({ kind, sends }) => kind === 'subscribe' && sends === 0);
    }
    subscription.failures++;
    this.enter(subscription, 'polled', 0);
  }

  /** Unless the address has notified before, it is tried once more by itself, and then polled. */
  private onNoFirstValue(subscription: Subscription): void {
    this.read(subscription);
    if (subscription.notifiedAtRequest > 0) {
      this.enterSubscribed(subscription);
      return;
    }
    subscription.failures++;
    if (subscription.failures === 1) {
      this.enter(subscription, 'wanted', 0);
    } else {
      this.enter(subscription, 'polled', now() + POLL_MS.urgent);
    }
  }

  private poll(subscription: Subscription, time: number): void {
    const { spec, value, failures, askedAt } = subscription;
    const nextPollAt = nextBeat(time, this.pollIntervalOf(subscription, time), this.rhythm);
    const retryAt = askedAt + Math.min(RETRY_MS.longest, RETRY_MS.first * 2 ** failures);
    // A value that does not exist cannot be subscribed.
    const canBeSubscribed = !spec?.polled && value !== null && value !== undefined;
    if (canBeSubscribed && nextPollAt > retryAt) {
      this.subscribe(subscription, time);
    } else {
      this.enter(subscription, 'polled', nextPollAt);
      this.read(subscription);
    }
  }

  private pollIntervalOf({ spec, address, value, askedAt }: Subscription, time: number): number {
    // A value that does not exist may come soon after the link, and later it hardly will.
    const staysAbsent = value === null && time - askedAt > POLL_MS.rare;
    if (spec?.aliases || staysAbsent) {
      return POLL_MS.rare;
    }
    const isUrgent = spec?.meter || this.catalog.urgent.includes(address);
    return isUrgent ? POLL_MS.urgent : POLL_MS.usual;
  }
}
