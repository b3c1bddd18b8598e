import { EventEmitter } from 'node:events';
import { causesOfSilence } from '../catalog/products';
import type { Connection, Warning } from '../connection/connection';
import type { Presented } from '../connection/credentials';
import { CLOSED, HOST_TOO_BUSY, NO_ANSWER, otherUnitError } from '../connection/errors';
import type { Identity } from '../connection/identity';
import type { DeviceInfo, Status } from '../connection/info';
import { stalledSince } from '../connection/stalls';
import { CALL_MS, now } from '../connection/timing';
import { nextOrder } from '../connection/write-queues';
import { parseVia } from '../discovery/mdns-sockets';
import { type Endpoint, formatEndpoint, parseEndpointIn, parseSerial } from '../protocol/endpoint';
import {
  type AccessProblem,
  detailsOf,
  isPasswordRefusal,
  revise,
  sscError,
  type SscError,
  textOf,
  toSscError,
  withContext,
} from '../protocol/error';
import { AddressResolver } from './address-resolver';
import { BacklogShare } from './backlog';
import { Call, type CallOverrides, type OwnedContext } from './call';
import { credentialsOf, type DeviceOptions, type DeviceOwner } from './options';
import { PatternSubscription, type ValueListener } from './pattern-subscription';
import { shield } from './shield';
import type { DeviceEvents } from './types';

/** Gets the connection, or nothing if there will be none in time. */
type Waiter = (connection?: Connection) => void;

/** One user's hold on a device: whether and where it answers, what waits for it to, and how its errors name it. */
export class Session extends EventEmitter {
  status: Status = 'connecting';
  closed = false;
  /** What the device said when it last answered. It stays through an outage. */
  identity: Identity | undefined;
  /** The host and port that were given. */
  readonly endpoint: Endpoint;
  protected readonly resolver: AddressResolver;
  private readonly givenName: string | undefined;
  private readonly hostAndPort: string;
  private readonly waiters = new Set<Waiter>();
  private readonly subscriptions = new Set<PatternSubscription>();
  private closing: Promise<void> | undefined;

  constructor(
    options: DeviceOptions,
    protected readonly owner: DeviceOwner | undefined,
  ) {
    super();
    this.setMaxListeners(0);
    this.endpoint = parseEndpointIn(options);
    this.hostAndPort = formatEndpoint(this.endpoint);
    const name = typeof options.name === 'string' ? options.name.trim() : '';
    this.givenName = name || undefined;
    const serial = parseSerial(options.serial);
    this.resolver = new AddressResolver({
      endpoint: this.endpoint,
      serial,
      credentials: credentialsOf(options, this.endpoint, serial, owner),
      lastUnit: () => this.identity?.info ?? owner?.former,
      name: this.givenName,
      tracer: owner?.tracer,
      via: parseVia(options.discoverVia),
      mayFollow: () => owner?.mayFollow() ?? true,
      changed: () => this.onChange(),
      warned: (warning) => this.onWarning(warning),
    });
  }

  /** The user's name for the device, else its own, else its host. */
  get label(): string {
    const ownName = this.identity ? this.identity.info.name : this.owner?.former?.name;
    return this.givenName ?? ownName ?? this.hostAndPort;
  }

  /** Its name and host, and where it has been followed to, if anywhere. */
  get description(): string {
    const { label, hostAndPort, movedTo } = this;
    if (movedTo) {
      return `${label} (${hostAndPort}, now at ${formatEndpoint(movedTo)})`;
    }
    return label === hostAndPort ? label : `${label} (${hostAndPort})`;
  }

  get serial(): string | null {
    return this.resolver.serial ?? this.identity?.info.serial ?? null;
  }

  /** The IP address and port at which the device answers now. */
  get answersAt(): Endpoint | undefined {
    return this.resolver.usable?.endpoint;
  }

  /** Nothing unless it is online. */
  get roundTripMs(): number | undefined {
    return this.resolver.usable?.roundTripMs;
  }

  /** Set if it was found by its serial, at another address than the given one. */
  get movedTo(): Endpoint | undefined {
    return this.resolver.hasFollowed ? this.answersAt : undefined;
  }

  /** The serial of another unit that answers in its place. */
  get otherSerial(): string | undefined {
    return this.resolver.otherSerial;
  }

