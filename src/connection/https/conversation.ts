import type { Catalog } from '../../catalog/catalog';
import { deviceError } from '../../protocol/codes';
import { invalid, type SscError, toSscError } from '../../protocol/error';
import { quote } from '../../protocol/text';
import type { Value } from '../../protocol/value';
import type { CallContext, ReadResult, Reservation, WriteRequest, WriteResult } from '../connection';
import { CALL_MS, LOOKUP_MS, now } from '../timing';
import { nextOrder } from '../write-queues';
import { Explorer } from './explorer';
import { type Field, fieldOf } from './fields';
import type { LineHooks, Pass } from './line';
import { type BodyResult, SITE } from './messages';
import { Mirror } from './mirror';
import { Reads } from './reads';
import type { Scheduler } from './scheduler';
import { SlowLink } from './slow-link';
import { EventStream } from './stream';
import { Watches } from './watches';
import { addressOf, Writes } from './writes';

const BEATS_PER_SEARCH = 5;

export interface ConversationHooks extends LineHooks {
  /** A resource has been read or notified. */
  onBody(resource: string, body: Value): void;
  onOddity(text: string): void;
}

/** All that goes on with one unit under one password, by address. It rests during an outage, and goes on after it. */
export class Conversation {
  readonly watches: Watches;
  readonly explorer: Explorer;
  private readonly reads: Reads;
  private readonly writes: Writes;
  private readonly stream: EventStream;
  private readonly mirror: Mirror;
  private readonly slowLink: SlowLink;
  private beats = 0;

  constructor(
    private readonly catalog: Catalog,
    private readonly scheduler: Scheduler,
    private readonly hooks: ConversationHooks,
  ) {
    this.reads = new Reads(scheduler, {
      awaitsWrite: (resource, order) => this.writes.isAheadOf(resource, order),
      onAsked: (resource) => this.onAsked(resource),
      copyOf: (resource, since) => this.slowLink.copyOf(resource, since),
      waitUntil: () => this.slowLink.readsWaitUntil,
      onPile: (resources, since) => this.slowLink.fetchTogether(resources, since),
    });
    this.writes = new Writes(scheduler, this.reads, (resource, since) => this.slowLink.copyOf(resource, since));
    this.stream = new EventStream(scheduler, hooks, {
      onResource: (resource, body) => this.onNotification(resource, body),
      onLoss: () => this.mirror.reviewSoon(),
      onOddity: (text) => hooks.onOddity(text),
    });
    this.mirror = new Mirror(scheduler, this.stream, this.reads);
    this.slowLink = new SlowLink(catalog, scheduler, this.stream, this.mirror);
    this.explorer = new Explorer(catalog, (resource, context) => this.readResource(resource, context, true));
    this.watches = new Watches(catalog, this.mirror, (address) =>
      this.explorer.locate(address, { order: nextOrder(), deadline: now() + CALL_MS }),
    );
  }

  start(pass: Pass): void {
    const { writes, stream, reads } = this;
    this.scheduler.sources = [writes, stream, reads.urgent, reads.calls, stream.tidying, reads.background];
    this.scheduler.start(pass);
    this.slowLink.review();
    stream.start(pass);
    this.mirror.start();
    this.watches.locateMissing({ evenRefused: true });
  }

  /** Fails all calls, and leaves the scheduler only the request that ends the session. */
  leave(error: SscError): void {
    this.mirror.stop();
    this.watches.forgetValues();
    this.stream.leave();
    this.writes.fail(error);
    this.reads.fail(error);
  }

  /** For an outage. The session is ended after it. */
  stop(error: SscError): void {
    this.leave(error);
    this.stream.stop();
  }

  close(): void {
    this.watches.close();
    this.stream.stop({ forGood: true });
  }

  /** Proves that the unit is there and takes the password, and that its stream still speaks. */
  beat(): void {
    this.beats++;
    this.slowLink.review();
    this.watches.locateMissing({ evenRefused: this.beats % BEATS_PER_SEARCH === 0 });
    if (!this.mirror.beat()) {
      this.reads.read(SITE, { isUrgent: true }, () => {});
    }
  }

  async read(address: string, context: CallContext): Promise<ReadResult> {
    const known = fieldOf(this.catalog, address);
    const field = known ?? (await this.explorer.locate(address, context).catch(toSscError));
    if (field instanceof Error) {
      return { error: field, aboutAddress: field.code === 404 };
    }
    if (field.resources.length === 0) {
      return { error: invalid('This address can only be written.', 'Use set.') };
    }
    const results = await Promise.all(field.resources.map((each) => this.readResource(each, context, !known)));
    const bodies: Value[] = [];
    for (const result of results) {
      if (result.error) {
        return { error: result.error, aboutAddress: result.error.code === 404 };
      }
      bodies.push(result.body);
    }
    return { value: field.read(bodies) };
  }

  write(request: WriteRequest, context: CallContext, done: (result: WriteResult) => void): void {
    const field = this.explorer.known(request.address);
    if (field) {
      this.writeField(request, field, context, done);
      return;
    }
    const covers = (address: string): boolean => address === request.address;
    const release = this.reserve({ order: context.order, until: now() + LOOKUP_MS, covers });
    void this.explorer
      .locate(request.address, context)
      .then(
        (found) => this.writeField(request, found, context, done),
        (error) => done({ error: toSscError(error) }),
      )
      .finally(release);
  }

  /** The queues go by field, and the reservation may name an alias. */
  reserve(reservation: Reservation): () => void {
    const covered = [...this.catalog.specs.keys()].filter((address) => reservation.covers(address));
    const fields = covered.map((address) => this.queueOf(address));
    return this.writes.reserve({
      ...reservation,
      covers: (field) => fields.includes(field) || reservation.covers(field),
    });
  }

  isOvertaken(address: string, order: number): boolean {
    return this.writes.queues.isOvertaken(this.queueOf(address), order);
  }

  cancelCalls(owner: object, error: SscError): void {
    this.writes.fail(error, (context) => context.owner === owner);
    this.reads.fail(error, (context) => context?.owner === owner);
  }

  private queueOf(address: string): string {
    const target = this.explorer.known(address)?.target;
    return target ? addressOf(target) : address;
  }

  private writeField(
    request: WriteRequest,
    field: Field,
    context: CallContext,
    done: (result: WriteResult) => void,
  ): void {
    const { target } = field;
    if (!target) {
      done({ error: deviceError(405, undefined), aboutAddress: true });
    } else if (field.spell(request.value) === null) {
      done({ error: invalid(`${quote(request.value)} is not allowed here.`, 'Write it as this address reads.') });
    } else {
      const isForeign = !this.catalog.specs.has(request.address);
      this.writes.add(request, { field, target, isForeign }, context, done);
    }
  }

  private readResource(resource: string, context: CallContext, isForeign: boolean): Promise<BodyResult> {
    return new Promise((resolve) => this.reads.read(resource, { context, isForeign }, resolve));
  }

  private onAsked(resource: string): (result: BodyResult) => void {
    const tellMirror = this.mirror.onAsked(resource);
    return (result) => {
      if (!result.error) {
        this.hooks.onBody(resource, result.body);
      }
      tellMirror(result);
    };
  }

  private onNotification(resource: string, given: Value): void {
    const body = this.mirror.onNotification(resource, given);
    if (body !== undefined) {
      this.hooks.onBody(resource, body);
      this.writes.onNotification();
      this.reads.review();
    }
  }
}
