import { asText, isTree, type Value } from '../../protocol/value';
import { afterIo, CALL_MS, HEARTBEAT_MS, JUST_NOW_MS, now, PROBE_MS, Timer } from '../timing';
import { Line, type LineHooks, type Pass } from './line';
import { isSuccess, parseBody, readEvents, type Request, TOO_LARGE } from './messages';
import { type Job, type JobResult, type JobSource, RANKS, type Scheduler } from './scheduler';

export const SESSIONS = '/api/ssc/state/subscriptions';

/** The most that a real receiver is known to take at once. */
const MAX_PATHS = 28;
/** How long a stream may take to say what it owes, on a fast link. */
const ECHO_MS = 800;
const LONGEST_PAUSE_MS = 60_000;

interface StreamHooks {
  onResource(resource: string, body: Value): void;
  /** Fewer resources are subscribed than before. */
  onLoss(): void;
  onOddity(text: string): void;
}

/** One stream, from its handshake to its end. */
interface Attempt {
  stage: 'connecting' | 'connected' | 'asked' | 'open';
  id?: string;
  /** When each resource of the session was added. */
  added: Map<string, number>;
  /** Ends the wait for something that it has to say. */
  cancelEchoWait?: () => void;
  events: number;
  openedAt: number;
}

/**
 * The event stream of one unit, and the resources of its session. A stream has no keep-alive, and may stay open and say
 * nothing. But a resource that is added is sent at once, so taking some out and adding them again is the test of it.
 */
export class EventStream implements JobSource {
  /** What is no longer wanted is taken out when nothing else is waiting. */
  readonly tidying: JobSource = { next: (time) => this.nextTidying(time) };
  /** When it last gave a value. */
  heardAt = -Infinity;
  /** When the unit last said that it has added resources. Their values follow. */
  extendedAt = -Infinity;
  private readonly line: Line;
  private readonly wanted = new Set<string>();
  /** Those that are to be taken out of the session, and added again if they are wanted. */
  private readonly stale = new Set<string>();
  /** Those that the unit does not let us subscribe. */
  private readonly refused = new Set<string>();
  private pass: Pass | undefined;
  private attempt: Attempt | undefined;
  /** A session that the unit may still hold. It has only a few. */
  private abandonedId: string | undefined;
  private staleSince = 0;
  /** A call is waiting for the renewal. */
  private isHurried = false;
  private addsOneByOne = false;
  private failures = 0;
  private notBefore = 0;
  private readonly timer = new Timer(() => this.review());

  constructor(
    private readonly scheduler: Scheduler,
    private readonly lineHooks: LineHooks,
    private readonly hooks: StreamHooks,
  ) {
    this.line = new Line(lineHooks);
  }

  /** How long the values of a resource may take after it was asked for. */
  get echoMs(): number {
    return ECHO_MS + 3 * this.scheduler.roundTripMs;
  }

  /** Whether the changes of a resource come by themselves, or soon will. */
  carries(resource: string): boolean {
    const isComing = this.attempt !== undefined || now() >= this.notBefore;
    return isComing && !this.refused.has(resource);
  }

  start(pass: Pass): void {
    this.pass = pass;
    this.failures = 0;
    this.notBefore = 0;
    this.refused.clear();
    this.review();
  }

  /** Ends the session, if the scheduler still runs, and then the stream. */
  leave(): void {
    this.pass = undefined;
    this.timer.stop();
    this.abandon();
  }

  stop({ forGood = false } = {}): void {
    this.leave();
    this.line.hangUp({ forGood });
  }

  wants(resource: string): boolean {
    return this.wanted.has(resource);
  }

  want(resource: string): void {
    this.wanted.add(resource);
    this.reviewSoon();
  }

  drop(resource: string): void {
    this.wanted.delete(resource);
    this.renew([resource]);
  }

  /** When a resource was last added to the session; `-Infinity` if it is not in it. */
  addedAt(resource: string): number {
    return this.attempt?.added.get(resource) ?? -Infinity;
  }

  /** Has the unit send these again. Gives whether any is in the session. */
  renew(resources: readonly string[]): boolean {
    const added = resources.filter((resource) => this.attempt?.added.has(resource));
    if (this.stale.size === 0) {
      this.staleSince = now();
    }
    for (const resource of added) {
      this.stale.add(resource);
    }
    this.reviewSoon();
    return added.length > 0;
  }

