import { EventEmitter } from 'node:events';
import { type Endpoint, formatEndpoint, parseEndpoint, parseSerial } from '../protocol/endpoint';
import { SscError } from '../protocol/error';
import { messageOf } from '../protocol/text';
import { Call } from './call';
import type { Connection } from './connection';
import type { Identity } from './identity';
import { nextOrder } from './job';
import { keyOf } from './pool';
import { type Follow, Route } from './route';
import { shield } from './shield';
import { type Hear, Subscriber } from './subscriber';
import { CALL_MS, now } from './timing';
import type { DeviceEvents, DeviceOptions, Status } from './types';

const MAX_WAITING = 1000;

// Calls that have not settled, by device, across all handles.
const load = new Map<string, number>();

const explained = new WeakSet<SscError>();

/** Marks an error whose message names its device already. */
export function alreadyExplained(error: SscError): SscError {
  explained.add(error);
  return error;
}

interface Waiter {
  go(connection: Connection): void;
  fail(error: SscError): void;
}

/** One user's hold on a device: its status, its calls while they wait for an answer, and its subscribers. */
export class Handle extends EventEmitter {
  status: Status = 'connecting';
  closed = false;
  /** What the device said when it last answered. It stays through an outage. */
  identity: Identity | undefined;
  protected readonly route: Route;
  private readonly givenName: string | undefined;
  private readonly key: string;
  private readonly waiters = new Set<Waiter>();
  private readonly subscribers = new Set<Subscriber>();
  private closing: Promise<void> | undefined;

  constructor(options: DeviceOptions, follow?: Follow) {
    super();
    this.setMaxListeners(0);
    const endpoint = parseEndpoint(options.host, options.port);
    this.key = keyOf(endpoint.host, endpoint.port);
    this.givenName = typeof options.name === 'string' ? options.name.trim() || undefined : undefined;
    this.route = new Route(endpoint, parseSerial(options.serial), follow, {
      changed: () => this.changed(),
      warned: (message) => this.announce('warning', `${this.description}: ${message}`),
    });
  }

  /** The user's name for the device, else its own, else its host. */
  get label(): string {
    return this.givenName ?? this.identity?.info.name ?? formatEndpoint(this.route.endpoint);
  }

  get description(): string {
    const place = formatEndpoint(this.route.endpoint);
    return this.label === place ? place : `${this.label} (${place})`;
  }

  get serial(): string | null {
    return this.route.serial ?? this.identity?.info.serial ?? null;
  }

  /** The IP address and port at which the device answers now. */
  get location(): Endpoint | undefined {
    const connection = this.route.usable;
    return connection && { host: connection.ip, port: connection.port };
  }

  /** Why the device is not online, and what to do about it. */
  get trouble(): SscError {
    const { impostor, problem, serial } = this.route;
    if (this.closed) return new SscError('closed', 'the connection is closed. Connect again to use the device.');
    if (impostor) {
      return new SscError(
        'mismatch',
        `the unit at this address has serial ${impostor}, not ${serial}. Correct the host, or the serial if the unit was replaced.`,
      );
    }
    if (this.status === 'standby') return new SscError('timeout', 'the device is in standby. Wake it first.');
    return new SscError(
      'timeout',
      `no answer. ${problem ?? 'Check that the device is on and reachable, and that host and port are right.'}`,
    );
  }

  /** Offers another IP address at which the device has been seen. */
  sight(endpoint: Endpoint): void {
    this.route.sight(endpoint);
  }

