import { SscDevice } from '../client/device';
import { now } from '../client/timing';
import { type Endpoint, formatEndpoint, parseEndpoint } from '../protocol/endpoint';
import { Browser } from './browser';
import type { Sighting } from './records';
import type { Found } from './types';

/** `inFamily` is false for another SSC product, which shares the service type. */
type Listener = (found: Found, inFamily: boolean) => void;

type Identified = Parameters<Listener>;

const MDNS_PORT = 5353;
/** How long the likeliest address has before the others are tried too. */
const HEAD_START_MS = 400;
/** How long it is believed that a sighting is still the same unit. */
const KNOWN_MS = { answered: 60_000, silent: 3000, afterNewListener: 2000 };

/** Turns sightings into identified devices, for everyone in the process who is looking. */
class Finder {
  readonly listeners = new Set<Listener>();
  readonly browser: Browser;
  private readonly asked = new Map<string, { until: number; found?: Identified }>();
  private readonly probes = new Set<SscDevice>();

  constructor(via: Endpoint | undefined) {
    this.browser = new Browser(via, (sighting) => void this.sighted(sighting));
  }

  join(listener: Listener): void {
    // Somebody is looking because something changed, so what was learnt a while ago is asked again.
    const stale = now() + KNOWN_MS.answered - KNOWN_MS.afterNewListener;
    for (const [key, { until }] of this.asked) if (until < stale) this.asked.delete(key);
    this.listeners.add(listener);
    this.browser.hurry();
  }

  close(): void {
    this.browser.close();
    for (const probe of this.probes) void probe.close();
  }

  private async sighted({ instance, port, hosts }: Sighting): Promise<void> {
    const key = `${instance} ${port} ${hosts.join(' ')}`;
    let known = this.asked.get(key);
    if (!known || known.until < now()) {
      for (const [other, { until }] of this.asked) if (until < now()) this.asked.delete(other);
      this.asked.set(key, (known = { until: Infinity }));
      known.found = await this.identify(hosts, port);
      known.until = now() + (known.found ? KNOWN_MS.answered : KNOWN_MS.silent);
    }
    if (known.found)
      for (const listener of [...this.listeners]) if (this.listeners.has(listener)) listener(...known.found);
  }

  private async identify(hosts: string[], port: number): Promise<Identified | undefined> {
    const probes: SscDevice[] = [];
    let done = false;
    const ask = async (host: string, i: number): Promise<Identified> => {
      if (i > 0) await new Promise((resolve) => setTimeout(resolve, HEAD_START_MS).unref());
      if (done || this.listeners.size === 0) throw new Error('No longer needed');
      const probe = new SscDevice({ host, port });
      probes.push(probe);
      this.probes.add(probe);
      return [{ host, port, ...(await probe.info()) }, probe.identity?.inFamily === true];
    };
    const found = await Promise.any(hosts.map(ask)).catch(() => undefined);
    done = true;
    // A listener that connects to the device at once takes over the socket before this lets go of it.
    setImmediate(() => {
      for (const probe of probes) if (this.probes.delete(probe)) void probe.close();
    });
    return found;
  }
}

const finders = new Map<string, Finder>();

export interface Search {
  stop(): void;
  /** Why the network cannot be searched, if it cannot. */
  problem(): string | undefined;
}

export function parseVia(via: unknown): Endpoint | undefined {
  return via === undefined || via === null || via === '' ? undefined : parseEndpoint(via, undefined, MDNS_PORT);
}

/** Reports devices until it is stopped, each of them again and again. */
export function search(via: Endpoint | undefined, listener: Listener): Search {
  const key = via ? formatEndpoint(via) : '';
  const finder = finders.get(key) ?? new Finder(via);
  finders.set(key, finder);
  finder.join(listener);
  return {
    problem: () => finder.browser.problem,
    stop: () => {
      if (!finder.listeners.delete(listener) || finder.listeners.size > 0) return;
      finders.delete(key);
      finder.close();
    },
  };
}
