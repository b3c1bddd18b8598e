import type { Status } from '../connection/info';
import { acquire, release, seek } from '../connection/pool';
import { FIRST_CONTACT_MS, now, Timer } from '../connection/timing';
import type { ConnectionUser, UdpConnection } from '../connection/udp/udp-connection';
import { search } from '../discovery/finder';
import { explainUnresolved, resolveName } from '../discovery/names';
import { type Endpoint, formatEndpoint, isIpAddress, isLinkLocal } from '../protocol/endpoint';
import { sscError, type SscError } from '../protocol/error';

/** How long a first address has to itself, before a name's other addresses are tried and the serial is searched for. */
const HEAD_START_MS = 700;
const MAX_ADDRESSES = 4;

export interface Destination {
  endpoint: Endpoint;
  serial: string | undefined;
  via: Endpoint | undefined;
  /** Whether the serial may be followed to another address just now. */
  mayFollow(): boolean;
}

/**
 * Finds the connection that leads to one device. While the device is away, it holds one to every address where it may
 * turn up: those of its host name, which is looked up again, and the one where its serial was last seen.
 */
export class AddressResolver implements ConnectionUser {
  status: Status = 'connecting';
  /** The best there is: the right unit if it answers anywhere, else where it was last. */
  connection: UdpConnection | undefined;
  readonly serial: string | undefined;
  private readonly candidates = new Map<string, UdpConnection>();
  private readonly alarm = new Timer(() => this.reach());
  private readonly startedAt = now();
  private named: string[] = [];
  private sighted: Endpoint | undefined;
  private lookupProblem: SscError | undefined;
  private lastSerial: string | null | undefined;
  private stopResolving: (() => void) | undefined;
  private stopFollowing: (() => void) | undefined;

  constructor(
    private readonly destination: Destination,
    private readonly listener: Required<Omit<ConnectionUser, 'serial'>>,
  ) {
    const { host } = destination.endpoint;
    this.serial = destination.serial;
    if (isIpAddress(host)) {
      this.named = [host];
    }
    this.hold();
    // The connection may be open already, and a caller has had no chance to listen yet.
    queueMicrotask(() => this.changed());
  }

  /** The connection, if the right unit is on it. */
  get usable(): UdpConnection | undefined {
    return this.connection?.usable && this.isRight(this.connection) ? this.connection : undefined;
  }

  /** Whether the connection is to none of the addresses of the given host. */
  get followed(): boolean {
    const at = this.connection?.endpoint;
    return (
      at !== undefined &&
      (at.port !== this.destination.endpoint.port || (this.named.length > 0 && !this.named.includes(at.host)))
    );
  }

  /** The serial of another unit that answers in place of the wanted one. */
  get impostor(): string | undefined {
    const other = this.usable
      ? undefined
      : [...this.candidates.values()].find((each) => each.status === 'online' && !this.isRight(each));
    return other && (other.identity?.info.serial ?? 'unknown');
  }

  /** A cause of silence that lies on our side. */
  get problem(): SscError | undefined {
    const { host } = this.destination.endpoint;
    if (isLinkLocal(host) && !host.includes('%')) {
      return sscError(
        'timeout',
        'A link-local address needs the interface that it is on.',
        `Write it as ${host}%eth0.`,
      );
    }
    return (
      this.connection?.problem ??
      this.lookupProblem ??
      (this.candidates.size === 0 ? explainUnresolved(host) : undefined)
    );
  }

  /** Tries another IP address for the device, unless it already answers. */
  sight({ host, port }: Endpoint): void {
    if (this.status === 'closed' || this.status === 'online' || !this.destination.mayFollow()) {
      return;
    }
    this.sighted = { host, port };
    this.reach();
  }

  /** Goes back to the address that was given, if the serial may no longer be followed. */
  reconsider(): void {
    if (!this.destination.mayFollow()) {
      this.sighted = undefined;
    }
    this.reach();
  }

  hurry(): void {
    for (const candidate of [...this.candidates.values()]) {
      candidate.probeNow();
    }
  }

  async close(): Promise<void> {
    this.status = 'closed';
    this.alarm.set(Infinity);
    this.stopSearching();
    const candidates = [...this.candidates.values()];
    this.candidates.clear();
    this.connection = undefined;
    await Promise.all(candidates.map((candidate) => release(candidate, this)));
  }

