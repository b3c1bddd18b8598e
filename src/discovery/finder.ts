import { setMaxListeners } from 'node:events';
import { causesOfSilence } from '../catalog/products';
import type { Found } from '../connection/info';
import { now } from '../connection/timing';
import { type Endpoint, formatEndpoint } from '../protocol/endpoint';
import type { SscError } from '../protocol/error';
import { Browser, type Sighting } from './browser';
import { type FoundListener, probe } from './probe';

/** How long the likeliest address has before the others are tried too. */
const HEAD_START_MS = 400;
const RETRY_MS = { first: 3000, longest: 60_000 };

/** A device that announces itself and does not answer. */
export interface Silent extends Endpoint {
  name: string;
}

export function explainSilent(device: Silent): string {
  return [
    `${device.name} (${formatEndpoint(device)}) announces itself and does not answer.`,
    `Check that it is in this machine's subnet, and that no firewall blocks UDP port ${device.port}.`,
    ...causesOfSilence(),
  ].join(' ');
}

interface Candidate {
  sighting: Sighting;
  since: number;
  answer?: [found: Found, stranger: boolean];
  /** Ends the attempt that is under way, and those after it. */
  attempts: AbortController;
}

export interface Search {
  /** Why the network cannot be searched, if it cannot. */
  problem(): SscError | undefined;
  silent(): Silent[];
  stop(): void;
}

/** Turns sightings into identified devices, for everyone in the process who is looking. Each is asked once. */
class Finder {
  readonly listeners = new Set<FoundListener>();
  readonly candidates = new Map<string, Candidate>();
  readonly browser: Browser;

  constructor(via: Endpoint | undefined) {
    this.browser = new Browser(via, (sightings) => this.update(sightings));
  }

  close(): void {
    this.browser.close();
    this.update([]);
  }

  ask(key: string, sighting: Sighting): void {
    this.candidates.get(key)?.attempts.abort();
    const candidate: Candidate = { sighting, since: now(), attempts: new AbortController() };
    const { signal } = candidate.attempts;
    setMaxListeners(0, signal);
    this.candidates.set(key, candidate);
    const met: FoundListener = (...answer) => {
      candidate.answer = answer;
      for (const listener of [...this.listeners]) {
        if (this.listeners.has(listener)) {
          listener(...answer);
        }
      }
      candidate.attempts.abort();
    };
    const insist = async (host: string, i: number): Promise<void> => {
      if (i > 0) {
        await pause(HEAD_START_MS, signal);
      }
      for (let wait = RETRY_MS.first; !signal.aborted; wait = Math.min(RETRY_MS.longest, wait * 2)) {
        if (!(await probe({ host, port: sighting.port }, signal, met))) {
          await pause(wait, signal);
        }
      }
    };
    void Promise.all(sighting.hosts.map(insist));
  }

  private update(sightings: Sighting[]): void {
    const current = new Map(
      sightings.map((each) => [`${each.instance} ${each.port} ${each.hosts.toSorted().join()}`, each]),
    );
    for (const [key, { attempts }] of this.candidates) {
      if (!current.has(key) && this.candidates.delete(key)) {
        attempts.abort();
      }
    }
    for (const [key, sighting] of current) {
      if (!this.candidates.has(key)) {
        this.ask(key, sighting);
      }
    }
  }
}

export function pause(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', end);
      resolve();
    };
    const timer = setTimeout(end, signal.aborted ? 0 : ms);
    signal.addEventListener('abort', end);
  });
}

const finders = new Map<string, Finder>();

/** Reports the devices that announce themselves, until it is stopped. With `missing`, it is a search for that one unit. */
export function search(
  via: Endpoint | undefined,
  listener: FoundListener,
  missing?: { serial: string; at?: Endpoint },
): Search {
  const name = via ? formatEndpoint(via) : '';
  const finder = finders.get(name) ?? new Finder(via);
  finders.set(name, finder);
  const wrong: string[] = [];
  for (const [key, { sighting, answer }] of [...finder.candidates]) {
    // What was learnt earlier may be out of date. Asking again costs nothing where a connection is open.
    if (!missing || answer?.[0].serial === missing.serial) {
      finder.ask(key, sighting);
    }
    if (missing?.at?.port === sighting.port && sighting.hosts.includes(missing.at.host)) {
      wrong.push(sighting.instance);
    }
  }
  if (finder.listeners.size > 0) {
    finder.browser.doubt(wrong);
  }
  finder.listeners.add(listener);
  return {
    problem: () => finder.browser.problem,
    silent: () =>
      [...finder.candidates.values()]
        .filter(({ answer, since }) => !answer && now() - since > HEAD_START_MS * 2)
        .map(({ sighting: { instance, hosts, port } }) => ({ name: instance, host: hosts[0] ?? '', port })),
    stop: () => {
      if (finder.listeners.delete(listener) && finder.listeners.size === 0 && finders.delete(name)) {
        finder.close();
      }
    },
  };
}
