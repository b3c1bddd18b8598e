import { setMaxListeners } from 'node:events';
import { causesOfSilence } from '../catalog/products';
import type { Found } from '../connection/info';
import { now } from '../connection/timing';
import { type Tracer, tracersFor } from '../connection/trace';
import { type Endpoint, formatEndpoint, isSecureHost } from '../protocol/endpoint';
import type { SscError } from '../protocol/error';
import { Browser, type Sighting } from './browser';
import { pause } from './pause';
import { type FoundListener, probe, type ProbeOptions } from './probe';

/** How long the likeliest address has before the others are tried too. */
const HEAD_START_MS = 400;
/** After this long without an answer, a device counts as silent. */
const SILENT_MS = 2 * HEAD_START_MS;
const RETRY_MS = { first: 3000, longest: 60_000 };

/** A device that announces itself and does not answer. */
interface SilentDevice extends Endpoint {
  name: string;
}

export function explainSilent(device: SilentDevice): string {
  const isSecure = isSecureHost(device.host);
  return [
    `${device.name} (${formatEndpoint(device)}) announces itself and does not answer.`,
    `Check that it is in this machine's subnet, and that no firewall blocks ${isSecure ? 'TCP' : 'UDP'} port ${device.port}.`,
    ...causesOfSilence(device.host),
  ].join(' ');
}

export interface Search {
  /** Why the network cannot be searched, if it cannot. */
  problem(): SscError | undefined;
  silent(): SilentDevice[];
  /** All that is announced and has not answered, however briefly. */
  unanswered(): Unanswered[];
  stop(): void;
}

export interface Unanswered {
  sighting: Sighting;
  askedSince: number;
}

/** Something that is announced, and is asked who it is until it answers. */
interface Candidate extends Unanswered {
  found?: Found;
  /** Ends the attempt that is under way, and those after it. */
  attempts: AbortController;
}

/** One for each way of asking: by multicast, or one responder. */
const finders = new Map<string, Finder>();

/** Turns sightings into identified devices, for everyone in the process who is looking. Each is asked once. */
class Finder {
  /** Each with the tracer of its search, if that is traced. */
  private readonly listeners = new Map<FoundListener, Tracer | undefined>();
  private readonly candidates = new Map<string, Candidate>();
  private readonly browser: Browser;

  static for(via: Endpoint | undefined): Finder {
    const key = via ? formatEndpoint(via) : '';
    const finder = finders.get(key) ?? new Finder(key, via);
    finders.set(key, finder);
    return finder;
  }

  private constructor(
    private readonly key: string,
    via: Endpoint | undefined,
  ) {
    this.browser = new Browser(
      via,
      (sightings) => this.update(sightings),
      () => this.tracers,
    );
  }

  private get tracers(): readonly Tracer[] {
    return tracersFor([...this.listeners.values()]);
  }

  /** What was learnt earlier may be out of date. Asking again costs nothing where a connection is open. */
  askAgain(which: (candidate: Candidate) => boolean): void {
    for (const [key, candidate] of [...this.candidates]) {
      if (which(candidate)) {
        this.ask(key, candidate.sighting);
      }
    }
  }

  /** `wrongAt` is an address whose announcements have proved wrong. */
  join(listener: FoundListener, { tracer, wrongAt }: { tracer?: Tracer; wrongAt?: Endpoint }): Search {
    const isRunning = this.listeners.size > 0;
    if (isRunning) {
      this.browser.reconfirm(wrongAt ? this.instancesAt(wrongAt) : []);
    }
    this.listeners.set(listener, tracer);
    return {
      problem: () => this.browser.problem,
      silent: () => this.unanswered().filter(isSilent).map(toSilentDevice),
      unanswered: () => this.unanswered(),
      stop: () => this.leave(listener),
    };
  }

  private leave(listener: FoundListener): void {
    const wasListening = this.listeners.delete(listener);
    if (!wasListening || this.listeners.size > 0) {
      return;
    }
    finders.delete(this.key);
    this.browser.close();
    this.update([]);
  }

  private instancesAt({ host, port }: Endpoint): string[] {
    const sightings = [...this.candidates.values()].map(({ sighting }) => sighting);
    return sightings.filter((each) => each.port === port && each.hosts.includes(host)).map(({ instance }) => instance);
  }

  private unanswered(): Unanswered[] {
    return [...this.candidates.values()].filter(({ found }) => !found);
  }

  private update(sightings: readonly Sighting[]): void {
    const current = new Map(sightings.map((sighting) => [keyOfSighting(sighting), sighting]));
    for (const [key, { attempts }] of this.candidates) {
      if (current.has(key)) {
        continue;
      }
      this.candidates.delete(key);
      attempts.abort();
    }
    for (const [key, sighting] of current) {
      if (!this.candidates.has(key)) {
        this.ask(key, sighting);
      }
    }
  }

  private ask(key: string, sighting: Sighting): void {
    this.candidates.get(key)?.attempts.abort();
    const candidate: Candidate = { sighting, askedSince: now(), attempts: new AbortController() };
    const { signal } = candidate.attempts;
    setMaxListeners(0, signal);
    this.candidates.set(key, candidate);
    const onFound: FoundListener = (found, about) => {
      candidate.found = found;
      for (const listener of [...this.listeners.keys()]) {
        if (this.listeners.has(listener)) {
          listener(found, about);
        }
      }
      candidate.attempts.abort();
    };
    const options = { signal, onFound, tracers: this.tracers };
    for (const [i, host] of sighting.hosts.entries()) {
      const start = (): Promise<void> => probeUntilAborted({ host, port: sighting.port }, options);
      void (i === 0 ? start() : pause(HEAD_START_MS, signal).then(start));
    }
  }
}

function isSilent({ askedSince }: Unanswered): boolean {
  return now() - askedSince > SILENT_MS;
}

export function toSilentDevice({ sighting }: Unanswered): SilentDevice {
  return { name: sighting.instance, host: sighting.hosts[0] ?? '', port: sighting.port };
}

function keyOfSighting({ instance, port, hosts }: Sighting): string {
  return `${instance} ${port} ${hosts.toSorted().join()}`;
}

async function probeUntilAborted(endpoint: Endpoint, options: ProbeOptions): Promise<void> {
  const { signal } = options;
  let pauseMs = RETRY_MS.first;
  while (!signal.aborted) {
    const answered = await probe(endpoint, options);
    if (!answered) {
      await pause(pauseMs, signal);
    }
    pauseMs = Math.min(RETRY_MS.longest, pauseMs * 2);
  }
}

/** Reports the devices that announce themselves, until it is stopped. */
export function search(via: Endpoint | undefined, onFound: FoundListener, tracer?: Tracer): Search {
  const finder = Finder.for(via);
  finder.askAgain(() => true);
  return finder.join(onFound, { tracer });
}

/** Has whatever announces itself probed, in search of a unit that is no longer at `lastAt`. The pool tells where it answers. */
export function searchForUnit(via: Endpoint | undefined, serial: string, lastAt: Endpoint | undefined): Search {
  const finder = Finder.for(via);
  finder.askAgain(({ found }) => found?.serial === serial);
  return finder.join(() => {}, { wrongAt: lastAt });
}
