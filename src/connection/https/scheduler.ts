import { meansBusy } from '../../protocol/codes';
import { type SscError, toSscError } from '../../protocol/error';
import { afterIo, now, RESEND_MS, SLOW_LINK_MS, Timer } from '../timing';
import type { Line, Pass, Unit } from './line';
import type { Request, Response } from './messages';
import type { StreamListener } from './socket';
import { type Refusal, trialOf } from './trials';

/** On a fast link, a request that can be repeated is given up after this long, and made again on a new connection. */
const PATIENCE_MS = 1000;
const PATIENCE_ROUND_TRIPS = 4;
/** Giving a request up costs a handshake, so a slow link is worth waiting for. */
const OVERDUE_ROUND_TRIPS = 3;

export type JobResult = (Response & { error?: undefined }) | { error: SscError };

/** One request whose turn has come. Making one changes nothing: only `begin` does. */
export interface Job {
  request: Request;
  /** For a write: it is called back at this moment at the latest. */
  deadline?: number;
  /** It has at least until then: it cannot be repeated, or has been given up once already. */
  patientUntil?: number;
  /** The lower, the more urgent. Once it is overdue, it gives way to a job of a lower rank. */
  rank: number;
  /** It changes nothing that matters, so it is overdue sooner. */
  givesWay?: boolean;
  /** It is for an address outside the catalogue, so error 403 may be about that, and not about the password. */
  isForeign?: boolean;
  /** For the request that opens a stream. */
  stream?: { line: Line; listener: StreamListener };
  begin(): void;
  end(result: JobResult): void;
}

export const RANKS = { once: 0, mute: 0, write: 1, call: 2, background: 3 };

export interface JobSource {
  next(time: number): Job | undefined;
  /** A request has ended, and the next is about to be chosen. */
  onAnswer?(): void;
}

interface SchedulerHooks {
  /** A new socket leads to another unit than the one that the password is for. */
  onOtherUnit(unit: Unit): void;
  onRefusal(refusal: Refusal): void;
}

/**
 * Sends one request at a time, from the first source that has one. So a password that has ceased to be right is refused
 * once, and nothing waits in a socket beyond its deadline.
 */
export class Scheduler {
  /** When the device last said anything of use. */
  lastHeardAt = now();
  /** When the last request that it has answered was sent. */
  provenAt = -Infinity;
  /** Since when it has been asked in vain; nothing if it is not. */
  unansweredSince: number | undefined;
  /** Why no socket could be opened, if none could. */
  problem: SscError | undefined;
  sources: readonly JobSource[] = [];
  private pass: Pass | undefined;
  private current: { job: Job; sentAt: number; abortAt: number; cancelAbort: () => void } | undefined;
  private isOpening = false;
  private notBefore = 0;
  private onIdle: (() => void) | undefined;
  private readonly timer = new Timer(() => this.run());

  constructor(
    private readonly line: Line,
    private readonly hooks: SchedulerHooks,
  ) {}

  get roundTripMs(): number {
    return this.line.roundTrip.estimate;
  }

  get isSlow(): boolean {
    return this.roundTripMs >= SLOW_LINK_MS;
  }

  private get isBusy(): boolean {
    return this.current !== undefined || this.isOpening;
  }

  start(pass: Pass): void {
    this.pass = pass;
    this.onHeard(now());
    this.run();
  }

  /** Gives up what is under way. Settles when the line is free. */
  async stop(): Promise<void> {
    this.pass = undefined;
    this.timer.stop();
    while (this.isBusy) {
      (this.current?.job.stream?.line ?? this.line).abort();
      await new Promise(setImmediate);
    }
  }

  /** Settles when all has been sent and answered, or after `ms`. */
  untilIdle(ms: number): Promise<void> {
    this.run();
    if (!this.isBusy) {
      return Promise.resolve();
    }
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, ms);
      this.onIdle = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  runAt(moment: number): void {
    if (this.pass) {
      this.timer.noLaterThan(moment);
    }
  }

