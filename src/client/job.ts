import type { SscError } from '../protocol/error';
import type { Value } from '../protocol/value';
import { CALL_MS } from './timing';

export type Outcome =
  /** `tick` is the queue's count of requests when the answered one left. It tells old answers from new ones. */
  | { value: Value; tick: number; error?: undefined }
  /** `addressed`: the device blamed this address rather than the message. */
  | { error: SscError; addressed?: boolean };

export interface JobOptions {
  /** A `query` has an argument like a write, but changes nothing. */
  kind: 'read' | 'write' | 'query' | 'subscribe' | 'cancel';
  address: string;
  value?: Value;
  /** Other addresses under which the answer may come. */
  aliases?: readonly string[];
  /** Makes the job a call, which goes before background traffic. */
  deadline?: number;
  /** From `nextOrder`, when the call was made. By default, now. */
  order?: number;
  /** For background jobs: how long to wait from the first send. */
  patience?: number;
  /** How often it may be sent. */
  tries?: number;
  /** How many sends it keeps its place in the line before others get a turn. */
  turns?: number;
  alone?: boolean;
  /** Meant for one unit only, so the device must prove its serial first. */
  pinned?: boolean;
  owner?: object;
}

let lastOrder = 0;

/** Numbers the calls of the whole process, since several handles may wait for one device. */
export function nextOrder(): number {
  return ++lastOrder;
}

/** One address to read, write or subscribe. The queue packs jobs into requests. */
export class Job {
  readonly kind: JobOptions['kind'];
  readonly address: string;
  readonly value: Value;
  readonly aliases: readonly string[] | undefined;
  readonly isCall: boolean;
  readonly order: number;
  readonly patience: number;
  readonly tries: number;
  readonly turns: number;
  readonly pinned: boolean;
  readonly owner: object | undefined;
  alone: boolean;
  deadline: number;
  done = false;
  sends = 0;
  /** The tick of its last send; before the first, the tick at which it was queued. */
  tick = 0;
  bornTick = 0;
  /** An answer without an xid that may belong to another request, and how often it has come. */
  unproven: { outcome: Outcome; count: number } | undefined = undefined;

  constructor(
    options: JobOptions,
    readonly settle: (outcome: Outcome) => void,
  ) {
    this.kind = options.kind;
    this.address = options.address;
    this.value = options.value ?? null;
    this.aliases = options.aliases;
    this.isCall = options.deadline !== undefined;
    this.deadline = options.deadline ?? Infinity;
    this.order = options.order ?? nextOrder();
    this.patience = options.patience ?? CALL_MS;
    this.tries = options.tries ?? (this.isCall ? Infinity : 3);
    this.turns = options.turns ?? (this.isCall ? 3 : 1);
    this.alone =
      options.alone === true || options.aliases !== undefined || options.kind === 'query' || this.tries === 1;
    this.pinned = options.pinned ?? false;
    this.owner = options.owner;
  }

  get isSubscription(): boolean {
    return this.kind === 'subscribe' || this.kind === 'cancel';
  }
}

/** One datagram that was sent. Each attempt is a flight of its own, and an answer to any of them counts. */
export interface Flight {
  xid: number;
  tick: number;
  sentAt: number;
  jobs: Job[];
  /** Part of its answer has come, so the rest may follow without an xid. */
  answered: boolean;
}
