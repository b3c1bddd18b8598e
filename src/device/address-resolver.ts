import type { Connection, Lock, Warning } from '../connection/connection';
import type { Credentials } from '../connection/credentials';
import type { DeviceInfo, Status } from '../connection/info';
import { acquire, listenForSerial, release, unitOn } from '../connection/pool';
import { hasListenedFor, startNoticingStalls, stopNoticingStalls, whenListenedFor } from '../connection/stalls';
import { FIRST_CONTACT_MS, now, Timer } from '../connection/timing';
import type { Tracer } from '../connection/trace';
import type { ConnectionUser } from '../connection/users';
import { searchForUnit } from '../discovery/finder';
import { explainUnresolved, resolveName } from '../discovery/names';
import {
  atIpAddress,
  bareHost,
  type Endpoint,
  endpointOf,
  formatEndpoint,
  isIpAddress,
  isLinkLocal,
  isSecureHost,
} from '../protocol/endpoint';
import { sscError, type SscError } from '../protocol/error';
import { homesOf, registerHome } from './home-addresses';
import { type Missing, SecureLookout } from './secure-lookout';

/** How long a first address has to itself, before a name's other addresses are tried and the serial is searched for. */
const HEAD_START_MS = 700;
const MAX_ADDRESSES_OF_A_NAME = 4;

/** The device that is wanted, and who wants to hear of it. */
interface WantedDevice extends Omit<Missing, 'homes'> {
  name: string | undefined;
  /** For a device of SSCv2. */
  credentials: Credentials | undefined;
  /** The one DNS-SD responder to ask, if any. */
  via: Endpoint | undefined;
  /** Whether the serial may be followed to another address just now. */
  mayFollow(): boolean;
  warned(warning: Warning): void;
}

/**
 * Finds the connection that leads to one device. While the device is away, it holds one to every address where it may
 * turn up: those of its host name, which is looked up again, the one where its serial was last seen, and those that the
 * units in its place have left. A password goes along only to addresses that are listed, so a device of SSCv2 is not
 * followed to where it is merely seen.
 */
export class AddressResolver implements ConnectionUser {
  status: Status = 'connecting';
  /** The best there is: the right unit if it answers anywhere, else where it was last. */
  connection: Connection | undefined;
  readonly serial: string | undefined;
  readonly credentials: Credentials | undefined;
  /** The name or the IP address that was given. */
  private readonly host: string;
  private lookout: SecureLookout | undefined;
  private readonly candidates = new Map<string, Connection>();
  private readonly timer = new Timer(() => this.review());
  private readonly startedAt = now();
  /** The IP addresses of the given host. */
  private hostAddresses: string[] = [];
  /** Where the serial was last seen. */
  private seenAt: Endpoint | undefined;
  private lookupProblem: SscError | undefined;
  private lastSerial: string | null | undefined;
  private stopLookingUp: (() => void) | undefined;
  private stopFollowing: (() => void) | undefined;
  private readonly unregisterHome: (() => void) | undefined;

  constructor(private readonly wanted: WantedDevice) {
    this.host = bareHost(wanted.endpoint.host);
    this.serial = wanted.serial;
    this.credentials = wanted.credentials;
    if (isIpAddress(this.host)) {
      this.hostAddresses = [this.host];
    }
    // Others follow their units to these addresses with their passwords, so one that was only found is not among them.
    const isUnlisted = this.credentials !== undefined && !this.credentials.password;
    if (this.serial !== undefined && !isUnlisted) {
      this.unregisterHome = registerHome(this.serial, () => this.endpointsOf(this.hostAddresses));
    }
    startNoticingStalls();
    this.holdCandidates();
    // The connection may be open already, and a caller has had no chance to listen yet.
    queueMicrotask(() => this.changed());
  }

  get name(): string | undefined {
    return this.wanted.name;
  }

  get tracers(): Tracer[] {
    return this.wanted.tracer ? [this.wanted.tracer] : [];
  }

  /** The connection, if the right unit is on it. */
  get usable(): Connection | undefined {
    const { connection } = this;
    return connection?.isIdentified && this.mayUse(connection) ? connection : undefined;
  }

  /** Whether the connection is to none of the addresses of the given host. */
  get hasFollowed(): boolean {
    if (!this.connection) {
      return false;
    }
    const { host, port } = this.connection.endpoint;
    const isOtherHost = this.hostAddresses.length > 0 && !this.hostAddresses.includes(bareHost(host));
    return isOtherHost || port !== this.wanted.endpoint.port;
  }

  /** The serial of another unit that answers in place of the wanted one. */
  get otherSerial(): string | undefined {
    if (this.usable) {
      return undefined;
    }
    for (const endpoint of this.ownEndpoints()) {
      const other = this.otherUnitAt(endpoint);
      if (other) {
        return other.serial ?? 'unknown';
      }
    }
    return undefined;
  }

