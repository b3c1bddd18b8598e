import { EventEmitter } from 'node:events';
import { causesOfSilence } from '../catalog/products';
import type { Identity } from '../connection/identity';
import type { Status } from '../connection/info';
import { CALL_MS, now } from '../connection/timing';
import { nextOrder, NO_ANSWER } from '../connection/udp/operation';
import type { UdpConnection } from '../connection/udp/udp-connection';
import { parseVia } from '../discovery/mdns-sockets';
import { type Endpoint, formatEndpoint, parseEndpoint, parseSerial } from '../protocol/endpoint';
import { revise, sscError, type SscError, textOf, toSscError, withContext } from '../protocol/error';
import { AddressResolver } from './address-resolver';
import { Call } from './call';
import { type Hear, PatternSubscription } from './pattern-subscription';
import { shield } from './shield';
import type { ConnectOptions } from './types';

/** For one address, across all devices of the process that name it. */
const MAX_WAITING = { calls: 1000, addresses: 5000 };
const loads = new Map<string, { calls: number; addresses: number }>();

/** What a venue adds to a call: its place among the commands, its deadline, and the serial of its scope. */
export interface CallOverrides {
  order?: number;
  deadline?: number;
  serial?: string;
}

/** Whether and where a device answers, what waits for it to, and how its errors name it. */
export class Session extends EventEmitter {
  status: Status = 'connecting';
  closed = false;
  /** What the device said when it last answered. It stays through an outage. */
  identity: Identity | undefined;
  /** The host and port that were given. */
  readonly endpoint: Endpoint;
  protected readonly route: AddressResolver;
  private readonly givenName: string | undefined;
  private readonly key: string;
  private readonly waiters = new Set<(connection?: UdpConnection) => void>();
  private readonly subscribers = new Set<PatternSubscription>();
  private closing: Promise<void> | undefined;

  constructor(
    options: ConnectOptions,
    mayFollow: () => boolean,
    private readonly formerName?: string | null,
  ) {
    super();
    this.setMaxListeners(0);
    this.endpoint = parseEndpoint(options.host, options.port);
    this.key = formatEndpoint(this.endpoint);
    this.givenName = typeof options.name === 'string' ? options.name.trim() || undefined : undefined;
    this.route = new AddressResolver(
      { endpoint: this.endpoint, serial: parseSerial(options.serial), via: parseVia(options.discoverVia), mayFollow },
      {
        changed: () => this.changed(),
        warned: (message, serious) => this.announce('warning', `${this.description}: ${message}`, serious),
      },
    );
  }

  /** The user's name for the device, else its own, else its host. */
  get label(): string {
    return this.givenName ?? (this.identity ? this.identity.info.name : this.formerName) ?? this.key;
  }

  /** Its name and host, and where it has been followed to, if anywhere. */
  get description(): string {
    const moved = this.movedTo && `, now at ${formatEndpoint(this.movedTo)}`;
    return this.label === this.key && !moved ? this.key : `${this.label} (${this.key}${moved ?? ''})`;
  }

  get serial(): string | null {
    return this.route.serial ?? this.identity?.info.serial ?? null;
  }

  /** The IP address and port at which the device answers now. */
  get location(): Endpoint | undefined {
    return this.route.usable?.endpoint;
  }

  /** Set if it was found by its serial, at another address than the given one. */
  get movedTo(): Endpoint | undefined {
    return this.route.followed ? this.location : undefined;
  }

  /** The serial of another unit that answers in its place. */
  get otherSerial(): string | undefined {
    return this.route.impostor;
  }

  /** Why the device is not online, and what to do about it. */
  get offlineError(): SscError {
    const { impostor, problem, serial } = this.route;
    if (this.closed) {
      return sscError('closed', 'the connection is closed.', 'Connect again to use the device.');
    }
    if (impostor) {
      return sscError(
        'mismatch',
        `the unit at this address has serial ${impostor}, not ${serial}.`,
        'Correct the host, or the serial if the unit was replaced.',
      );
    }
    if (this.status === 'standby') {
      return sscError('timeout', 'the device is in standby.', 'Wake it first.');
    }
    if (problem) {
      return withContext(NO_ANSWER.reason, problem);
    }
    const causes = causesOfSilence(this.identity?.catalog.family);
    return revise(NO_ANSWER, {
      remedy: [NO_ANSWER.remedy, ...causes].join(' '),
      summary: [`${this.description} does not answer.`, ...causes].join(' '),
    });
  }

  /** Offers another IP address at which the device has been seen. */
  addCandidate(endpoint: Endpoint): void {
    this.route.sight(endpoint);
  }

  /** Whether its serial may be followed has changed. */
  reconsider(): void {
    this.route.reconsider();
  }

  /** Unlike `subscribe`, this repeats a value that is confirmed after an outage. */
  watch(target: string, hear: Hear, fail?: (error: SscError) => void): () => void {
    const subscriber = new PatternSubscription(target, hear, fail);
    this.subscribers.add(subscriber);
    this.attach([subscriber]);
    return () => {
      this.subscribers.delete(subscriber);
      subscriber.detach();
    };
  }

