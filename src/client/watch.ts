import type { Entry } from '../catalog/models';
import type { SscError } from '../protocol/error';
import type { Value } from '../protocol/value';

/** Hears the value each time it becomes known or changes; `error` if the device refuses to give one. */
export type WatchListener = (value: Value, error?: SscError) => void;

/** What is known of one address that somebody listens to, and what is due for it. */
export class Watch {
  readonly listeners = new Set<WatchListener>();
  /** `undefined` while it is not known. */
  value: Value | undefined = undefined;
  error: SscError | undefined = undefined;
  /** The queue's tick when the value was true. */
  tick = 0;
  /** A read went unanswered. */
  silent = false;
  /** The device may hold a subscription, so it needs a cancel. */
  held = false;
  /** Notifications are known to come. */
  working = false;
  notified = false;
  asking = false;
  reading = false;
  alone = false;
  renewed = false;
  refusals = 0;
  askedAt = -Infinity;
  renewAt = Infinity;
  checkAt = Infinity;
  pollAt = Infinity;
  /** Counts values, so that one that was held back can tell that it has been overtaken. */
  version = 0;
  link: Watch | undefined = undefined;
  /** End the watches that this one depends on. */
  readonly releases: (() => void)[] = [];

  constructor(
    readonly address: string,
    readonly entry: Entry | undefined,
  ) {}
}