  /** Set while the right unit answers, and wants another password or has another certificate. */
  get locked(): { lock: Lock; refusal: SscError } | undefined {
    for (const { lock } of this.usable ? [] : this.candidates.values()) {
      const refusal = lock && this.isRightUnit(lock.info) ? lock.refusalOf(this.credentials) : undefined;
      if (lock && refusal) {
        return { lock, refusal };
      }
    }
    return undefined;
  }

  /** What is known of the cause of a silence. */
  get problem(): SscError | undefined {
    const { host } = this;
    if (isLinkLocal(host) && !host.includes('%')) {
      return sscError(
        'timeout',
        'A link-local address needs the interface that it is on.',
        `Write it as ${host}%eth0.`,
      );
    }
    const problem = this.locked?.refusal ?? this.lookout?.problem ?? this.connection?.problem ?? this.lookupProblem;
    if (!problem && this.candidates.size === 0) {
      return explainUnresolved(host);
    }
    return problem;
  }

  /** Tries another IP address for the device, unless it already answers. */
  addCandidate(endpoint: Endpoint): void {
    if (this.status === 'closed' || this.status === 'online' || !this.wanted.mayFollow()) {
      return;
    }
    if (isSecureHost(endpoint.host)) {
      this.considerSecure(endpoint);
    } else if (!isSecureHost(this.wanted.endpoint.host)) {
      this.seenAt = endpointOf(endpoint);
      this.review();
    }
  }

  /** Goes back to the address that was given, if the serial may no longer be followed. */
  reconsiderFollowing(): void {
    if (!this.wanted.mayFollow()) {
      this.seenAt = undefined;
    }
    this.review();
  }

  probeNow(): void {
    for (const candidate of [...this.candidates.values()]) {
      candidate.probeNow();
    }
  }

  async close(): Promise<void> {
    this.status = 'closed';
    stopNoticingStalls();
    this.timer.stop();
    this.stopSearching();
    this.unregisterHome?.();
    const candidates = [...this.candidates.values()];
    this.candidates.clear();
    this.connection = undefined;
    await Promise.all(candidates.map((candidate) => release(candidate, this)));
  }

  warned(warning: Warning): void {
    this.wanted.warned(warning);
  }

  changed(): void {
    if (this.status === 'closed') {
      return;
    }
    // The present connection comes first, so that it stays if another is only as good.
    const all = [this.connection, ...this.candidates.values()].filter((candidate) => candidate !== undefined);
    const right = all.filter((candidate) => this.mayUse(candidate));
    const best = right.find(({ status }) => status === 'online') ?? right.find(({ status }) => status === 'standby');
    this.connection = best ?? all[0];
    if (best) {
      this.status = best.status;
    } else if (!this.isStillConnecting(all)) {
      this.status = 'offline';
    }

    if (best?.status === 'online') {
      this.settleOn(best);
    } else if (this.locked) {
      this.stopFollowingSerial();
      this.lookUpName();
    } else {
      this.keepSearching();
    }
    this.wanted.changed();
  }

  private isOlderThan(ms: number): boolean {
    return hasListenedFor(ms, this.startedAt);
  }

  private isStillConnecting(connections: readonly Connection[]): boolean {
    if (this.status !== 'connecting' || this.locked) {
      return false;
    }
    if (connections.length > 0) {
      return connections.some(({ status }) => status === 'connecting');
    }
    return !this.lookupProblem && !this.isOlderThan(FIRST_CONTACT_MS);
  }

  private isRightUnit({ serial }: DeviceInfo): boolean {
    return this.serial === undefined || serial === this.serial;
  }

  private mayUse({ identity, lock }: Connection): boolean {
    return identity !== undefined && this.isRightUnit(identity.info) && lock?.refusalOf(this.credentials) === undefined;
  }

  private considerSecure(endpoint: Endpoint): void {
    if (!this.candidates.has(formatEndpoint(endpoint)) && !this.locked) {
      this.openLookout().consider(endpoint);
    }
  }

  private openLookout(): SecureLookout {
    this.lookout ??= new SecureLookout({ ...this.wanted, homes: () => this.endpointsOf(this.hostAddresses) });
    return this.lookout;
  }

  private settleOn(connection: Connection): void {
    const serial = connection.identity?.info.serial;
    const isNewUnit = this.lastSerial !== undefined && this.lastSerial !== serial;
    this.lastSerial = serial;
    if (this.serial !== undefined) {
      this.seenAt = this.hasFollowed ? connection.endpoint : undefined;
    }
    this.timer.stop();
    this.stopSearching();
    for (const [key, other] of this.candidates) {
      if (other !== connection) {
        this.dropCandidate(key, other);
      }
    }
    // A new unit at the address of a name may mean that the name has moved on.
    if (isNewUnit) {
      this.lookUpName();
    }
  }