  warned(message: string, serious: boolean): void {
    this.listener.warned(message, serious);
  }

  changed(): void {
    if (this.status === 'closed') {
      return;
    }
    const all = [this.connection, ...this.candidates.values()].filter((candidate) => candidate !== undefined);
    const right = all.filter((candidate) => this.isRight(candidate));
    const best = right.find(({ status }) => status === 'online') ?? right.find(({ status }) => status === 'standby');
    const age = now() - this.startedAt;
    const hopeful =
      all.length > 0
        ? all.some(({ status }) => status === 'connecting')
        : !this.lookupProblem && age < FIRST_CONTACT_MS - 1;
    this.connection = best ?? all[0];
    if (best) {
      this.status = best.status;
    } else if (this.status !== 'connecting' || !hopeful) {
      this.status = 'offline';
    }
    if (best?.status === 'online') {
      this.settleOn(best);
    } else {
      this.resolve();
      if (this.status === 'connecting') {
        this.alarm.set(
          this.startedAt +
            (age < HEAD_START_MS - 1 ? HEAD_START_MS : age < FIRST_CONTACT_MS - 1 ? FIRST_CONTACT_MS : Infinity),
        );
      }
      if (this.status !== 'connecting' || age >= HEAD_START_MS - 1) {
        this.follow();
      }
    }
    this.listener.changed();
  }

  private isRight({ identity }: UdpConnection): boolean {
    return identity !== undefined && (this.serial === undefined || identity.info.serial === this.serial);
  }

  private settleOn(connection: UdpConnection): void {
    const serial = connection.identity?.info.serial;
    const replaced = this.lastSerial !== undefined && this.lastSerial !== serial;
    this.lastSerial = serial;
    this.alarm.set(Infinity);
    this.stopSearching();
    for (const [key, other] of this.candidates) {
      if (other !== connection) {
        this.leave(key, other);
      }
    }
    // A new unit at the address of a name may mean that the name has moved on.
    if (replaced) {
      this.resolve();
    }
  }

  private resolve(): void {
    const { endpoint, via } = this.destination;
    if (isIpAddress(endpoint.host)) {
      return;
    }
    this.stopResolving ??= resolveName(endpoint.host, via, (addresses, problem) => {
      this.lookupProblem = problem;
      if (addresses.length > 0) {
        this.named = addresses.slice(0, MAX_ADDRESSES);
      }
      this.reach();
    });
  }

  private follow(): void {
    const { serial } = this;
    if (serial === undefined || this.stopFollowing || !this.destination.mayFollow()) {
      return;
    }
    // The search meets each device that it sights, and whoever meets this unit tells us.
    const searching = search(this.destination.via, () => {}, { serial, at: this.connection?.endpoint });
    const stopSeeking = seek(serial, (endpoint) => this.sight(endpoint));
    this.stopFollowing = () => {
      searching.stop();
      stopSeeking();
    };
  }

  private stopSearching(): void {
    this.stopResolving?.();
    this.stopFollowing?.();
    this.stopResolving = this.stopFollowing = undefined;
  }

  private leave(key: string, connection: UdpConnection): void {
    this.candidates.delete(key);
    if (this.connection === connection) {
      this.connection = undefined;
    }
    void release(connection, this);
  }

  private reach(): void {
    if (this.status === 'closed') {
      return;
    }
    this.hold();
    this.changed();
  }

  /** Holds a connection to every address where the device may be. At first only to the likeliest, so that it sees one client. */
  private hold(): void {
    const hosts = now() - this.startedAt < HEAD_START_MS - 1 ? this.named.slice(0, 1) : this.named;
    const endpoints = hosts.map((host) => ({ host, port: this.destination.endpoint.port })).concat(this.sighted ?? []);
    const wanted = new Map(endpoints.map((endpoint) => [formatEndpoint(endpoint), endpoint]));
    for (const [key, connection] of this.candidates) {
      if (!wanted.has(key)) {
        this.leave(key, connection);
      }
    }
    for (const [key, endpoint] of wanted) {
      if (!this.candidates.has(key)) {
        this.candidates.set(key, acquire(endpoint, this));
      }
    }
    this.connection ??= this.candidates.values().next().value;
  }
}