  /** A source may have something new. */
  run(): void {
    const time = now();
    const { pass } = this;
    const job = pass && !this.isOpening ? this.nextJob(time) : undefined;
    if (!pass || !job) {
      return;
    }
    if (this.current) {
      this.makeWayFor(job);
    } else if (job.stream || this.line.isOpenTo(pass.unit)) {
      this.send(job, pass, time);
    } else if (time < this.notBefore) {
      this.runAt(this.notBefore);
    } else {
      void this.open(pass, time);
    }
  }

  private nextJob(time: number): Job | undefined {
    for (const source of this.sources) {
      const job = source.next(time);
      if (job) {
        return job;
      }
    }
    return undefined;
  }

  private async open(pass: Pass, time: number): Promise<void> {
    this.isOpening = true;
    this.unansweredSince ??= time;
    const opened = await this.line.open().catch(toSscError);
    this.isOpening = false;
    if (this.pass !== pass) {
      return;
    }
    if (opened instanceof Error) {
      this.problem = opened;
      this.notBefore = time + RESEND_MS;
    } else if (this.line.isOpenTo(pass.unit)) {
      this.provenAt = time;
    } else {
      this.hooks.onOtherUnit(opened);
    }
    this.run();
  }

  private send(job: Job, pass: Pass, sentAt: number): void {
    // The unit may have refused the password at another of its addresses.
    const { refusal } = trialOf(pass);
    if (refusal !== undefined) {
      this.hooks.onRefusal(refusal);
      return;
    }
    this.current = { job, sentAt, abortAt: Infinity, cancelAbort: () => {} };
    this.unansweredSince ??= sentAt;
    const { deadline = Infinity, patientUntil = 0 } = job;
    this.abortBy(Math.min(deadline, Math.max(patientUntil, sentAt + this.patienceMs)));
    job.begin();
    (job.stream?.line ?? this.line).send(job.request, pass, job.stream?.listener).then(
      (response) => this.onResult(job, sentAt, response),
      (error) => this.onResult(job, sentAt, { error: toSscError(error) }),
    );
  }

  private get patienceMs(): number {
    return Math.max(PATIENCE_MS, PATIENCE_ROUND_TRIPS * this.roundTripMs);
  }

  private makeWayFor({ rank }: Job): void {
    const { current } = this;
    if (!current || current.job.rank <= rank) {
      return;
    }
    const isWrite = current.job.rank <= RANKS.write && !current.job.givesWay;
    const overdueMs = isWrite ? this.patienceMs : Math.max(RESEND_MS, OVERDUE_ROUND_TRIPS * this.roundTripMs);
    this.abortBy(current.sentAt + overdueMs);
  }

  private abortBy(moment: number): void {
    const { current } = this;
    if (!current || moment >= current.abortAt) {
      return;
    }
    const line = current.job.stream?.line ?? this.line;
    current.cancelAbort();
    current.abortAt = moment;
    current.cancelAbort = afterIo(moment - now(), () => line.abort());
  }

  private onResult(job: Job, sentAt: number, result: JobResult): void {
    this.current?.cancelAbort();
    this.current = undefined;
    const status = result.error ? undefined : result.status;
    if (status === 401 || (status === 403 && !job.isForeign)) {
      this.hooks.onRefusal(status);
    } else if (status !== undefined && !meansBusy(status)) {
      this.onHeard(sentAt);
    }
    // A device that hangs up on one request must not be called in a loop.
    if (result.error && job.patientUntil !== undefined) {
      this.notBefore = sentAt + RESEND_MS;
    }
    job.end(result);
    for (const source of this.sources) {
      source.onAnswer?.();
    }
    this.run();
    if (!this.isBusy) {
      this.onIdle?.();
    }
  }

  private onHeard(sentAt: number): void {
    this.lastHeardAt = now();
    this.provenAt = sentAt;
    this.unansweredSince = undefined;
    this.problem = undefined;
  }
}