  /** Renews it ahead of the calls, also on a slow link. */
  renewAtOnce(resource: string): void {
    this.isHurried = this.renew([resource]);
  }

  /** What is wanted together is added together. */
  private reviewSoon(): void {
    if (this.pass) {
      this.timer.noLaterThan(now());
    }
  }

  /** Opens or ends it as needed. */
  review(): void {
    const isNeeded = this.pass !== undefined && this.wanted.size > 0;
    if (!isNeeded) {
      this.abandon();
    } else if (!this.attempt && now() < this.notBefore) {
      this.timer.set(this.notBefore);
    } else if (!this.attempt) {
      void this.connect();
    }
    this.scheduler.run();
  }

  next(time: number): Job | undefined {
    const { attempt, abandonedId } = this;
    if (abandonedId !== undefined) {
      return this.deletion(abandonedId);
    }
    if (attempt?.stage === 'connected') {
      return this.opening(attempt);
    }
    if (attempt?.stage !== 'open') {
      return undefined;
    }
    // On a slow link, a call needs all its time. So a renewal goes with the tidying, unless the stream stays quiet for long.
    const quietMs = time - Math.max(this.staleSince, this.heardAt);
    const renewalMayWait = this.scheduler.isSlow && !this.isHurried && quietMs < CALL_MS;
    if (!renewalMayWait && [...this.stale].some((resource) => this.wanted.has(resource))) {
      return this.removal(attempt);
    }
    const isComplete = this.stale.size === 0 && attempt.added.size === this.wanted.size;
    const missing = isComplete
      ? []
      : [...this.wanted].filter((each) => !attempt.added.has(each) && !this.refused.has(each));
    return missing.length > 0 ? this.addition(attempt, missing.slice(0, this.addsOneByOne ? 1 : MAX_PATHS)) : undefined;
  }

  private nextTidying(time: number): Job | undefined {
    const { attempt, scheduler } = this;
    if (!attempt || this.stale.size === 0) {
      return undefined;
    }
    // A command that has just had its answers is about to write.
    const notBefore = scheduler.isSlow ? scheduler.lastHeardAt + JUST_NOW_MS : 0;
    if (time < notBefore) {
      scheduler.runAt(notBefore);
      return undefined;
    }
    return this.removal(attempt);
  }

  private async connect(): Promise<void> {
    const attempt: Attempt = { stage: 'connecting', added: new Map(), events: 0, openedAt: now() };
    this.attempt = attempt;
    this.line.hangUp();
    await this.line.open().catch(() => {});
    if (this.attempt === attempt && this.pass && this.line.isOpenTo(this.pass.unit)) {
      attempt.stage = 'connected';
      this.scheduler.run();
    } else {
      this.onBroken(attempt);
    }
  }

  private deletion(id: string): Job {
    const job = toJob({ method: 'DELETE', path: `${SESSIONS}/${id}` }, () => {
      if (!this.attempt) {
        this.line.hangUp();
      }
    });
    return { ...job, begin: () => (this.abandonedId = undefined) };
  }

  private opening(attempt: Attempt): Job {
    const onText = readEvents({
      onEvent: (name, data) => this.onEvent(attempt, name, data),
      onTooLarge: () => {
        this.hooks.onOddity(TOO_LARGE.reason);
        this.onBroken(attempt);
      },
    });
    const job = toJob({ method: 'GET', path: SESSIONS }, (result) => this.expectEcho(attempt, result, 0));
    const listener = { onText, onEnd: () => this.onBroken(attempt) };
    return { ...job, stream: { line: this.line, listener }, begin: () => (attempt.stage = 'asked') };
  }

  private removal(attempt: Attempt): Job {
    const resources = [...this.stale].slice(0, MAX_PATHS);
    const job = toJob({ method: 'PUT', path: `${SESSIONS}/${attempt.id}/remove`, body: resources }, (result) => {
      if (result.error || !isSuccess(result)) {
        this.onBroken(attempt);
      }
    });
    const begin = (): void => {
      this.isHurried = false;
      for (const resource of resources) {
        this.stale.delete(resource);
        attempt.added.delete(resource);
      }
    };
    return { ...job, begin };
  }

