import type { SscError } from '../../protocol/error';
import type { Value } from '../../protocol/value';
import { type CallContext, startOf } from '../connection';
import { NO_ANSWER, TOO_SLOW } from '../errors';
import { afterIo, GAP_MS, now } from '../timing';
import { isOfTransmitter } from './fields';
import { bodyOf, type BodyResult } from './messages';
import { type Job, type JobResult, type JobSource, RANKS, type Scheduler } from './scheduler';

interface ReadOptions {
  /** A read in the background has none, is tried once, and gives way to all others. */
  context?: CallContext;
  /** It confirms a write or a mute, so it goes before other reads and waits for no write. It has no time limit of its own. */
  isUrgent?: boolean;
  isForeign?: boolean;
}

interface Reader extends ReadOptions {
  resource: string;
  /** A copy will do if it has been known since then: the start of its call, and no more than a round trip before it was asked for. */
  freshSince: number;
  isSent: boolean;
  /** A request for it has been given up. */
  isRetried: boolean;
  done(result: BodyResult): void;
  cancelTimeout?: () => void;
}

export interface ReadHooks {
  /** Whether a write that was asked for before `order` has yet to reach the resource. */
  awaitsWrite(resource: string, order: number): boolean;
  /** A resource is being read. The returned function gets what it holds. */
  onAsked(resource: string): (result: BodyResult) => void;
  /** What a resource holds, if that has been known since that time and so spares a request. */
  copyOf(resource: string, since: number): Value | undefined;
  /** No read is sent before this moment. */
  waitUntil(): number;
  /** Calls are waiting for these, on a slow link, as they have been since that time. */
  onPile(resources: string[], since: number): void;
}

/** The resources that are waiting to be read. All who wait for one share a request. */
export class Reads {
  /** The first is sent first. */
  private readonly readers = new Set<Reader>();
  private lastBackgroundAt = -Infinity;
  private isRunDue = false;

  readonly urgent: JobSource = { next: (time) => this.next(time, ({ isUrgent }) => isUrgent === true) };
  readonly calls: JobSource = {
    next: (time) => this.next(time, ({ context }) => context !== undefined),
    onAnswer: () => this.review(),
  };
  readonly background: JobSource = { next: (time) => this.nextInBackground(time) };

  constructor(
    private readonly scheduler: Scheduler,
    private readonly hooks: ReadHooks,
  ) {}

  /** `done` is called once, and never before this returns, unless the returned function withdraws the read. */
  read(resource: string, options: ReadOptions, done: Reader['done']): () => void {
    const askedAt = now();
    const { context, isUrgent, isForeign } = options;
    const callStart = context ? Math.min(askedAt, startOf(context)) : askedAt;
    const freshSince = Math.max(callStart, askedAt - this.scheduler.roundTripMs);
    const reader: Reader = {
      context,
      isUrgent,
      isForeign,
      resource,
      freshSince,
      isSent: false,
      isRetried: false,
      done,
    };
    this.readers.add(reader);
    if (context && !isUrgent) {
      reader.cancelTimeout = afterIo(context.deadline - askedAt, () =>
        this.finish(reader, { error: this.scheduler.lastHeardAt > askedAt ? TOO_SLOW : NO_ANSWER }),
      );
    }
    this.runSoon();
    return () => this.readers.delete(reader);
  }

  /** On a slow link: answers the reads that need no request, and has the others fetched together. */
  review(): void {
    if (!this.scheduler.isSlow || this.readers.size === 0) {
      return;
    }
    const time = now();
    const pile = new Set<string>();
    let freshSince = -Infinity;
    for (const reader of [...this.readers].filter((each) => each.context && this.mayBeSent(each, time))) {
      const body = reader.isUrgent ? undefined : this.hooks.copyOf(reader.resource, reader.freshSince);
      if (body !== undefined) {
        this.finish(reader, { body });
      } else if (!reader.isForeign) {
        pile.add(reader.resource);
        freshSince = Math.max(freshSince, reader.freshSince);
      }
    }
    this.hooks.onPile([...pile], freshSince);
  }

