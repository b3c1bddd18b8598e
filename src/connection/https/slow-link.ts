import type { Catalog } from '../../catalog/catalog';
import type { Value } from '../../protocol/value';
import { HEARTBEAT_MS, JUST_NOW_MS, now } from '../timing';
import { fieldOf, muteResourcesOf } from './fields';
import { FIRMWARE, IDENTITY, SITE } from './messages';
import type { Mirror } from './mirror';
import type { Scheduler } from './scheduler';
import type { EventStream } from './stream';

/** Reads that would take longer than this one by one are fetched together. */
const PILE_MS = 600;
const SMALLEST_PILE = 3;
/** Small resources that every model has. */
const SPARES = ['/api/ssc/version', FIRMWARE, '/api/device/identification', SITE];

/**
 * One request at a time, four mutes and their reads would outlast a call on a slow link. There the stream is put to work:
 * it keeps copies of the mutes, and brings many resources in the time that it takes to read one or two.
 */
export class SlowLink {
  private release: (() => void) | undefined;
  private fetchedAt = -Infinity;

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

  /** A stream may fall silent at any time. So a copy is as good as a read only if the stream has spoken `since` then. */
  copyOf(resource: string, since: number): Value | undefined {
    const { scheduler, stream, mirror } = this;
    const addedAt = stream.addedAt(resource);
    const isStreamed = addedAt > -Infinity && stream.heardAt >= since;
    return scheduler.isSlow && isStreamed ? mirror.bodySince(resource, addedAt) : undefined;
  }

  /** The values of what was just added may spare the reads that are waiting, so none is sent before this moment. */
  get readsWaitUntil(): number {
    return this.scheduler.isSlow ? this.stream.extendedAt + JUST_NOW_MS : -Infinity;
  }

  /** If many resources are waited for, subscribes for a moment to those that the session lacks. The copies then answer the reads. */
  fetchTogether(resources: readonly string[], since: number): void {
    if (resources.length < SMALLEST_PILE || resources.length * this.scheduler.roundTripMs <= PILE_MS) {
      return;
    }
    const missing = resources.filter((resource) => !this.stream.wants(resource));
    if (missing.length > 0) {
      this.fetch(missing, HEARTBEAT_MS);
    } else if (this.stream.heardAt < since) {
      this.makeStreamSpeak();
    }
  }

  /** A resource that is added is sent at once. That takes one request, where a renewal takes two. */
  private makeStreamSpeak(): void {
    const { stream, fetchedAt } = this;
    const isAboutToSpeak = fetchedAt > stream.heardAt && now() - fetchedAt < stream.echoMs;
    if (isAboutToSpeak) {
      return;
    }
    const spare = SPARES.find((resource) => !stream.wants(resource) && stream.addedAt(resource) === -Infinity);
    if (!spare) {
      stream.renewAtOnce(IDENTITY);
    }
    this.fetch(spare ? [spare] : [], stream.echoMs);
  }

  private fetch(resources: readonly string[], keepMs: number): void {
    this.fetchedAt = now();
    setTimeout(this.keep(resources), keepMs).unref();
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