  private addition(attempt: Attempt, resources: string[]): Job {
    let eventsBefore = 0;
    const job = toJob({ method: 'PUT', path: `${SESSIONS}/${attempt.id}/add`, body: resources }, (result) => {
      if (!result.error && result.status === 400 && this.attempt === attempt) {
        this.onListRefused(attempt, resources, result.text);
      } else {
        this.extendedAt = now();
        this.expectEcho(attempt, result, eventsBefore);
      }
    });
    const begin = (): void => {
      eventsBefore = attempt.events;
      for (const resource of resources) {
        attempt.added.set(resource, now());
      }
    };
    return { ...job, begin };
  }

  /** One bad path refuses the whole list. The unit should name it. */
  private onListRefused(attempt: Attempt, resources: readonly string[], text: string): void {
    for (const resource of resources) {
      attempt.added.delete(resource);
      this.stale.delete(resource);
    }
    const body = parseBody(text);
    const named = isTree(body) ? asText(body.path) : null;
    const bad = resources.length === 1 ? resources[0] : resources.find((resource) => resource === named);
    if (bad === undefined) {
      this.addsOneByOne = true;
    } else {
      this.refused.add(bad);
      this.addsOneByOne = false;
      this.hooks.onLoss();
    }
  }

  private expectEcho(attempt: Attempt, result: JobResult, eventsBefore: number): void {
    if (result.error || !isSuccess(result)) {
      this.onBroken(attempt);
    } else if (attempt.events === eventsBefore && this.attempt === attempt) {
      attempt.cancelEchoWait ??= afterIo(this.echoMs, () => this.onBroken(attempt));
    }
  }

  private onEvent(attempt: Attempt, name: string, data: string): void {
    if (this.attempt !== attempt) {
      return;
    }
    if (this.lineHooks.isTraced) {
      const text = this.pass?.password.hideIn(data) ?? data;
      this.lineHooks.trace('received', name === 'message' ? `event ${text}` : `event ${name} ${text}`);
    }
    const body = parseBody(data);
    if (name === 'close') {
      attempt.id = undefined;
      this.onBroken(attempt);
    } else if (!isTree(body)) {
      // What it was about is not known, so all is asked for again.
      this.hooks.onOddity('An event of the stream is not JSON.');
      this.onBroken(attempt);
    } else if (attempt.stage === 'asked') {
      this.onOpen(attempt, asText(body.sessionUUID) ?? asText(body.path)?.split('/').at(-1));
    } else if (name === 'message') {
      this.onHeard(attempt);
      this.heardAt = now();
      for (const [resource, value] of Object.entries(body)) {
        this.hooks.onResource(resource, value);
      }
    }
  }

  private onOpen(attempt: Attempt, id: string | undefined): void {
    if (id !== undefined && /^[\w-]{1,100}$/.test(id)) {
      attempt.id = id;
      attempt.stage = 'open';
      this.onHeard(attempt);
      this.scheduler.run();
    }
  }

  private onHeard(attempt: Attempt): void {
    attempt.events++;
    attempt.cancelEchoWait?.();
    attempt.cancelEchoWait = undefined;
  }

  /** The first try after a stream that has worked is made at once. Meanwhile, what is wanted is read. */
  private onBroken(attempt: Attempt): void {
    if (this.attempt !== attempt) {
      return;
    }
    const hasWorked = attempt.events > 1 && now() - attempt.openedAt > HEARTBEAT_MS;
    this.failures = hasWorked ? 0 : this.failures + 1;
    const pauseMs = this.failures < 2 ? 0 : PROBE_MS * 2 ** (this.failures - 2);
    this.notBefore = now() + Math.min(LONGEST_PAUSE_MS, pauseMs);
    this.abandon();
    this.line.hangUp();
    this.hooks.onLoss();
    this.timer.noLaterThan(this.notBefore);
  }

  private abandon(): void {
    const { attempt } = this;
    this.attempt = undefined;
    this.stale.clear();
    this.abandonedId ??= attempt?.id;
    attempt?.cancelEchoWait?.();
    if (this.abandonedId === undefined) {
      this.line.hangUp();
    }
  }
}

function toJob(request: Request, end: Job['end']): Job {
  return { request, rank: RANKS.call, begin: () => {}, end };
}
