import { LOCATION, NAME, VERSION } from '../../catalog/common';
import type { Limits, Schema } from '../../protocol/description';
import type { Endpoint } from '../../protocol/endpoint';
import type { SscError } from '../../protocol/error';
import type { Value } from '../../protocol/value';
import type {
  CallContext,
  Connection,
  Lock,
  ReadResult,
  Reservation,
  WatchListener,
  WriteRequest,
  WriteResult,
} from '../connection';
import { CLOSED, NO_ANSWER } from '../errors';
import { type Identity, isSameUnit, updateIdentity } from '../identity';
import type { Status } from '../info';
import { now } from '../timing';
import type { TracedMessage } from '../trace';
import type { Users } from '../users';
import { Conversation, type ConversationHooks } from './conversation';
import { type Admission, Entrance } from './entrance';
import { fieldOf } from './fields';
import { Line, type Pass } from './line';
import { Liveness, type LivenessHooks } from './liveness';
import { Scheduler } from './scheduler';

const ODDITY_WARNING_EVERY_MS = 60_000;
/** How long a device has to end its session, on a fast link. */
const GOODBYE_MS = 150;

/** SSCv2: REST over HTTPS, with server-sent events. It joins the sockets, the liveness and the conversation of one address. */
export class HttpsConnection implements Connection, ConversationHooks, LivenessHooks {
  identity: Identity | undefined;
  generation = 0;
  private readonly line = new Line(this);
  private readonly entrance: Entrance;
  private readonly scheduler: Scheduler;
  private readonly liveness: Liveness;
  /** That with the unit which was online last, and the password that it took. */
  private last: { conversation: Conversation; pass: Pass } | undefined;
  private tapListener: ((text: string) => void) | undefined;
  private oddityWarnedAt = -Infinity;

  constructor(
    readonly endpoint: Endpoint,
    private readonly users: Users,
    predecessorClosed: Promise<void> | undefined,
  ) {
    this.entrance = new Entrance(this.line, users);
    this.scheduler = new Scheduler(this.line, {
      onOtherUnit: (unit) => this.liveness.onOtherUnit(unit),
      onRefusal: (refusal) => this.liveness.onRefusal(refusal),
    });
    this.liveness = new Liveness(this.entrance, this.scheduler, users, this, predecessorClosed);
    users.onReview = () => this.liveness.onUsersChanged();
  }

  get status(): Status {
    return this.liveness.status;
  }

  get isIdentified(): boolean {
    return this.status === 'online';
  }

  get lock(): Lock | undefined {
    return this.entrance.gate;
  }

  get problem(): SscError | undefined {
    return this.liveness.problem;
  }

  get roundTripMs(): number {
    return this.scheduler.roundTripMs;
  }

  get watchCount(): number {
    return this.last?.conversation.watches.size ?? 0;
  }

  probeNow(): void {
    this.liveness.probeNow();
  }

  /** No model of SSCv2 has a standby. */
  expectWakeUp(): void {
    this.probeNow();
  }

  async read(address: string, context: CallContext): Promise<ReadResult> {
    return this.online?.read(address, context) ?? { error: NO_ANSWER };
  }

  async schema(branch: string, context: CallContext): Promise<Schema> {
    return this.online?.explorer.schema(branch, context) ?? Promise.reject(NO_ANSWER);
  }

  async limits(address: string, context: CallContext): Promise<Limits> {
    return this.online?.explorer.limits(address, context) ?? Promise.reject(NO_ANSWER);
  }

  write(request: WriteRequest, context: CallContext, done: (result: WriteResult) => void): void {
    if (this.online) {
      this.online.write(request, context, done);
    } else {
      done({ error: NO_ANSWER });
    }
  }

  reserve(reservation: Reservation): () => void {
    return this.last?.conversation.reserve(reservation) ?? (() => {});
  }

  isOvertaken(address: string, order: number): boolean {
    return this.last?.conversation.isOvertaken(address, order) ?? false;
  }

  cancelCalls(owner: object, error: SscError): void {
    this.last?.conversation.cancelCalls(owner, error);
  }

  watch(address: string, listener: WatchListener): () => void {
    return this.last?.conversation.watches.watch(address, listener) ?? (() => {});
  }

  tap(listener: (text: string) => void): void {
    this.tapListener = listener;
  }

  /** Gives the device its session back. It waits a moment for a device that answers, and not at all for one that is away. */
  async close(): Promise<void> {
    const { online, scheduler } = this;
    this.liveness.close();
    if (online) {
      online.leave(CLOSED);
      await scheduler.untilIdle(GOODBYE_MS + 3 * this.roundTripMs);
    }
    await scheduler.stop();
    this.last?.conversation.close();
    // A password that is being tried is not cut off. Its refusal would be missed, and the next deploy would send it again.
    void Promise.resolve(this.entrance.trial).then(() => this.line.hangUp({ forGood: true }));
  }

  private get online(): Conversation | undefined {
    return this.status === 'online' ? this.last?.conversation : undefined;
  }

  // What the liveness, the sockets and the conversation call.

  onOnline({ identity, pass }: Admission): void {
    const { identity: former, last } = this;
    // Under another certificate or password, the users are others too.
    const goesOn =
      former !== undefined &&
      isSameUnit(former, identity) &&
      former.fingerprint === identity.fingerprint &&
      pass.password.equals(last?.pass.password);
    if (!goesOn || !last) {
      last?.conversation.close();
      this.last = { conversation: new Conversation(identity.catalog, this.scheduler, this), pass };
      this.generation++;
    }
    this.identity = identity;
    this.last?.conversation.start(pass);
  }

  onNoLongerOnline(error: SscError): void {
    this.last?.conversation.stop(error);
  }

  onBeat(): void {
    this.online?.beat();
  }

  onChange(): void {
    this.users.changed();
  }

  get isTraced(): boolean {
    return this.users.isTraced;
  }

  trace(direction: TracedMessage['direction'], text: string): void {
    this.users.trace(this, direction, text);
  }

  onBody(resource: string, body: Value): void {
    this.tapListener?.(JSON.stringify({ [resource]: body }));
    const { identity } = this;
    for (const address of identity ? [NAME, LOCATION, VERSION] : []) {
      const field = identity && fieldOf(identity.catalog, address);
      if (identity && field?.resources[0] === resource && updateIdentity(identity, address, field.read([body]))) {
        queueMicrotask(() => this.users.changed());
      }
    }
  }

  onOddity(text: string): void {
    if (now() - this.oddityWarnedAt >= ODDITY_WARNING_EVERY_MS) {
      this.oddityWarnedAt = now();
      this.users.warn({ kind: 'malformed-reply', text });
    }
  }
}
