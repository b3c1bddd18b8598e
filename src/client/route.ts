import dns from 'node:dns';
import { isIP } from 'node:net';
import type { Endpoint } from '../protocol/endpoint';
import type { Connection, ConnectionUser } from './connection';
import { acquire, keyOf, release } from './pool';
import { explainSocketError } from './socket';
import { Alarm, FIRST_CONTACT_MS, now } from './timing';
import type { Status } from './types';

/** Looks for a unit on the network until the returned function is called. */
export type Follow = (serial: string, found: (endpoint: Endpoint) => void) => () => void;

const LOOKUP_EVERY_MS = 1500;
const MAX_ADDRESSES = 4;

interface Listener {
  changed(): void;
  warned(message: string): void;
}

/**
 * Finds the connection that leads to one device. While the device is away, it holds one to every address where it may
 * turn up: those of its host name, which is looked up again, and the one where its serial was last seen.
 */
export class Route implements ConnectionUser {
  status: Status = 'connecting';
  /** The best there is: the right unit if it answers anywhere, else where it was last. */
  connection: Connection | undefined;
  private readonly candidates = new Map<string, Connection>();
  private readonly alarm = new Alarm(() => this.lookUp(true));
  private readonly startedAt = now();
  private named: string[] = [];
  private sighted: Endpoint | undefined;
  private lookupProblem: string | undefined;
  private lookingUp = false;
  private lastSerial: string | null | undefined;
  private stopFollowing: (() => void) | undefined;

  constructor(
    readonly endpoint: Endpoint,
    readonly serial: string | undefined,
    private readonly follow: Follow | undefined,
    private readonly listener: Listener,
  ) {}

  start(): void {
    if (isIP(this.endpoint.host.replace(/%.*/, ''))) {
      this.named = [this.endpoint.host];
      this.reach();
      // The connection may be open already, and a caller has had no chance to listen yet.
      queueMicrotask(() => this.changed());
    } else this.lookUp(false);
  }

  /** The connection, if the right unit answers on it. */
  get usable(): Connection | undefined {
    return this.connection?.answering && this.isRight(this.connection) ? this.connection : undefined;
  }

  /** The serial of another unit that answers in place of the wanted one. */
  get impostor(): string | undefined {
    const other = this.usable
      ? undefined
      : [...this.candidates.values()].find((candidate) => candidate.answering && !this.isRight(candidate));
    return other && (other.identity?.info.serial ?? 'unknown');
  }

  get problem(): string | undefined {
    return this.connection?.problem ?? this.lookupProblem;
  }

  /** Tries another IP address for the device, unless it already answers. */
  sight(endpoint: Endpoint): void {
    if (this.status === 'closed' || this.usable) return;
    this.sighted = endpoint;
    this.reach();
    this.changed();
  }

  hurry(): void {
    for (const candidate of this.candidates.values()) candidate.greet();
  }

  async close(): Promise<void> {
    this.status = 'closed';
    this.alarm.set(Infinity);
    this.stopFollowing?.();
    const candidates = [...this.candidates.values()];
    this.candidates.clear();
    this.connection = undefined;
    await Promise.all(candidates.map((candidate) => release(candidate, this)));
  }

  warned(message: string): void {
    this.listener.warned(message);
  }

  changed(): void {
    if (this.status === 'closed') return;
    const all = [this.connection, ...this.candidates.values()].filter((candidate) => candidate !== undefined);
    const right = all.filter((candidate) => this.isRight(candidate));
    const best = right.find(({ status }) => status === 'online') ?? right.find(({ status }) => status === 'standby');
    this.connection = best ?? all[0];
    if (best) this.status = best.status;
    else if (this.status !== 'connecting' || !this.mayStillConnect(all)) this.status = 'offline';

    if (this.status === 'online' && best) this.settleOn(best);
    else {
      if (this.named[0] !== this.endpoint.host) this.alarm.noLaterThan(now() + LOOKUP_EVERY_MS);
      if (this.serial && this.status !== 'connecting')
        this.stopFollowing ??= this.follow?.(this.serial, (found) => this.sight(found));
    }
    this.listener.changed();
  }

  private mayStillConnect(all: Connection[]): boolean {
    if (all.length > 0) return all.some(({ status }) => status === 'connecting');
    return this.lookingUp && now() - this.startedAt < FIRST_CONTACT_MS;
  }

  private isRight({ identity }: Connection): boolean {
    return identity !== undefined && (this.serial === undefined || identity.info.serial === this.serial);
  }

  private settleOn(connection: Connection): void {
    this.stopFollowing?.();
    this.stopFollowing = undefined;
    for (const [key, other] of this.candidates) if (other !== connection) this.leave(key, other);
    const serial = connection.identity?.info.serial;
    // A new unit at the address of a name may mean that the name has moved on.
    const replaced =
      this.lastSerial !== undefined && this.lastSerial !== serial && this.named[0] !== this.endpoint.host;
    this.alarm.set(replaced ? now() : Infinity);
    this.lastSerial = serial;
  }

  private leave(key: string, connection: Connection): void {
    this.candidates.delete(key);
    if (this.connection === connection) this.connection = undefined;
    void release(connection, this);
  }

  /** Holds a connection to every address where the device may be, and to no other. */
  private reach(): void {
    const endpoints = this.named.map((host) => ({ host, port: this.endpoint.port })).concat(this.sighted ?? []);
    const wanted = new Map(endpoints.map((endpoint) => [keyOf(endpoint.host, endpoint.port), endpoint]));
    for (const [key, connection] of this.candidates) if (!wanted.has(key)) this.leave(key, connection);
    for (const [key, { host, port }] of wanted)
      if (!this.candidates.has(key)) this.candidates.set(key, acquire(host, port, this));
    this.connection ??= this.candidates.values().next().value;
  }

  /** The first lookup takes only the likeliest address, so that a device that is there sees one client. */
  private lookUp(everyAddress: boolean): void {
    if (!this.lookingUp) {
      this.lookingUp = true;
      dns.lookup(this.endpoint.host, { all: true }, (error, results) => {
        this.lookingUp = false;
        if (this.status === 'closed') return;
        this.lookupProblem = error ? explainLookupError(this.endpoint.host, error) : undefined;
        if (!error) {
          const addresses = results.toSorted((a, b) => a.family - b.family).map(({ address }) => address);
          this.named = addresses.slice(0, everyAddress ? MAX_ADDRESSES : 1);
          this.reach();
        }
        this.changed();
      });
    }
    // A resolver can hang for longer than a silent device may go unreported.
    if (everyAddress) this.changed();
    else this.alarm.set(now() + LOOKUP_EVERY_MS);
  }
}

function explainLookupError(host: string, error: NodeJS.ErrnoException): string {
  if (error.code === 'EMFILE') return explainSocketError(error);
  return `The name ${host} cannot be looked up (${error.code}). Check its spelling, or use the IP address.`;
}