  /** What the device says of itself while it answers, and wants another password or has another certificate. */
  get lockedUnit(): DeviceInfo | undefined {
    return this.resolver.locked?.lock.info;
  }

  /** The unit of SSCv2 whose certificate has been trusted with the password, whether it has taken that or not. */
  get trustedUnit(): Presented | undefined {
    const { usable, locked } = this.resolver;
    if (usable) {
      return usable.lock?.unit;
    }
    const kind = locked && textOf(locked.refusal).access?.kind;
    return isPasswordRefusal(kind) ? locked?.lock.unit : undefined;
  }

  /** What a person can do about its password, its certificate or its protocol, if that is why it is not online. */
  get access(): AccessProblem | undefined {
    const problem = this.status === 'online' || this.otherSerial ? undefined : this.resolver.problem;
    return problem && textOf(problem).access;
  }

  /** Why the device is not online, and what to do about it. */
  get offlineError(): SscError {
    const { otherSerial, problem, serial } = this.resolver;
    if (this.closed) {
      return revise(CLOSED, { remedy: 'Connect again to use the device.' });
    }
    if (otherSerial) {
      return revise(otherUnitError(otherSerial, serial), {
        remedy: 'Correct the host, or the serial if the unit was replaced.',
      });
    }
    if (this.status === 'standby') {
      return sscError('timeout', 'the device is in standby.', 'Wake it first.');
    }
    if (problem) {
      // A transport may know of a cause that is no silence at all.
      const isSilence = problem.code === 'timeout' && !textOf(problem).deviceAnswers;
      return isSilence ? withContext(NO_ANSWER.reason, problem) : problem;
    }
    const causes = causesOfSilence(this.endpoint.host, this.identity?.catalog.family);
    return revise(NO_ANSWER, {
      remedy: [NO_ANSWER.remedy, ...causes].join(' '),
      summary: [`${this.description} does not answer.`, ...causes].join(' '),
    });
  }

  /** Offers another IP address at which the device has been seen. */
  addCandidate(endpoint: Endpoint): void {
    this.resolver.addCandidate(endpoint);
  }

  /** Whether its serial may be followed has changed. */
  reconsiderFollowing(): void {
    this.resolver.reconsiderFollowing();
  }

  /** Unlike `subscribe`, this repeats a value that is confirmed after an outage. */
  watch(requested: string, onValue: ValueListener, onError?: (error: SscError) => void): () => void {
    const subscription = new PatternSubscription(requested, onValue, onError);
    this.subscriptions.add(subscription);
    this.attach([subscription]);
    return () => {
      this.subscriptions.delete(subscription);
      subscription.detach();
    };
  }

  disconnect(): Promise<void> {
    if (this.closing) {
      return this.closing;
    }
    this.closed = true;
    this.resolver.connection?.cancelCalls(this, CLOSED);
    for (const waiter of this.waiters) {
      waiter();
    }
    for (const subscription of this.subscriptions) {
      subscription.detach();
    }
    this.subscriptions.clear();
    this.closing = this.resolver.close();
    this.status = 'closed';
    this.announce('status', 'closed');
    return this.closing;
  }

  /** Gives an error the device's name and the address, and for a silence what is known of its cause. */
  explain(cause: unknown, address?: string): SscError {
    const error = toSscError(cause);
    const isExplained = textOf(error).subject !== undefined;
    if (isExplained) {
      return error;
    }
    const absence = this.isAboutAbsence(error) ? this.offlineError : undefined;
    const text = absence ? { deviceAnswers: false, ...textOf(absence) } : textOf(error);
    const withCode = absence && text.access ? absence : error;
    if (!address) {
      return revise(withCode, { ...text, subject: this.description });
    }
    return revise(withCode, { ...text, subject: `${this.description} ${address}` }, { address });
  }

  /** Runs `action` as soon as the device answers, unless the time is up by then. Errors get `address` in their message. */
  protected call<T>(
    address: string | undefined,
    overrides: CallOverrides,
    action: (call: Call, share: BacklogShare) => Promise<T> | T,
  ): Promise<T> {
    const startedAt = now();
    return this.callUnexplained(overrides, action).catch((error: unknown) => {
      throw this.explainFailedCall(error, address, startedAt);
    });
  }

