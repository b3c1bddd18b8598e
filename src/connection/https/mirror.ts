import { mayPass } from '../../protocol/codes';
import type { SscError } from '../../protocol/error';
import { isTree, sameValue, type Value } from '../../protocol/value';
import { listenedSince } from '../stalls';
import { HEARTBEAT_MS, now, SETTLE_MS, Timer } from '../timing';
import { isOfTransmitter } from './fields';
import { type BodyResult, IDENTITY } from './messages';
import { type Reads, withoutEmptyTransmitter } from './reads';
import type { Scheduler } from './scheduler';
import type { EventStream } from './stream';

/** How soon a resource has to be right again, the soonest first. Nobody listens to one that is only `kept` for the calls. */
const PACES = ['urgent', 'meter', 'usual', 'kept'] as const;
export type Pace = (typeof PACES)[number];

const BEATS_PER_RENEWAL = 5;
const RENEWAL_MS = BEATS_PER_RENEWAL * HEARTBEAT_MS;
/** How old a resource may get before it is read: while the stream carries it, and while it does not. */
const STREAMED_MS = { urgent: HEARTBEAT_MS, meter: RENEWAL_MS, usual: RENEWAL_MS };
const POLLED_MS = { urgent: 2000, meter: 500, usual: HEARTBEAT_MS };
/** A resource that could not be read for this long is no longer known. */
const LOST_MS = 15_000;

/** What is known of one resource that somebody holds. */
export interface Copy {
  readonly resource: string;
  /** `undefined` while it is not known. */
  body: Value | undefined;
  /** Why it has no body: the unit refuses it, or has long failed to give it. */
  error: SscError | undefined;
}

export interface Holder {
  /** A resource that it holds has another body or error. */
  onChange?(): void;
}

interface Held extends Copy {
  pace: Pace;
  holders: readonly Holder[];
  /** When it was last heard of or read, or began to be held. */
  checkedAt: number;
  heardAt: number;
  reading: 'no' | 'waiting' | 'sent';
  failingSince: number;
  notifications: number;
  changedByReadAt: number;
}

