import dns from 'node:dns';
import { explainSocketError } from '../connection/errors';
import { now, Timer } from '../connection/timing';
import type { Endpoint } from '../protocol/endpoint';
import { sscError, type SscError } from '../protocol/error';
import { addressesOf, Querier } from './querier';

/** How long mDNS has for a `.local` name before the system is asked too. */
const HEAD_START_MS = 1000;
const PAUSE_MS = { usual: 1500, longest: 60_000 };

const CHECK_SPELLING = 'Check its spelling, or use the IP address.';

type Listener = (addresses: string[], problem?: SscError) => void;

interface Lookup {
  host: string;
  listeners: Set<Listener>;
  dueAt: number;
  failures: number;
}

/**
 * The system's resolver runs on a few threads that the whole process shares, and a silent name server holds one for many
 * seconds. So we take one at a time, and the names that fail wait longer and longer.
 */
const lookups = new Map<string, Lookup>();
let running: Lookup | undefined;
let alarm: Timer | undefined;

function runNext(): void {
  alarm?.set(Infinity);
  if (running || lookups.size === 0) {
    return;
  }
  const all = [...lookups.values()];
  const startedAt = now();
  const [lookup] = all
    .filter(({ dueAt }) => dueAt <= startedAt + 1)
    .sort((a, b) => a.failures - b.failures || a.dueAt - b.dueAt);
  if (!lookup) {
    return (alarm = new Timer(runNext)).set(all.reduce((soonest, { dueAt }) => Math.min(soonest, dueAt), Infinity));
  }
  running = lookup;
  dns.lookup(lookup.host, { all: true }, (error, results) => {
    running = undefined;
    lookup.failures = error ? lookup.failures + 1 : 0;
    const pause = Math.max(
      PAUSE_MS.usual * Math.min(10, 1.3 ** lookup.failures),
      (now() - startedAt) * 2 ** Math.min(lookup.failures, 8),
    );
    lookup.dueAt = now() + Math.min(PAUSE_MS.longest, pause);
    const addresses = error ? [] : results.toSorted((a, b) => a.family - b.family).map(({ address }) => address);
    for (const listener of [...lookup.listeners]) {
      listener(addresses, error ? explain(lookup.host, error) : undefined);
    }
    runNext();
  });
}

function askSystem(host: string, delay: number, listener: Listener): () => void {
  const lookup = lookups.get(host) ?? { host, listeners: new Set(), dueAt: Infinity, failures: 0 };
  lookups.set(host, lookup);
  lookup.listeners.add(listener);
  if (lookup.failures === 0) {
    lookup.dueAt = Math.min(lookup.dueAt, now() + delay);
  }
  queueMicrotask(runNext);
  return () => {
    if (lookup.listeners.delete(listener) && lookup.listeners.size === 0 && lookups.delete(host)) {
      runNext();
    }
  };
}

function explain(host: string, error: NodeJS.ErrnoException): SscError {
  if (error.code === 'EMFILE') {
    return explainSocketError(error);
  }
  if (isLocal(host)) {
    return unclaimed(host);
  }
  return sscError('timeout', `The name ${host} cannot be looked up (${error.code}).`, CHECK_SPELLING);
}

function unclaimed(host: string): SscError {
  const cause = 'no device on this network answers to it, and .local names do not cross routers';
  return sscError('timeout', `The name ${host} cannot be looked up: ${cause}.`, CHECK_SPELLING);
}

function isLocal(host: string): boolean {
  return /\.local\.?$/.test(host);
}

/** What to say of a name for which no answer at all has come yet. */
export function explainUnresolved(host: string): SscError {
  if (isLocal(host)) {
    return unclaimed(host);
  }
  return sscError(
    'timeout',
    `The name ${host} cannot be looked up: the name server does not answer.`,
    'Use the IP address.',
  );
}

/** Looks a name up again and again, until the returned function is called. `listener` is never called at once. */
export function resolveName(host: string, via: Endpoint | undefined, listener: Listener): () => void {
  if (host === 'localhost') {
    const immediate = setImmediate(listener, ['127.0.0.1', '::1']);
    return () => clearImmediate(immediate);
  }
  if (!isLocal(host)) {
    return askSystem(host, 0, listener);
  }
  const name = host.replace(/\.$/, '');
  let stopSystem: (() => void) | undefined;
  const { querier, leave } = Querier.join(via, () => {
    const addresses = addressesOf(querier, name);
    if (addresses.length === 0) {
      return void (stopSystem ??= askSystem(host, HEAD_START_MS, listener));
    }
    stopSystem?.();
    stopSystem = undefined;
    listener(addresses);
  });
  const stopAsking = querier.ask({ name, type: 'A' });
  return () => {
    stopSystem?.();
    stopAsking();
    leave();
  };
}