  /** Runs `action` as soon as the device answers, unless the time is up by then. Errors get `subject` in their message. */
  call<T>(subject: string | undefined, action: (call: Call) => Promise<T> | T, deadline = now() + CALL_MS): Promise<T> {
    const count = load.get(this.key) ?? 0;
    if (count >= MAX_WAITING && !this.closed) {
      return Promise.reject(
        this.explain(
          new SscError('busy', `${MAX_WAITING} calls are already waiting. Send fewer, or subscribe instead.`),
          subject,
        ),
      );
    }
    load.set(this.key, count + 1);
    const order = nextOrder();
    const run = (connection: Connection): Promise<T> | T => action(this.startCall(connection, deadline, order));
    const settled = (): void => {
      const left = (load.get(this.key) ?? 1) - 1;
      if (left > 0) load.set(this.key, left);
      else load.delete(this.key);
    };
    const { usable } = this.route;
    // Calls that are already waiting go first.
    const work =
      usable && this.waiters.size === 0 && this.identity === usable.identity
        ? attempt(run, usable)
        : this.wait(run, deadline);
    return work.then(
      (result) => {
        settled();
        return result;
      },
      (error: unknown) => {
        settled();
        throw this.explain(error, subject);
      },
    );
  }

  /** Unlike `subscribe`, this repeats a value that is confirmed after an outage. */
  watch(target: string, hear: Hear, fail: (error: SscError) => void = () => {}): () => void {
    const subscriber = new Subscriber(target, hear, fail);
    this.subscribers.add(subscriber);
    this.attach([subscriber]);
    return () => {
      this.subscribers.delete(subscriber);
      subscriber.detach();
    };
  }

  close(): Promise<void> {
    if (!this.closing) {
      this.closed = true;
      this.route.connection?.queue.fail(this.trouble, (job) => job.owner === this);
      for (const waiter of this.waiters) waiter.fail(this.trouble);
      for (const subscriber of this.subscribers) subscriber.detach();
      this.subscribers.clear();
      this.closing = this.route.close();
      this.status = 'closed';
      this.announce('status', 'closed');
    }
    return this.closing;
  }

  /** Gives an error the device's name and the address. */
  explain(cause: unknown, address?: string): SscError {
    let error = cause instanceof SscError ? cause : new SscError('invalid', messageOf(cause));
    if (explained.has(error)) return error;
    if (error.code === 'timeout' || (error.code === 'closed' && this.closed))
      error = new SscError(error.code, this.trouble.message);
    const message = `${this.description}${address ? ` ${address}` : ''}: ${error.message}`;
    return alreadyExplained(new SscError(error.code, message, address ? { address } : {}));
  }

  private startCall(connection: Connection, deadline = now() + CALL_MS, order = nextOrder()): Call {
    return new Call(connection, connection.identity as Identity, {
      owner: this,
      deadline,
      order,
      pinned: this.route.serial !== undefined,
    });
  }

  private wait<T>(run: (connection: Connection) => Promise<T> | T, deadline: number): Promise<T> {
    if (this.closed || this.route.impostor) return Promise.reject(this.trouble);
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        clearTimeout(timer);
        this.waiters.delete(waiter);
      };
      const waiter: Waiter = {
        go: (connection) => {
          leave();
          resolve(attempt(run, connection));
        },
        fail: (error) => {
          leave();
          reject(error);
        },
      };
      const timer = setTimeout(() => waiter.fail(this.trouble), Math.max(0, deadline - now()));
      this.waiters.add(waiter);
      this.route.hurry();
    });
  }

  private attach(subscribers: Iterable<Subscriber>): void {
    const connection = this.route.usable;
    if (!connection?.subscriptions) return;
    for (const subscriber of subscribers) subscriber.attach(connection.subscriptions, () => this.startCall(connection));
  }

  private changed(): void {
    const { usable, impostor, status } = this.route;
    if (usable) this.identity = usable.identity;
    this.attach(this.subscribers);
    for (const waiter of this.waiters) {
      if (usable) waiter.go(usable);
      else if (impostor) waiter.fail(this.trouble);
    }
    if (status === this.status || this.closed) return;
    this.status = status;
    this.announce('status', status);
  }

  private announce<E extends keyof DeviceEvents>(event: E, argument: DeviceEvents[E]): void {
    for (const listener of this.rawListeners(event))
      shield(listener as (argument: DeviceEvents[E]) => unknown, argument);
  }
}

/** Runs `action` at once, and turns what it throws into a rejection. */
export function attempt<A, T>(action: (argument: A) => Promise<T> | T, argument: A): Promise<T> {
  try {
    return Promise.resolve(action(argument));
  } catch (error) {
    return Promise.reject(error as Error);
  }
}