  disconnect(): Promise<void> {
    if (!this.closing) {
      this.closed = true;
      this.route.connection?.scheduler.fail(this.offlineError, ({ terms }) => terms?.owner === this);
      for (const waiter of this.waiters) {
        waiter();
      }
      for (const subscriber of this.subscribers) {
        subscriber.detach();
      }
      this.subscribers.clear();
      this.closing = this.route.close();
      this.status = 'closed';
      this.announce('status', 'closed');
    }
    return this.closing;
  }

  /** Gives an error the device's name and the address. */
  explain(cause: unknown, address?: string): SscError {
    const error = toSscError(cause);
    if (textOf(error).subject !== undefined) {
      return error;
    }
    const explained = error.code === 'timeout' || (error.code === 'closed' && this.closed) ? this.offlineError : error;
    const subject = address ? `${this.description} ${address}` : this.description;
    return revise(error, { ...textOf(explained), subject }, address ? { address } : {});
  }

  /**
   * Runs `action` as soon as the device answers, unless the time is up by then. Errors get `subject` in their message.
   * `action` calls `count` before it asks for several addresses, which throws if too many are waiting.
   */
  protected call<T>(
    subject: string | undefined,
    errand: CallOverrides | undefined,
    action: (call: Call, count: (addresses: number) => void) => Promise<T> | T,
  ): Promise<T> {
    const { key } = this;
    const load = loads.get(key) ?? { calls: 0, addresses: 0 };
    let counted = 0;
    const count = (addresses: number): void => {
      if (load.calls > MAX_WAITING.calls || load.addresses + addresses > MAX_WAITING.addresses) {
        throw sscError('busy', `${load.calls - 1} calls are already waiting.`, 'Send fewer, or subscribe instead.');
      }
      load.addresses += addresses;
      counted += addresses;
    };
    const settled = (): void => {
      load.addresses -= counted;
      if (--load.calls === 0) {
        loads.delete(key);
      }
    };
    if (load.calls++ === 0) {
      loads.set(key, load);
    }
    const terms = {
      order: errand?.order ?? nextOrder(),
      deadline: errand?.deadline ?? now() + CALL_MS,
      serial: errand?.serial ?? this.route.serial,
      owner: this,
    };
    return new Promise<T>((resolve, reject) => {
      const fail = (error: unknown): void => {
        settled();
        reject(this.explain(error, subject));
      };
      const succeed = (result: T): void => {
        settled();
        resolve(result);
      };
      const run = (connection?: UdpConnection): void => {
        try {
          if (!connection) {
            throw this.offlineError;
          }
          Promise.resolve(action(new Call(connection, terms), count)).then(succeed, fail);
        } catch (error) {
          fail(error);
        }
      };
      try {
        if (!this.closed) {
          count(0);
        }
      } catch (error) {
        return fail(error);
      }
      this.whenUsable(terms.deadline, run);
    });
  }

  /** Calls `go` with the connection, or with nothing if there will be none in time. Calls that are already waiting go first. */
  private whenUsable(deadline: number, go: (connection?: UdpConnection) => void): void {
    const { usable } = this.route;
    if (usable && this.waiters.size === 0 && this.identity === usable.identity) {
      return go(usable);
    }
    if (this.closed || this.route.impostor) {
      return go();
    }
    const waiter = (connection?: UdpConnection): void => {
      clearTimeout(timer);
      if (this.waiters.delete(waiter)) {
        go(connection);
      }
    };
    const timer = setTimeout(waiter, Math.max(0, deadline - now()));
    this.waiters.add(waiter);
    this.route.hurry();
  }

  private attach(subscribers: Iterable<PatternSubscription>): void {
    const connection = this.route.usable;
    if (!connection?.watches) {
      return;
    }
    const startCall = (): Call =>
      new Call(connection, { order: 0, deadline: now() + CALL_MS, serial: this.route.serial, owner: this });
    for (const subscriber of subscribers) {
      subscriber.attach(connection.watches, startCall);
    }
  }

  private changed(): void {
    const { usable, impostor, status } = this.route;
    if (usable) {
      this.identity = usable.identity;
    }
    this.attach(this.subscribers);
    if (usable || impostor) {
      for (const waiter of this.waiters) {
        waiter(usable);
      }
    }
    if (this.closed) {
      return;
    }
    const news = status !== this.status;
    this.status = status;
    // For a venue, which also cares about a new name, location or impostor.
    this.announce('change');
    if (news && !this.closed) {
      this.announce('status', status);
    }
  }

  private announce(event: 'status' | 'warning' | 'change', argument?: string, serious?: boolean): void {
    for (const listener of this.rawListeners(event)) {
      shield(() => (listener as (...all: unknown[]) => unknown)(argument, ...(serious ? [true] : [])), undefined);
    }
  }
}