  private keepSearching(): void {
    const hasNewCandidates = this.holdCandidates();
    if (hasNewCandidates) {
      // Somebody else may have the connection open, and then it has nothing new to tell.
      queueMicrotask(() => this.changed());
    }
    this.lookUpName();
    if (this.status === 'connecting') {
      const nextStep = [HEAD_START_MS, FIRST_CONTACT_MS].find((ms) => !this.isOlderThan(ms)) ?? Infinity;
      this.timer.set(whenListenedFor(nextStep, this.startedAt));
    }
    if (this.status !== 'connecting' || this.isOlderThan(HEAD_START_MS)) {
      this.followSerial();
      this.openLookout();
    }
  }

  private lookUpName(): void {
    if (isIpAddress(this.host) || this.stopLookingUp) {
      return;
    }
    this.stopLookingUp = resolveName(this.host, this.wanted.via, (addresses, problem) => {
      this.lookupProblem = problem;
      if (addresses.length > 0) {
        this.hostAddresses = addresses.slice(0, MAX_ADDRESSES_OF_A_NAME);
      }
      this.review();
    });
  }

  private followSerial(): void {
    const { serial } = this;
    if (serial === undefined || this.stopFollowing || !this.wanted.mayFollow()) {
      return;
    }
    // The search probes each device that is announced, and the pool tells us when this unit answers anywhere.
    const running = searchForUnit(this.wanted.via, serial, this.connection?.endpoint);
    const stopListening = listenForSerial(serial, (endpoint) => this.addCandidate(endpoint));
    this.stopFollowing = () => {
      running.stop();
      stopListening();
    };
  }

  private stopSearching(): void {
    this.stopLookingUp?.();
    this.stopLookingUp = undefined;
    this.stopFollowingSerial();
  }

  private stopFollowingSerial(): void {
    this.stopFollowing?.();
    this.stopFollowing = undefined;
    this.lookout?.stop();
    this.lookout = undefined;
  }

  private review(): void {
    if (this.status === 'closed') {
      return;
    }
    this.holdCandidates();
    this.changed();
  }

  private endpointsOf(hosts: readonly string[]): Endpoint[] {
    return hosts.map((host) => atIpAddress(this.wanted.endpoint, host));
  }

  /** Where it was said to be, or was seen. At first only the likeliest address of a name, so that it sees one client. */
  private ownEndpoints(): Endpoint[] {
    const hosts = this.isOlderThan(HEAD_START_MS) ? this.hostAddresses : this.hostAddresses.slice(0, 1);
    const endpoints = this.endpointsOf(hosts);
    return this.seenAt ? [...endpoints, this.seenAt] : endpoints;
  }

  private otherUnitAt(endpoint: Endpoint): DeviceInfo | undefined {
    const candidate = this.candidates.get(formatEndpoint(endpoint));
    const unit = candidate && unitOn(candidate);
    return unit && !this.isRightUnit(unit) ? unit : undefined;
  }

  /** Every address where the device may be, by `formatEndpoint`. */
  private possibleEndpoints(): Map<string, Endpoint> {
    const possible = new Map(this.ownEndpoints().map((endpoint) => [formatEndpoint(endpoint), endpoint]));
    if (!this.wanted.mayFollow()) {
      return possible;
    }
    // The loop also visits what it adds, since three units or more may have moved on in a ring.
    for (const endpoint of possible.values()) {
      const other = this.otherUnitAt(endpoint)?.serial;
      const homes = other ? homesOf(other) : [];
      for (const home of homes.filter(({ host }) => isSecureHost(host) === isSecureHost(endpoint.host))) {
        possible.set(formatEndpoint(home), home);
      }
    }
    return possible;
  }

  /** Holds a connection to each possible address. Gives whether any is new. */
  private holdCandidates(): boolean {
    const needed = this.possibleEndpoints();
    for (const [key, connection] of this.candidates) {
      if (!needed.has(key)) {
        this.dropCandidate(key, connection);
      }
    }
    const countBefore = this.candidates.size;
    for (const [key, endpoint] of needed) {
      if (!this.candidates.has(key)) {
        this.candidates.set(key, acquire(endpoint, this));
      }
    }
    this.connection ??= this.candidates.values().next().value;
    return this.candidates.size > countBefore;
  }

  private dropCandidate(key: string, connection: Connection): void {
    this.candidates.delete(key);
    if (this.connection === connection) {
      this.connection = undefined;
    }
    void release(connection, this);
  }
}
