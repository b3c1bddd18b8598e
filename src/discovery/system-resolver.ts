// The system's resolver runs on a few threads that the whole process shares, and a silent name server holds one for
// many seconds. So we take one at a time, and the names that fail wait longer and longer.
import dns, { type LookupAddress } from 'node:dns';
import { now, Timer } from '../connection/timing';

const USUAL_PAUSE_MS = 1500;
const MAX_PAUSE_MS = 60_000;
/** Each failure lengthens the usual pause by this factor, up to a limit. */
const BACKOFF = { factor: 1.3, limit: 10 };
/** Each failure also doubles the pause that is owed for the time that a lookup has held its thread. */
const MAX_DOUBLINGS = 8;
/** A timer may ring this much too early. */
const TIMER_TOLERANCE_MS = 1;

type LookupListener = (addresses: string[], error: NodeJS.ErrnoException | null) => void;

interface Lookup {
  host: string;
  listeners: Set<LookupListener>;
  dueAt: number;
  /** In a row. */
  failures: number;
}

const lookups = new Map<string, Lookup>();
let isLookupRunning = false;
const timer = new Timer(runNext);

/** Looks a name up after `delayMs`, and then again and again, until the returned function is called. */
export function resolveWithSystem(host: string, delayMs: number, listener: LookupListener): () => void {
  const lookup = lookups.get(host) ?? { host, listeners: new Set(), dueAt: Infinity, failures: 0 };
  lookups.set(host, lookup);
  lookup.listeners.add(listener);
  if (lookup.failures === 0) {
    lookup.dueAt = Math.min(lookup.dueAt, now() + delayMs);
  }
  queueMicrotask(runNext);
  return () => {
    const wasListening = lookup.listeners.delete(listener);
    if (wasListening && lookup.listeners.size === 0) {
      lookups.delete(host);
      runNext();
    }
  };
}

/** Starts the lookup that is due and has failed least, or else waits for the first to be due. */
function runNext(): void {
  timer.set(Infinity);
  if (isLookupRunning || lookups.size === 0) {
    return;
  }
  const all = [...lookups.values()];
  const time = now();
  const due = all.filter(({ dueAt }) => dueAt <= time + TIMER_TOLERANCE_MS);
  const [next] = due.sort((a, b) => a.failures - b.failures || a.dueAt - b.dueAt);
  if (next) {
    run(next);
    return;
  }
  const soonest = all.reduce((moment, { dueAt }) => Math.min(moment, dueAt), Infinity);
  timer.set(soonest);
}

function run(lookup: Lookup): void {
  const startedAt = now();
  isLookupRunning = true;
  dns.lookup(lookup.host, { all: true }, (error, results) => {
    isLookupRunning = false;
    lookup.failures = error ? lookup.failures + 1 : 0;
    lookup.dueAt = now() + pauseAfter(lookup.failures, now() - startedAt);
    const addresses = error ? [] : ipv4First(results);
    for (const listener of [...lookup.listeners]) {
      listener(addresses, error);
    }
    runNext();
  });
}

function pauseAfter(failures: number, lookupMs: number): number {
  const forFailures = USUAL_PAUSE_MS * Math.min(BACKOFF.limit, BACKOFF.factor ** failures);
  const forSlowness = lookupMs * 2 ** Math.min(failures, MAX_DOUBLINGS);
  return Math.min(MAX_PAUSE_MS, Math.max(forFailures, forSlowness));
}

function ipv4First(results: LookupAddress[]): string[] {
  return results.toSorted((a, b) => a.family - b.family).map(({ address }) => address);
}
