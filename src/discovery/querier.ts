import type { StringAnswer } from 'dns-packet';
import { now, Timer } from '../connection/timing';
import { type Tracer, tracersFor } from '../connection/trace';
import { type Endpoint, formatEndpoint } from '../protocol/endpoint';
import type { SscError } from '../protocol/error';
import { traceQuery, traceResponse } from './dns-trace';
import { MdnsSockets } from './mdns-sockets';
import { writeQuery } from './query-packets';
import { type CachedRecord, RecordCache } from './record-cache';
import { keyOf, type Question, readResponse } from './records';

/** The pause between two queries starts at this, and doubles. No question is asked more often. */
const MIN_PAUSE_MS = 1000;
/** A responder that is asked directly may not announce, so it is asked more often. */
const MAX_PAUSE_MS = { multicast: 3_600_000, via: 60_000 };
/** Such a responder also gives its records only 10 s to live. */
const MIN_VIA_TTL_SECONDS = 120;
/** The random delay before a first query, which keeps hosts that start together apart. */
const FIRST_QUERY_DELAY_MS = { min: 20, max: 120 };
/** A timer may fire this much too early. */
const TIMER_TOLERANCE_MS = 1;
/** Added to each pause, so that it is never too short on the wire. */
const PAUSE_MARGIN_MS = 10;
/** A record whose refresh goes unanswered is asked for again after this share of its life. */
const REFRESH_STEP_SHARE = 0.05;
/** The records of a burst of packets reach the listeners as one change. */
const NOTIFY_DELAY_MS = 10;
const MAINTENANCE_INTERVAL_MS = 1000;
const ROUNDS_PER_INTERFACE_CHECK = 3;
const MAX_ADDRESSES = 6;

/** A question whose answers somebody wants to be kept current. */
interface ActiveQuestion extends Question {
  askers: number;
  dueAt: number;
  askedAt: number;
  /** The pause after its next query. */
  pause: number;
}

export type TracerSource = () => readonly Tracer[];

const queriers = new Map<string, Querier>();

/** A continuous mDNS querier (RFC 6762, 5.2 and 7), shared by everybody in the process who asks the same way. */
export class Querier {
  readonly cache = new RecordCache();
  /** Each with what gives the tracers that it has just now. */
  private readonly listeners = new Map<() => void, TracerSource>();
  private readonly questions = new Map<string, ActiveQuestion>();
  private readonly sockets: MdnsSockets;
  private readonly queryTimer = new Timer(() => this.sendDueQuestions());
  private readonly notifyTimer = new Timer(() => this.notifyListeners());
  private readonly maintenanceTimer = setInterval(() => this.maintain(), MAINTENANCE_INTERVAL_MS);
  private maintenanceRounds = 0;

  /** `onChange` hears that the cache has changed, until `leave`. */
  static join(
    via: Endpoint | undefined,
    onChange: () => void,
    tracers: TracerSource = () => [],
  ): { querier: Querier; leave: () => void } {
    const key = via ? formatEndpoint(via) : '';
    const querier = queriers.get(key) ?? new Querier(via);
    queriers.set(key, querier);
    querier.listeners.set(onChange, tracers);
    querier.notifyTimer.noLaterThan(now());

    function leave(): void {
      const wasListening = querier.listeners.delete(onChange);
      if (wasListening && querier.listeners.size === 0) {
        queriers.delete(key);
        querier.close();
      }
    }
    return { querier, leave };
  }

  private constructor(private readonly via: Endpoint | undefined) {
    this.sockets = new MdnsSockets(
      via,
      () => this.restartAll(),
      (packet, zone) => this.onPacket(packet, zone),
    );
    this.sockets.refresh();
  }

  get problem(): SscError | undefined {
    return this.sockets.problem;
  }

  private get tracers(): readonly Tracer[] {
    return tracersFor([...this.listeners.values()].flatMap((tracers) => tracers()));
  }

  /** Keeps the answers to a question in the cache, until the returned function is called. */
  ask(question: Question): () => void {
    const key = keyOf(question);
    const active = this.questions.get(key) ?? { ...question, askers: 0, dueAt: Infinity, askedAt: -Infinity, pause: 0 };
    this.questions.set(key, active);
    active.askers += 1;
    if (active.askers === 1) {
      this.restart(active);
    }
    return () => {
      active.askers -= 1;
      if (active.askers === 0) {
        this.questions.delete(key);
      }
    };
  }

  /** The IP addresses of a host name in the cache: IPv4 first, and of those the newest. */
  addressesOf(name: string): string[] {
    const addresses = this.cache.get({ name, type: 'A' }).map((cached) => cached.value);
    return addresses.sort((a, b) => rankOf(a) - rankOf(b)).slice(0, MAX_ADDRESSES);
  }

  /** Forgets records that have proved wrong, so that they are asked for and no longer given as known (RFC 6762, 10.4). */
  reconfirm(isWrong: (cached: CachedRecord) => boolean): void {
    this.removeRecords(isWrong);
    this.restartAll();
  }

  private restartAll(): void {
    for (const question of this.questions.values()) {
      this.restart(question);
    }
  }

