import type { AddressSpec } from '../../catalog/catalog';
import type { SscError } from '../../protocol/error';
import type { Value } from '../../protocol/value';
import type { Read, Subscribe } from './operation';

/** Hears the value each time it becomes known or changes; `error` if the device refuses to give one. */
export type WatchListener = (value: Value, error?: SscError) => void;

/**
 * | State | When it is due |
 * | --- | --- |
 * | `idle`: the device is away, or the transmitter is off | never |
 * | `wanted`, `subscribed` | it is subscribed, or renewed |
 * | `asking`: the request is out | never |
 * | `confirming`: it is granted, and a value should follow | it is read |
 * | `polled` | it is read, and now and then subscribed again |
 */
export type WatchState = 'idle' | 'wanted' | 'asking' | 'confirming' | 'subscribed' | 'polled';

/** What is known of one address that somebody listens to. */
export class Subscription {
  state: WatchState = 'idle';
  dueAt = Infinity;
  listeners: readonly WatchListener[] = [];
  /** `undefined` while it is not known. */
  value: Value | undefined = undefined;
  error: SscError | undefined = undefined;
  /** The scheduler's tick when a value last came, and when one last came unasked. */
  heardAt = 0;
  notifiedAt = 0;
  /** When it was last subscribed, and for how long that was granted; 0 if the device holds nothing. */
  askedAt = -Infinity;
  lifetime = 0;
  /** Tries that have failed since it last worked. */
  failures = 0;
  /** The tick at which the link was last seen, for a reading of 0. */
  zeroFrom = -Infinity;
  subscribing: Subscribe | undefined = undefined;
  reading: Read | undefined = undefined;
  /** The watch that says whether this address exists now. */
  link: Subscription | undefined = undefined;
  /** Ends the watches that this one depends on. */
  release: (() => void) | undefined = undefined;

  constructor(
    readonly address: string,
    readonly entry: AddressSpec | undefined,
  ) {}
}
