import type { Catalog } from '../../catalog/catalog';
import type { Value } from '../../protocol/value';
import { HEARTBEAT_MS, now } from '../timing';
import { fieldOf, muteResourcesOf } from './fields';
import { IDENTITY } from './messages';
import type { Mirror } from './mirror';
import type { Scheduler } from './scheduler';
import type { EventStream } from './stream';

/** Reads that would take longer than this one by one are fetched together. */
const PILE_MS = 600;
const SMALLEST_PILE = 3;

/**
 * One request at a time, four mutes and their reads would outlast a call on a slow link. There the stream is put to work:
 * it keeps copies of the mutes, and brings many resources in the time that it takes to read one or two.
 */
export class SlowLink {
  private release: (() => void) | undefined;

  constructor(
    private readonly catalog: Catalog,
    private readonly scheduler: Scheduler,
    private readonly stream: EventStream,
    private readonly mirror: Mirror,
  ) {}

  /** Has what a command needs streamed, for as long as the link is slow. */
  review(): void {
    if (!this.scheduler.isSlow) {
      this.release?.();
      this.release = undefined;
    } else if (!this.release) {
      const { catalog } = this;
      const linkOf = (channel: number): readonly string[] =>
        fieldOf(catalog, catalog.addressOf('linked', channel) ?? '')?.resources ?? [];
      // The identity is for the heartbeat to take out and add again, so that the others stay in the session.
      this.release = this.keep([IDENTITY, ...muteResourcesOf(catalog), ...catalog.positions.flatMap(linkOf)]);
    }
  }

  /** A copy is as good as a read while the stream carries its changes and the device has just answered. */
  copyOf(resource: string): Value | undefined {
    const { scheduler, stream, mirror } = this;
    const hasJustAnswered = now() - scheduler.lastHeardAt <= scheduler.roundTripMs;
    const addedAt = stream.addedAt(resource);
    const isStreamed = addedAt > -Infinity;
    return scheduler.isSlow && hasJustAnswered && isStreamed ? mirror.bodySince(resource, addedAt) : undefined;
  }

  /** Subscribes to resources for a moment, if there are many that the session lacks. Their first values then answer the reads. */
  fetchTogether(resources: readonly string[]): void {
    const missing = resources.filter((resource) => !this.stream.wants(resource));
    if (missing.length < SMALLEST_PILE || missing.length * this.scheduler.roundTripMs <= PILE_MS) {
      return;
    }
    setTimeout(this.keep(missing), HEARTBEAT_MS).unref();
    this.stream.review();
  }

  /** Gives the function that ends it. */
  private keep(resources: readonly string[]): () => void {
    const holder = {};
    for (const resource of resources) {
      this.mirror.hold(resource, 'kept', holder);
    }
    return () => resources.forEach((resource) => this.mirror.release(resource, holder));
  }
}
