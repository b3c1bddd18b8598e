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
  private releases: (() => void)[] = [];

  constructor(
    private readonly catalog: Catalog,
    private readonly scheduler: Scheduler,
    private readonly stream: EventStream,
    private readonly mirror: Mirror,
  ) {}

  /** Has what a command needs streamed, for as long as the link is slow. */
  review(): void {
    if (!this.scheduler.isSlow) {
      this.releases.splice(0).forEach((release) => release());
    } else if (this.releases.length === 0) {
      const { catalog, mirror } = this;
      const links = catalog.positions.flatMap(
        (channel) => fieldOf(catalog, catalog.addressOf('linked', channel) ?? '')?.resources ?? [],
      );
      // The first is for the heartbeat to take out and add again, so that the others stay in the session.
      const resources = new Set([IDENTITY, ...muteResourcesOf(catalog), ...links]);
      this.releases = [...resources].map((resource) => mirror.hold(resource, 'kept', () => {}).release);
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
    const holds = missing.map((resource) => this.mirror.hold(resource, 'kept', () => {}));
    setTimeout(() => holds.forEach(({ release }) => release()), HEARTBEAT_MS).unref();
    this.stream.review();
  }
}
