import { covers } from '../protocol/address';
import { type Body, encodeBody, type Leaf } from '../protocol/request';
import type { Job } from './job';

export const MAX_LEAVES = 4;
/** Seconds. Subscriptions are renewed at a third of it. */
export const LIFETIME = 45;

/**
 * The jobs of a lane that may be sent now, in their order. A job waits for every earlier one that changes the same
 * address, and a change waits for earlier reads.
 */
export function* sendable(lane: readonly Job[], allowed: (job: Job) => boolean): Generator<Job> {
  const changed = new Set<string>();
  const read = new Set<string>();
  for (const job of lane) {
    const changes = job.kind !== 'read' && job.kind !== 'query';
    const waits = changed.has(job.address) || (changes && read.has(job.address));
    if (!waits && job.sends < job.tries && allowed(job)) yield job;
    (changes ? changed : read).add(job.address);
  }
}

/** Takes as many jobs from the front as make one small request. */
export function pack(candidates: Iterable<Job>, maxLeaves: number): { jobs: Job[]; body: Body } | undefined {
  let jobs: Job[] = [];
  const leaves: Job[] = [];
  for (const job of candidates) {
    const first = jobs[0];
    if (first && (job.alone || (job.isSubscription && job.kind !== first.kind))) break;
    // Reads of one address share its leaf.
    if (!leaves.some((leaf) => leaf.address === job.address)) {
      const nests = leaves.some(({ address }) => covers(address, job.address) || covers(job.address, address));
      if (nests || leaves.length === maxLeaves || (first && first.isSubscription !== job.isSubscription)) break;
      leaves.push(job);
    }
    jobs.push(job);
    if (job.alone || (leaves.length === maxLeaves && job.kind !== 'read')) break;
  }
  if (leaves.length === 0) return undefined;
  let body = bodyOf(leaves);
  while (!body.fits && leaves.length > 1) {
    const dropped = leaves.pop()?.address;
    jobs = jobs.filter((job) => job.address !== dropped);
    body = bodyOf(leaves);
  }
  return { jobs, body };
}

// Heartbeats, renewals and mutes are the same text for every device of a site.
const bodies = new Map<string, Body>();
const MAX_BODIES = 256;

function bodyOf(jobs: readonly Job[]): Body {
  const kind = jobs[0]?.kind;
  let key = `${kind}`;
  for (const { address, value } of jobs)
    key += ` ${address} ${value === null || typeof value === 'boolean' ? value : JSON.stringify(value)}`;
  let body = bodies.get(key);
  if (!body) {
    const leaves = jobs.map(({ address, value }): Leaf => [address, value]);
    body = encodeBody(
      leaves,
      kind === 'subscribe' ? { lifetime: LIFETIME } : kind === 'cancel' ? { cancel: true } : undefined,
    );
    if (bodies.size >= MAX_BODIES) bodies.clear();
    bodies.set(key, body);
  }
  return body;
}