  private restart(question: ActiveQuestion): void {
    question.pause = MIN_PAUSE_MS;
    question.dueAt = Math.max(this.firstQueryMoment(), question.askedAt + MIN_PAUSE_MS);
    this.queryTimer.noLaterThan(question.dueAt);
  }

  /** Questions that arise together go together, so a query that is about to leave takes a new one along. */
  private firstQueryMoment(): number {
    const { min, max } = FIRST_QUERY_DELAY_MS;
    if (this.queryTimer.moment < now() + max) {
      return this.queryTimer.moment;
    }
    return now() + min + Math.random() * (max - min);
  }

  private sendDueQuestions(): void {
    const time = now();
    const due: ActiveQuestion[] = [];
    for (const question of this.questions.values()) {
      const isScheduled = question.dueAt <= time + TIMER_TOLERANCE_MS;
      if (isScheduled) {
        this.scheduleNext(question, time);
      }
      this.queryTimer.noLaterThan(question.dueAt);

      const answers = this.cache.get(question);
      const expiring = answers.filter((cached) => needsRefresh(cached, time));
      // A list of instances can always grow. Any other question is over once it has an answer.
      const isOpen = question.type === 'PTR' || answers.length === 0;
      const isWanted = (isScheduled && isOpen) || expiring.length > 0;
      const wasJustAsked = time - question.askedAt < MIN_PAUSE_MS - 2 * TIMER_TOLERANCE_MS;
      if (!isWanted || wasJustAsked) {
        continue;
      }
      for (const cached of expiring) {
        cached.refreshShare += REFRESH_STEP_SHARE;
      }
      question.askedAt = time;
      due.push(question);
    }
    if (due.length === 0) {
      return;
    }
    traceQuery(this.tracers, this.via, due);
    for (const packet of writeQuery(due, this.knownAnswersTo(due, time))) {
      this.sockets.send(packet);
    }
  }

  private scheduleNext(question: ActiveQuestion, time: number): void {
    const maxPause = this.via ? MAX_PAUSE_MS.via : MAX_PAUSE_MS.multicast;
    question.dueAt = time + question.pause + PAUSE_MARGIN_MS;
    question.pause = Math.min(question.pause * 2, maxPause);
  }

  /** The instances that responders need not name again: those with more than half their life left (RFC 6762, 7.1). */
  private knownAnswersTo(questions: Question[], time: number): StringAnswer[] {
    const instances = questions.filter(({ type }) => type === 'PTR').flatMap((question) => this.cache.get(question));
    const knownAnswers: StringAnswer[] = [];
    for (const { record, expiresAt } of instances) {
      const secondsLeft = Math.floor((expiresAt - time) / 1000);
      if (record.type === 'PTR' && secondsLeft > (record.ttl ?? 0) / 2) {
        knownAnswers.push({ ...record, ttl: secondsLeft });
      }
    }
    return knownAnswers;
  }

  /** Follows the interfaces, drops the records that have expired and asks for those that soon will. */
  private maintain(): void {
    const time = now();
    this.maintenanceRounds += 1;
    if (this.maintenanceRounds % ROUNDS_PER_INTERFACE_CHECK === 0) {
      this.sockets.refresh();
    }
    this.removeRecords((cached) => cached.expiresAt <= time);
    this.sendDueQuestions();
  }

  private removeRecords(matches: (cached: CachedRecord) => boolean): void {
    const hasChanged = this.cache.remove(matches);
    if (hasChanged) {
      this.notifyTimer.noLaterThan(now());
    }
  }

  private onPacket(packet: Buffer, zone: string): void {
    const time = now();
    const records = readResponse(packet);
    // Every printer and phone on the network announces its addresses too.
    const isOfInterest = records.some((record) => this.questions.has(keyOf(record)));
    if (isOfInterest) {
      traceResponse(this.tracers, this.via, records);
    }
    for (const record of records) {
      // A goodbye has a TTL of 0, which must stay.
      const ttl = this.via && record.ttl ? Math.max(record.ttl, MIN_VIA_TTL_SECONDS) : record.ttl;
      const isNew = this.cache.put({ ...record, ttl }, zone, time);
      if (isNew) {
        this.notifyTimer.noLaterThan(time + NOTIFY_DELAY_MS);
      }
    }
  }

  private notifyListeners(): void {
    for (const listener of [...this.listeners.keys()]) {
      // One listener may make another leave.
      if (this.listeners.has(listener)) {
        listener();
      }
    }
  }

  private close(): void {
    clearInterval(this.maintenanceTimer);
    this.queryTimer.stop();
    this.notifyTimer.stop();
    this.sockets.close();
  }
}

function needsRefresh({ heardAt, expiresAt, refreshShare }: CachedRecord, time: number): boolean {
  const life = expiresAt - heardAt;
  return time >= heardAt + life * refreshShare;
}

/** The lower, the likelier: IPv4, then IPv4 that a device has given itself, then IPv6. */
function rankOf(address: string): number {
  if (address.includes(':')) {
    return 2;
  }
  return address.startsWith('169.254.') ? 1 : 0;
}
