import type { AddressSpec } from '../../catalog/catalog';
import type { SscError } from '../../protocol/error';
import { sameValue, type Value } from '../../protocol/value';
import type { WatchListener } from '../connection';
import type { Read, Subscribe } from './operation';

/**
 * | Stage | When it is due |
 * | --- | --- |
 * | `idle`: the device is away, or the transmitter is off | never |
 * | `wanted` | it is subscribed |
 * | `subscribed` | it is rechecked and renewed, in turn |
 * | `asking`: the request is out | never |
 * | `confirming`: it is granted, and a value should follow | it is read |
 * | `polled` | it is read, and now and then subscribed again |
 */
export type SubscriptionStage = 'idle' | 'wanted' | 'asking' | 'confirming' | 'subscribed' | 'polled';

/** What is known of one address that somebody listens to. */
export class Subscription {
  stage: SubscriptionStage = 'idle';
  dueAt = Infinity;
  listeners: readonly WatchListener[] = [];
  /** `undefined` while it is not known. */
  value: Value | undefined = undefined;
  error: SscError | undefined = undefined;
  /** The number of the last request at the time that a value last came, and that one last came unasked. */
  heardAtRequest = 0;
  notifiedAtRequest = 0;
  /** Likewise, when the link was last seen for the sake of a reading of 0. */
  linkSeenAtRequest = -Infinity;
  /** When it was last subscribed, and for how many seconds that was granted; 0 if the device holds nothing. */
  askedAt = -Infinity;
  lifetime = 0;
  /** Tries that have failed since it last worked. */
  failures = 0;
  /** Since when reads of its value have brought nothing. */
  lostSince = Infinity;
  pendingSubscribe: Subscribe | undefined = undefined;
  pendingRead: Read | undefined = undefined;
  /** The subscription that says whether this address exists now. */
  link: Subscription | undefined = undefined;
  /** Each ends the listening to a subscription that this one depends on. */
  dependencies: readonly (() => void)[] | undefined = undefined;

  constructor(
    readonly address: string,
    readonly spec: AddressSpec | undefined,
  ) {}

  /** Tells the listeners, if it is a change. */
  publish(value: Value, error?: SscError): void {
    if (sameValue(this.value, value)) {
      return;
    }
    this.value = value;
    this.error = error;
    this.linkSeenAtRequest = -Infinity;
    this.tell(value, error);
  }

  /** Tells the listeners that its value is no longer known. */
  expire(error: SscError): void {
    this.value = undefined;
    this.error = undefined;
    this.tell(null, error);
  }

  private tell(value: Value, error: SscError | undefined): void {
    for (const listener of this.listeners) {
      // An earlier listener may have ended a later one.
      if (this.listeners.includes(listener)) {
        listener(value, error);
      }
    }
  }
}
