import type { SscError } from '../../protocol/error';
import { sameValue, type Value } from '../../protocol/value';
import type { Identity } from '../identity';
import type { Scheduler } from './scheduler';
import type { Subscription } from './subscription';
import type { Upkeep } from './upkeep';

/** How many requests may lie between a look at the link and a reading of 0 that it vouches for. */
const LINK_VOUCHES_FOR_REQUESTS = 12;

/** A value that the device has given. A proof of the serial vouches for it from `requestNumber` on. */
interface Offer {
  value: Value;
  error?: SscError;
  requestNumber: number;
}

/** Lets a value through to its listeners once it is known to be true: it is of the right unit, and no false 0. */
export class ValueGate {
  /** Changes that may come from another unit. */
  private readonly unproven = new Map<Subscription, Offer>();

  constructor(
    private readonly scheduler: Scheduler,
    private readonly identity: Identity,
    private readonly upkeep: Upkeep,
  ) {}

  /** The last value that has come, whether or not it has been let through. */
  latestOf(subscription: Subscription): Value | undefined {
    return this.unproven.get(subscription)?.value ?? subscription.value;
  }

  /**
   * A notification holds no serial. One that follows a subscription may be from another unit, even if ours gives the
   * next proof. For a mute or a battery level that is not good enough, so those are read beside the serial.
   */
  offerNotified(subscription: Subscription, value: Value): void {
    const { proof } = this.scheduler;
    const requestNumber = proof.requestForNotifications;
    const isUnproven = !proof.coversRequest(requestNumber) && !sameValue(subscription.value, value);
    if (isUnproven && this.scheduler.isPinned && this.identity.catalog.vital.includes(subscription.address)) {
      this.unproven.delete(subscription);
      this.upkeep.readWithSerial(subscription);
    } else {
      this.offer(subscription, { value, requestNumber });
    }
  }

  offer(subscription: Subscription, offer: Offer): void {
    this.unproven.delete(subscription);
    subscription.lostSince = Infinity;
    if (sameValue(subscription.value, offer.value)) {
      return;
    }
    const hasSerial = this.identity.info.serial !== null;
    if (hasSerial && !this.scheduler.proof.coversRequest(offer.requestNumber)) {
      this.holdForProof(subscription, offer);
    } else if (subscription.link && isDoubtfulZero(subscription, offer)) {
      this.checkLink(subscription, subscription.link);
    } else {
      subscription.publish(offer.value, offer.error);
    }
  }

  onProof(): void {
    for (const [subscription, offer] of this.unproven) {
      if (!this.scheduler.proof.coversRequest(offer.requestNumber)) {
        continue;
      }
      // The unit may have been swapped during a silence between the value and the proof, so the value is read anew.
      if (this.scheduler.hasResentSince(offer.requestNumber)) {
        this.unproven.delete(subscription);
        this.upkeep.readWithSerial(subscription);
      } else {
        this.offer(subscription, offer);
      }
    }
  }

  forget(subscription: Subscription): void {
    subscription.linkSeenAtRequest = -Infinity;
    subscription.lostSince = Infinity;
    this.unproven.delete(subscription);
  }

  private holdForProof(subscription: Subscription, offer: Offer): void {
    const { proof, pending } = this.scheduler;
    this.unproven.set(subscription, offer);
    const isChange = subscription.value !== undefined;
    if (isChange) {
      proof.request('urgent-proof', offer.requestNumber);
    } else if (!pending.isSubscribing) {
      // While more is being subscribed, a first value can wait for the proof that follows the last request.
      proof.request('proof', offer.requestNumber);
    }
  }

  /** Reads the link, and if there is one, the value again. */
  private checkLink(subscription: Subscription, link: Subscription): void {
    this.upkeep.readAfresh(link, (result) => {
      if (result.error) {
        this.upkeep.onReadLost(subscription);
      } else if (this.identity.catalog.isLinked(result.value) !== false) {
        subscription.linkSeenAtRequest = this.scheduler.lastRequestNumber;
        this.upkeep.read(subscription);
      }
    });
  }
}

/** Some firmware may show a transmitter that has gone as 0. That is no flat battery, so 0 counts only just after the link was seen. */
function isDoubtfulZero({ spec, linkSeenAtRequest }: Subscription, { value, requestNumber }: Offer): boolean {
  if (value !== 0 || spec?.options) {
    return false;
  }
  const requestsSinceLink = requestNumber - linkSeenAtRequest;
  return requestsSinceLink <= 0 || requestsSinceLink >= LINK_VOUCHES_FOR_REQUESTS;
}
