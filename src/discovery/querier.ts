import { now, Timer } from '../connection/timing';
import { type Endpoint, formatEndpoint } from '../protocol/endpoint';
import type { SscError } from '../protocol/error';
import { MdnsSockets } from './mdns-sockets';
import { type Cached, keyOf, type Question, readResponse, RecordCache, writeQuery } from './records';

const FIRST_PAUSE_MS = 1000;
/** A responder that is asked directly may not announce, so it is asked more often. */
const LONGEST_PAUSE_MS = { multicast: 3_600_000, via: 60_000 };
/** Such a responder also gives its records only 10 s to live. */
const VIA_TTL = 120;
const HOUSEKEEPING_MS = 1000;
const INTERFACES_EVERY = 3;

interface Standing extends Question {
  askers: number;
  dueAt: number;
  askedAt: number;
  pause: number;
}

const queriers = new Map<string, Querier>();

/** A continuous mDNS querier (RFC 6762, 5.2 and 7), shared by everybody in the process who asks the same way. */
export class Querier {
  readonly cache = new RecordCache();
  private readonly listeners = new Set<() => void>();
  private readonly questions = new Map<string, Standing>();
  private readonly sockets: MdnsSockets;
  private readonly alarm = new Timer(() => this.query());
  private readonly news = new Timer(() =>
    [...this.listeners].forEach((listener) => this.listeners.has(listener) && listener()),
  );
  private readonly timer = setInterval(() => this.keepHouse(), HOUSEKEEPING_MS);
  private rounds = 0;

  /** `changed` hears that the cache has changed, until `leave`. */
  static join(via: Endpoint | undefined, changed: () => void): { querier: Querier; leave: () => void } {
    const key = via ? formatEndpoint(via) : '';
    const querier = queriers.get(key) ?? new Querier(via);
    queriers.set(key, querier);
    querier.listeners.add(changed);
    querier.news.noLaterThan(now());
    const leave = (): void => {
      if (querier.listeners.delete(changed) && querier.listeners.size === 0 && queriers.delete(key)) {
        querier.close();
      }
    };
    return { querier, leave };
  }

  private constructor(private readonly via: Endpoint | undefined) {
    this.sockets = new MdnsSockets(
      via,
      () => this.startOver(),
      (packet, zone) => this.receive(packet, zone),
    );
    this.sockets.refresh();
  }

  get problem(): SscError | undefined {
    return this.sockets.problem;
  }

  /** Keeps the answers to a question in the cache, until the returned function is called. */
  ask(question: Question): () => void {
    const key = keyOf(question);
    const standing = this.questions.get(key) ?? {
      ...question,
      askers: 0,
      dueAt: Infinity,
      askedAt: -Infinity,
      pause: 0,
    };
    this.questions.set(key, standing);
    if (standing.askers++ === 0) {
      this.restart(standing);
    }
    return () => {
      if (--standing.askers === 0) {
        this.questions.delete(key);
      }
    };
  }

  /** Forgets records that have proved wrong, so that they are asked for and no longer given as known (RFC 6762, 10.4). */
  doubt(which: (cached: Cached) => boolean): void {
    if (this.cache.remove(which)) {
      this.news.noLaterThan(now());
    }
    this.startOver();
  }

  private startOver(): void {
    for (const standing of this.questions.values()) {
      this.restart(standing);
    }
  }

  private restart(standing: Standing): void {
    // Questions that arise together go together, after a delay that keeps hosts which start together apart.
    const soon = this.alarm.moment < now() + 120 ? this.alarm.moment : now() + 20 + Math.random() * 100;
    standing.pause = FIRST_PAUSE_MS;
    standing.dueAt = Math.max(soon, standing.askedAt + FIRST_PAUSE_MS);
    this.alarm.noLaterThan(standing.dueAt);
  }

  private query(): void {
    const time = now();
    const due: Standing[] = [];
    for (const standing of this.questions.values()) {
      const answers = this.cache.get(standing);
      const ageing = answers.filter(
        ({ heardAt, expiresAt, refreshAt }) => time >= heardAt + (expiresAt - heardAt) * refreshAt,
      );
      const scheduled = standing.dueAt <= time + 1;
      if (scheduled) {
        standing.dueAt = time + standing.pause + 10;
        standing.pause = Math.min(standing.pause * 2, LONGEST_PAUSE_MS[this.via ? 'via' : 'multicast']);
      }
      this.alarm.noLaterThan(standing.dueAt);
      // A list of instances can always grow. Any other question is over once it has an answer.
      const wanted = (scheduled && (standing.type === 'PTR' || answers.length === 0)) || ageing.length > 0;
      if (!wanted || time - standing.askedAt < FIRST_PAUSE_MS - 2) {
        continue;
      }
      for (const cached of ageing) {
        cached.refreshAt += 0.05;
      }
      standing.askedAt = time;
      due.push(standing);
    }
    const known = due
      .flatMap((standing) => (standing.type === 'PTR' ? this.cache.get(standing) : []))
      .map(({ record, expiresAt }) => ({ record, ttl: Math.floor((expiresAt - time) / 1000) }))
      .flatMap(({ record, ttl }) => (ttl > (record.ttl ?? 0) / 2 ? { ...record, ttl } : []));
    if (due.length > 0) {
      for (const packet of writeQuery(due, known)) {
        this.sockets.send(packet);
      }
    }
  }

  private keepHouse(): void {
    const time = now();
    if (++this.rounds % INTERFACES_EVERY === 0) {
      this.sockets.refresh();
    }
    if (this.cache.remove(({ expiresAt }) => expiresAt <= time)) {
      this.news.noLaterThan(time);
    }
    this.query();
  }

  private receive(packet: Buffer, zone: string): void {
    const time = now();
    for (const record of readResponse(packet)) {
      const ttl = this.via && record.ttl ? Math.max(record.ttl, VIA_TTL) : record.ttl;
      if (this.cache.put({ ...record, ttl }, zone, time)) {
        this.news.noLaterThan(time + 10);
      }
    }
  }

  private close(): void {
    clearInterval(this.timer);
    this.alarm.set(Infinity);
    this.news.set(Infinity);
    this.sockets.close();
  }
}

const MAX_ADDRESSES = 6;

/** The IP addresses of a host name in the cache: IPv4 first, and of those the newest. */
export function addressesOf({ cache }: Querier, name: string): string[] {
  const rank = (host: string): number => (host.includes(':') ? 2 : host.startsWith('169.254.') ? 1 : 0);
  return cache
    .get({ name, type: 'A' })
    .map(({ host }) => host)
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MAX_ADDRESSES);
}