  /** Likewise, but leaves errors as they are. */
  protected callUnexplained<T>(
    overrides: CallOverrides,
    action: (call: Call, share: BacklogShare) => Promise<T> | T,
  ): Promise<T> {
    const context = this.newContext(overrides);
    const share = new BacklogShare(this.hostAndPort);
    return new Promise<T>((resolve, reject) => {
      const succeed = (result: T): void => {
        share.release();
        resolve(result);
      };
      const fail = (error: unknown): void => {
        share.release();
        reject(toSscError(error));
      };
      const run: Waiter = (connection) => {
        try {
          if (!connection) {
            throw this.offlineError;
          }
          const result = action(new Call(connection, context), share);
          Promise.resolve(result).then(succeed, fail);
        } catch (error) {
          fail(error);
        }
      };
      try {
        if (!this.closed) {
          share.assertHasSpace();
        }
      } catch (error) {
        fail(error);
        return;
      }
      this.whenUsable(context.deadline, run);
    });
  }

  /** Something answers that may not be used, so a call need not wait. */
  private get isTurnedAway(): boolean {
    return this.otherSerial !== undefined || this.resolver.locked !== undefined;
  }

  /** A device gets no blame for a silence that this process has not sat through. */
  protected explainFailedCall(cause: unknown, address: string | undefined, startedAt: number): SscError {
    const error = this.explain(cause, address);
    const mayBeThere = this.status === 'online' || this.status === 'connecting';
    const wasStalled = stalledSince(startedAt) > (now() - startedAt) / 2;
    if (error.code !== 'timeout' || !mayBeThere || !wasStalled) {
      return error;
    }
    const { subject, note } = textOf(error);
    return revise(HOST_TOO_BUSY, { subject, note }, detailsOf(error));
  }

  /** Whether `offlineError` says more than this error does. */
  private isAboutAbsence(error: SscError): boolean {
    if (error.code === 'closed') {
      return this.closed;
    }
    const deviceAnswers = textOf(error).deviceAnswers && this.status === 'online';
    return error.code === 'timeout' && !deviceAnswers;
  }

  private newContext({ order, deadline, serial }: CallOverrides): OwnedContext {
    return {
      order: order ?? nextOrder(),
      deadline: deadline ?? now() + CALL_MS,
      serial: serial ?? this.resolver.serial,
      owner: this,
    };
  }

  private whenUsable(deadline: number, run: Waiter): void {
    const { usable } = this.resolver;
    // Calls that are already waiting go first, and they do once this session has heard who is there.
    const mayRunNow = usable && this.waiters.size === 0 && this.identity === usable.identity;
    if (mayRunNow) {
      run(usable);
    } else if (this.closed || this.isTurnedAway) {
      run();
    } else {
      this.wait(deadline, run);
    }
  }

  private wait(deadline: number, run: Waiter): void {
    const waiter: Waiter = (connection) => {
      clearTimeout(timer);
      this.waiters.delete(waiter);
      run(connection);
    };
    const timer = setTimeout(waiter, Math.max(0, deadline - now()));
    this.waiters.add(waiter);
    this.resolver.probeNow();
  }

  private attach(subscriptions: Iterable<PatternSubscription>): void {
    const connection = this.resolver.usable;
    if (!connection || connection.generation === 0) {
      return;
    }
    const startCall = (): Call => new Call(connection, this.newContext({}));
    for (const subscription of subscriptions) {
      subscription.attach(connection, startCall);
    }
  }

  private onChange(): void {
    const { usable, status } = this.resolver;
    if (usable) {
      this.identity = usable.identity;
    }
    this.attach(this.subscriptions);
    if (usable || this.isTurnedAway) {
      for (const waiter of this.waiters) {
        waiter(usable);
      }
    }
    if (this.closed) {
      return;
    }
    const isNewStatus = status !== this.status;
    this.status = status;
    shield(() => this.owner?.changed(), undefined);
    // The owner may have closed the device meanwhile.
    if (isNewStatus && !this.closed) {
      this.announce('status', status);
    }
  }

  private onWarning({ kind, text }: Warning): void {
    const line = `${this.description}: ${text}`;
    this.owner?.warned({ kind, text: line });
    this.announce('warning', line);
  }

  private announce<E extends keyof DeviceEvents>(event: E, argument: DeviceEvents[E]): void {
    for (const listener of this.rawListeners(event)) {
      shield(listener as (argument: unknown) => unknown, argument);
    }
  }
}