/** Keeps copies of resources current: by the stream where that works, and by reading them where it does not. */
export class Mirror {
  private readonly held = new Map<string, Held>();
  private readonly timer = new Timer(() => this.readWhatIsDue());
  private isRunning = false;
  private beats = 0;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly stream: EventStream,
    private readonly reads: Reads,
  ) {}

  /** Keeps a resource current until `release`. */
  hold(resource: string, pace: Pace, holder: Holder): Copy {
    const held = this.held.get(resource) ?? this.add(resource, pace);
    held.holders = held.holders.concat(holder);
    if (PACES.indexOf(pace) < PACES.indexOf(held.pace)) {
      held.pace = pace;
    }
    this.reviewSoon();
    return held;
  }

  release(resource: string, holder: Holder): void {
    const held = this.held.get(resource);
    if (!held) {
      return;
    }
    held.holders = held.holders.filter((other) => other !== holder);
    if (held.holders.length === 0) {
      this.held.delete(resource);
      this.stream.drop(resource);
    }
  }

  start(): void {
    this.isRunning = true;
    for (const held of this.held.values()) {
      held.checkedAt = now();
    }
    this.reviewSoon();
  }

  /** Nothing is known of a device that is away. */
  stop(): void {
    this.isRunning = false;
    this.timer.stop();
    for (const held of this.held.values()) {
      held.body = undefined;
      held.error = undefined;
      held.failingSince = Infinity;
      held.changedByReadAt = -Infinity;
    }
  }

  /**
   * Has the stream repeat the mutes, and now and then all. Gives whether that makes a request. On a slow link the mutes are
   * read instead, since a command could not be confirmed in time while they are out of the session.
   */
  beat(): boolean {
    this.beats++;
    const streamed = [...this.held.values()].filter(({ resource }) => this.stream.carries(resource));
    const mayLeave = ({ resource, pace }: Held): boolean =>
      resource === IDENTITY || (pace !== 'urgent' && pace !== 'kept');
    const renewable = this.scheduler.isSlow ? streamed.filter(mayLeave) : streamed;
    const urgent = renewable.filter(({ resource, pace }) => pace === 'urgent' || resource === IDENTITY);
    const few = urgent.length > 0 ? urgent : renewable.slice(0, 1);
    const due = this.beats % BEATS_PER_RENEWAL === 0 ? renewable : few;
    return this.stream.renew(due.map(({ resource }) => resource));
  }

  /** Nothing unless it has been heard of since that time. */
  bodySince(resource: string, time: number): Value | undefined {
    const held = this.held.get(resource);
    return held && held.heardAt >= time ? held.body : undefined;
  }

  reviewSoon(): void {
    if (this.isRunning) {
      this.timer.noLaterThan(now());
    }
  }

  /** What is known of a resource no longer holds. */
  readAnew(resource: string): void {
    const held = this.held.get(resource);
    if (held) {
      held.body = undefined;
      held.error = undefined;
      this.read(held);
    }
  }

  /** Gives the body, if it can be believed. If not, the resource is read. */
  onNotification(resource: string, given: Value): Value | undefined {
    const held = this.held.get(resource);
    if (!held || !this.isRunning) {
      return undefined;
    }
    const body = withoutEmptyTransmitter(resource, given);
    held.notifications++;
    // The stream and the requests have a connection each, so this may be older than what was just read.
    const mayBeOld = held.pace !== 'meter' && now() - held.changedByReadAt < SETTLE_MS + this.stream.echoMs;
    if (isPartOnly(body, held) || (mayBeOld && !sameValue(body, held.body))) {
      held.heardAt = -Infinity;
      this.read(held);
      return undefined;
    }
    this.take(held, body);
    return body;
  }

  /** Somebody is reading the resource. The returned function takes the result. */
  onAsked(resource: string): (result: BodyResult) => void {
    const held = this.held.get(resource);
    const notifications = held?.notifications;
    if (held?.reading === 'waiting') {
      held.reading = 'sent';
    }
    return (result) => {
      if (!held || !this.isRunning) {
        return;
      }
      if (result.error) {
        this.onFailure(held, result.error);
      } else if (held.notifications === notifications || sameValue(result.body, held.body)) {
        this.takeRead(held, result.body);
      } else if (held.pace !== 'meter') {
        // Something else was heard while this answer was on its way, and either may be the older one.
        this.read(held);
      }
    };
  }

  private add(resource: string, pace: Pace): Held {
    const held: Held = {
      resource,
      body: undefined,
      error: undefined,
      pace,
      holders: [],
      checkedAt: now(),
      heardAt: -Infinity,
      reading: 'no',
      failingSince: Infinity,
      notifications: 0,
      changedByReadAt: -Infinity,
    };
    this.held.set(resource, held);
    this.stream.want(resource);
    return held;
  }

  private takeRead(held: Held, body: Value): void {
    if (held.body !== undefined && !sameValue(body, held.body)) {
      held.changedByReadAt = now();
    }
    this.take(held, body);
  }

  private take(held: Held, body: Value | undefined, error?: SscError): void {
    const hasChanged = !sameValue(body, held.body) || error?.code !== held.error?.code;
    // Keeping the old one, if it is the same, spares the garbage collector a move of each at every heartbeat.
    if (hasChanged) {
      held.body = body;
      held.error = error;
    }
    held.heardAt = now();
    held.checkedAt = now();
    if (!error) {
      held.failingSince = Infinity;
    }
    for (const holder of hasChanged ? held.holders : []) {
      holder.onChange?.();
    }
  }

  private onFailure(held: Held, error: SscError): void {
    held.failingSince = Math.min(held.failingSince, now());
    if (!mayPass(error.code) || listenedSince(held.failingSince) >= LOST_MS) {
      this.take(held, undefined, error);
    }
  }

  private dueAt(held: Held): number {
    const { resource, pace, body, error, checkedAt, failingSince } = held;
    const isStreamed = this.stream.carries(resource);
    if (pace === 'kept') {
      return Infinity;
    }
    if (failingSince !== Infinity) {
      return checkedAt + (error && !mayPass(error.code) ? STREAMED_MS.usual : POLLED_MS.urgent);
    }
    if (body === undefined) {
      return checkedAt + (isStreamed ? this.stream.echoMs : 0);
    }
    return checkedAt + (isStreamed ? STREAMED_MS[pace] + this.stream.echoMs : POLLED_MS[pace]);
  }

  private readWhatIsDue(): void {
    const time = now();
    // The mutes go first.
    const idle = [...this.held.values()].filter(({ reading }) => reading === 'no');
    for (const held of idle.sort((a, b) => Number(b.pace === 'urgent') - Number(a.pace === 'urgent'))) {
      const dueAt = this.dueAt(held);
      // A timer may fire a moment early.
      if (dueAt <= time + 1) {
        this.read(held);
      } else {
        this.timer.noLaterThan(dueAt);
      }
    }
  }

  private read(held: Held): void {
    if (held.reading === 'waiting') {
      return;
    }
    held.reading = 'waiting';
    this.reads.read(held.resource, { isUrgent: held.pace === 'urgent' && !this.scheduler.isSlow }, () => {
      const isAskedAgain = held.reading === 'waiting' && this.isRunning;
      held.reading = isAskedAgain ? 'waiting' : 'no';
      held.checkedAt = now();
      this.reviewSoon();
    });
  }
}

/** A change should carry the whole resource. If fields have gone, only a read can tell whether they really have. */
function isPartOnly(body: Value, { resource, body: before }: Held): boolean {
  if (body === null || !isTree(before)) {
    return body === null && !isOfTransmitter(resource);
  }
  return !isTree(body) || Object.keys(before).some((key) => !Object.hasOwn(body, key));
}