  fail(error: SscError, matches: (context: CallContext | undefined) => boolean = () => true): void {
    for (const reader of [...this.readers]) {
      if (matches(reader.context)) {
        this.finish(reader, { error });
      }
    }
  }

  /** Reads that are asked for together should be there before the first leaves. */
  private runSoon(): void {
    if (this.isRunDue) {
      return;
    }
    this.isRunDue = true;
    queueMicrotask(() => {
      this.isRunDue = false;
      this.review();
      this.scheduler.run();
    });
  }

  private mayBeSent({ isSent, isUrgent, context, resource }: Reader, time: number): boolean {
    if (isSent || !context) {
      return !isSent;
    }
    return time < context.deadline && (isUrgent === true || !this.hooks.awaitsWrite(resource, context.order));
  }

  private waitingFor(resource: string, time: number): Reader[] {
    return [...this.readers].filter((reader) => reader.resource === resource && this.mayBeSent(reader, time));
  }

  private nextInBackground(time: number): Job | undefined {
    const job = this.next(time, () => true);
    if (job && time < this.lastBackgroundAt + GAP_MS) {
      this.scheduler.runAt(this.lastBackgroundAt + GAP_MS);
      return undefined;
    }
    return job;
  }

  private next(time: number, matches: (reader: Reader) => boolean): Job | undefined {
    if (this.readers.size === 0) {
      return undefined;
    }
    const notBefore = this.hooks.waitUntil();
    if (time < notBefore) {
      this.scheduler.runAt(notBefore);
      return undefined;
    }
    for (const reader of this.readers) {
      if (matches(reader) && this.mayBeSent(reader, time)) {
        return this.jobFor(reader, time);
      }
    }
    return undefined;
  }

  private jobFor({ resource, context, isRetried, isForeign }: Reader, time: number): Job {
    let sent: Reader[] = [];
    let onAnswer: (result: BodyResult) => void;
    return {
      request: { method: 'GET', path: resource },
      patientUntil: isRetried ? context?.deadline : undefined,
      rank: context ? RANKS.call : RANKS.background,
      isForeign,
      begin: () => {
        sent = this.waitingFor(resource, time);
        for (const reader of sent) {
          reader.isSent = true;
        }
        if (!context) {
          this.lastBackgroundAt = time;
        }
        onAnswer = this.hooks.onAsked(resource);
      },
      end: (response) => {
        const result = resultOf(resource, response);
        onAnswer(result);
        for (const reader of sent) {
          this.onResult(reader, result);
        }
      },
    };
  }

  /** A read that is tried again goes last, so that a resource which never answers holds up no other. */
  private onResult(reader: Reader, result: BodyResult): void {
    const isTriedAgain = result.error?.code === 'timeout' && reader.context !== undefined;
    if (!isTriedAgain) {
      this.finish(reader, result);
    } else if (this.readers.delete(reader)) {
      reader.isSent = false;
      reader.isRetried = true;
      this.readers.add(reader);
    }
  }

  private finish(reader: Reader, result: BodyResult): void {
    if (this.readers.delete(reader)) {
      reader.cancelTimeout?.();
      reader.done(result);
    }
  }
}

function resultOf(resource: string, response: JobResult): BodyResult {
  if (response.error) {
    return response;
  }
  const result = response.status === 422 && isOfTransmitter(resource) ? { body: null } : bodyOf(response);
  return result.error ? result : { body: withoutEmptyTransmitter(resource, result.body) };
}

/** "No transmitter" is spelled as error 422, as `{}` and as `null`. All three are `null` here. */
export function withoutEmptyTransmitter(resource: string, body: Value): Value {
  const isEmpty = typeof body === 'object' && body !== null && !Array.isArray(body) && Object.keys(body).length === 0;
  return isEmpty && isOfTransmitter(resource) ? null : body;
}
