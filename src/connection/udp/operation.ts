import type { Value } from '../../protocol/value';
import type { CallContext, Failure, ReadResult, WriteRequest, WriteResult, WriteStyle } from '../connection';
import { now } from '../timing';
import type { QueuedWrite } from '../write-queues';

/** What is not a write waits in one of these. They are served in this order. */
export const LANES = ['heartbeat', 'reads', 'polls', 'subscriptions'] as const;

export type LaneName = (typeof LANES)[number];

/** Why an operation is made. Background traffic is paced, and ends when the device goes away. */
const PURPOSES = {
  /** A user has asked for it. */
  call: { lane: 'reads', background: false },
  /** To learn whether a write has arrived. */
  'read-back': { lane: 'heartbeat', background: false },
  identify: { lane: 'heartbeat', background: false },
  /** To learn whether the device is there at all. */
  probe: { lane: 'heartbeat', background: false },
  /** A read of the serial, for which a call or a changed value waits. */
  'urgent-proof': { lane: 'heartbeat', background: false },
  goodbye: { lane: 'subscriptions', background: false },
  /** A read of the serial that can wait. */
  proof: { lane: 'heartbeat', background: true },
  heartbeat: { lane: 'heartbeat', background: true },
  /** A read of a subscribed value, in case its notification was lost. */
  recheck: { lane: 'polls', background: true },
  poll: { lane: 'polls', background: true },
  subscription: { lane: 'subscriptions', background: true },
} as const satisfies Record<string, { lane: LaneName; background: boolean }>;

type Purpose = keyof typeof PURPOSES;

/** Requests are numbered as they are sent, which tells old answers from new ones. 0 is no request. */
export type NumberedResult = ReadResult & { requestNumber?: number };

/** `lifetime` is in seconds; `null` if the device does not say. */
type Grant = { lifetime: number | null; error?: undefined } | Failure;

interface OperationSetup {
  address: string;
  purpose: Purpose;
  /** The call that it is part of. */
  context?: CallContext;
  /** That of the call, if left out. Without either, it gets one when it is first sent. */
  deadline?: number;
}

/** One thing to be done with one address. The scheduler packs operations into requests. */
abstract class BaseOperation<Result> {
  readonly address: string;
  readonly purpose: Purpose;
  readonly lane: LaneName;
  readonly isBackground: boolean;
  readonly context: CallContext | undefined;
  deadline: number;
  notBefore = 0;
  /** The copies that have left and were not refused. */
  sends = 0;
  firstSentAt = Infinity;
  /** The number of the last request that held it. */
  requestNumber = 0;
  /** It shares its request with no other operation. */
  alone = false;
  /** The device has answered or refused it, which does not always end it. */
  wasAnswered = false;
  done = false;

  constructor(
    { address, purpose, context, deadline }: OperationSetup,
    readonly settle: (result: Result) => void,
  ) {
    const { lane, background } = PURPOSES[purpose];
    this.address = address;
    this.purpose = purpose;
    this.lane = lane;
    this.isBackground = background;
    this.context = context;
    this.deadline = deadline ?? context?.deadline ?? Infinity;
  }

  get wasSent(): boolean {
    return this.requestNumber > 0;
  }
}

interface ReadSetup extends OperationSetup {
  /** For `/osc/schema` and `/osc/limits`, which take an argument and change nothing. */
  argument?: Value;
  /** Other addresses under which the answer may come. */
  aliases?: readonly string[];
}

function ignore(): void {}

export class Read extends BaseOperation<NumberedResult> {
  readonly kind = 'read';
  readonly argument: Value;
  readonly aliases: readonly string[] | undefined;
  /** The serial is read in the same request, although no call asks for that. */
  withSerial = false;
  /** An answer that waits for the unit to prove its serial. */
  unprovenResult: NumberedResult | undefined = undefined;

  constructor(setup: ReadSetup, settle: (result: NumberedResult) => void = ignore) {
    super(setup, settle);
    this.argument = setup.argument ?? null;
    this.aliases = setup.aliases;
    this.alone = this.argument !== null || this.aliases !== undefined;
  }
}

export class Write extends BaseOperation<WriteResult> implements QueuedWrite {
  readonly kind = 'write';
  readonly askedAt = now();
  declare readonly context: CallContext;
  readonly value: Value;
  readonly style: WriteStyle;
  argument: Value;
  /** A write that is `doubted` is read back when its turn comes, in place of being sent again. */
  stage: 'sending' | 'doubted' | 'reading back' = 'sending';
  /** An answer that is not believed yet, but is better than none. */
  unconfirmedValue: Value | undefined = undefined;

  constructor(
    { address, value, style }: WriteRequest,
    context: CallContext,
    settle: (result: WriteResult) => void = ignore,
  ) {
    super({ address, purpose: 'call', context }, settle);
    this.value = value;
    this.style = style;
    this.argument = value;
    this.alone = style === 'once';
  }

  get isReadingBack(): boolean {
    return this.stage === 'reading back';
  }
}

export class Subscribe extends BaseOperation<Grant> {
  readonly kind = 'subscribe';
  readonly argument = null;
}

export class Cancel extends BaseOperation<Failure | undefined> {
  readonly kind = 'cancel';
  readonly argument = null;

  constructor(setup: OperationSetup, settle: (result: Failure | undefined) => void = ignore) {
    super(setup, settle);
  }
}

/** Any operation that is not a write. */
export type Question = Read | Subscribe | Cancel;

export type Operation = Question | Write;

/** One datagram that was sent. Each attempt is a request of its own, and an answer to any of them counts. */
export interface SentRequest {
  /** The tag that the device may return with its answer. */
  readonly xid: number;
  readonly number: number;
  readonly sentAt: number;
  readonly operations: readonly Operation[];
  /** The serial is read beside the operations. */
  readonly withSerial: boolean;
  /** Those of the operations that no answer to this very request has dealt with. */
  open: readonly Operation[];
  answered: boolean;
}

/** Whether anybody still waits for an answer to the request. */
export function isAwaited(request: SentRequest): boolean {
  return request.open.some(({ done }) => !done);
}

export function isAboutSubscription(operation: Operation | undefined): boolean {
  return operation?.kind === 'subscribe' || operation?.kind === 'cancel';
}
