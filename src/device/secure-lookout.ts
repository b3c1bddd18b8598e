import { EW_DX } from '../catalog/ew-dx';
import { familyOf } from '../catalog/products';
import { notListedError, onlyOnHttpsError } from '../connection/access';
import type { Found } from '../connection/info';
import { now, Timer } from '../connection/timing';
import { type Tracer, tracersFor } from '../connection/trace';
import { probe } from '../discovery/probe';
import {
  bareHost,
  DEFAULT_PORT,
  type Endpoint,
  endpointOf,
  formatEndpoint,
  isSecureHost,
  SECURE_PORT,
  toSecure,
} from '../protocol/endpoint';
import type { SscError } from '../protocol/error';

/** A device that has never answered may be of any family, and is looked for less often than an EW-DX. */
const PAUSE_MS = { first: 2000, longest: 8000, longestForUnknown: 60_000 };

/** The device that is away. */
export interface Missing {
  /** As it is listed. */
  readonly endpoint: Endpoint;
  readonly serial: string | undefined;
  readonly tracer: Tracer | undefined;
  /** The unit that it was when it last answered. */
  lastUnit(): { serial?: string | null; product?: string | null } | undefined;
  /** The IP addresses and ports of its host. */
  homes(): Endpoint[];
  changed(): void;
}

/**
 * Looks for a device that is away where its entry cannot reach it: an EW-DX on HTTPS that is listed for UDP, or a unit
 * at an address that nobody has listed. It only asks who is there, and has no password.
 */
export class SecureLookout {
  private found: Found | undefined;
  /** Where discovery has come upon its serial. */
  private hint: Endpoint | undefined;
  private readonly stopper = new AbortController();
  private pauseMs = PAUSE_MS.first;
  private readonly timer = new Timer(() => void this.look());

  constructor(private readonly missing: Missing) {
    this.timer.set(now());
  }

  get problem(): SscError | undefined {
    const { found } = this;
    if (!found) {
      return undefined;
    }
    const { host } = this.missing.endpoint;
    if (isSecureHost(host)) {
      return notListedError(found);
    }
    // A device that is listed by its name keeps that.
    const isAtHome = this.missing.homes().some((home) => home.host === bareHost(found.host));
    const at = isAtHome ? toSecure({ host, port: found.port }) : found;
    return onlyOnHttpsError(at, { hasSwitched: familyOf(found.product) === EW_DX });
  }

  stop(): void {
    this.stopper.abort();
    this.timer.stop();
  }

  /** Its serial has answered there. */
  consider(endpoint: Endpoint): void {
    if (this.hint === undefined || formatEndpoint(this.hint) !== formatEndpoint(endpoint)) {
      this.hint = endpointOf(endpoint);
      this.timer.set(now());
    }
  }

  private async look(): Promise<void> {
    const { signal } = this.stopper;
    let isFound = false;
    const onFound = (found: Found): void => {
      if (!isFound && found.needsPassword && this.isTheMissingOne(found)) {
        isFound = true;
        this.note(found);
      }
    };
    const options = { signal, onFound, tracers: tracersFor([this.missing.tracer]), onlyOnce: true };
    await Promise.all(this.places().map((endpoint) => probe(endpoint, options)));
    if (signal.aborted) {
      return;
    }
    this.timer.set(now() + this.pauseMs);
    const longest = this.missing.lastUnit()?.product || isFound ? PAUSE_MS.longest : PAUSE_MS.longestForUnknown;
    this.pauseMs = Math.min(longest, this.pauseMs * 2);
    if (!isFound) {
      this.note(undefined);
    }
  }

  private note(found: Found | undefined): void {
    const isNews = found?.host !== this.found?.host || found?.port !== this.found?.port;
    this.found = found;
    if (isNews) {
      this.missing.changed();
    }
  }

  private get knownSerial(): string | undefined {
    return this.missing.serial ?? this.missing.lastUnit()?.serial ?? undefined;
  }

  /** A port that is not the usual one is forwarded, or a simulator's, and HTTPS may have the same. */
  private get ownPort(): number {
    const { port } = this.missing.endpoint;
    return port === DEFAULT_PORT ? SECURE_PORT : port;
  }

  private places(): Endpoint[] {
    const product = this.missing.lastUnit()?.product;
    const mayHaveSwitched = !isSecureHost(this.missing.endpoint.host) && (!product || familyOf(product) === EW_DX);
    const ports = new Set(this.knownSerial === undefined ? [this.ownPort] : [this.ownPort, SECURE_PORT]);
    const homes = mayHaveSwitched ? this.missing.homes() : [];
    const atHome = homes.flatMap(({ host }) => [...ports].map((port) => toSecure({ host, port })));
    return this.hint ? [...atHome, this.hint] : atHome;
  }

  /** An entry without a serial stands for whatever is at its address. */
  private isTheMissingOne({ serial, port }: Found): boolean {
    return serial === this.knownSerial || (this.missing.serial === undefined && port === this.ownPort);
  }
}
