import { sscError, type SscError } from '../../protocol/error';
import type { Value } from '../../protocol/value';
import { now } from '../timing';

export const NO_ANSWER = sscError(
  'timeout',
  'no answer.',
  'Check that the device is on and reachable, and that host and port are right.',
);

export interface Failure {
  error: SscError;
  /** The device blamed this address rather than the message. */
  addressed?: boolean;
}

/** `tick` counts a connection's requests, and names the one that was answered. It tells old answers from new ones. */
export type ReadResult = ({ value: Value; error?: undefined } | Failure) & { tick?: number };
/** `superseded`: a later write took its place, and `value` is what that one put in force. */
export type WriteResult = { value: Value; superseded: boolean; error?: undefined } | Failure;
/** Seconds; `null` if the device does not say. */
export type Grant = { lifetime: number | null; error?: undefined } | Failure;

/** What a call brings to each of its exchanges. Background traffic has none. */
export interface CallContext {
  /** From `nextOrder`, when the call was made. */
  readonly order: number;
  readonly deadline: number;
  /** The one unit that it is meant for. */
  readonly serial?: string;
  /** The device whose closing ends it. */
  readonly owner?: object;
}

let lastOrder = 0;

/** Numbers the calls of the whole process, since several of its devices may lead to one unit. */
export function nextOrder(): number {
  return ++lastOrder;
}

/** One question about one address. The scheduler packs exchanges into requests. */
abstract class BaseOperation<Result> {
  /** Background traffic gets its deadline when it is first sent. */
  deadline: number;
  notBefore = 0;
  sends = 0;
  /** The tick of its last send. */
  tick = 0;
  /** It shares its request with no other. */
  alone = false;
  done = false;

  constructor(
    readonly address: string,
    readonly terms: CallContext | undefined,
    readonly settle: (result: Result) => void,
  ) {
    this.deadline = terms?.deadline ?? Infinity;
  }
}

export class Read extends BaseOperation<ReadResult> {
  readonly kind = 'read';
  /** For `/osc/schema` and `/osc/limits`, which take an argument and change nothing. */
  argument: Value = null;
  /** Other addresses under which the answer may come. */
  aliases: readonly string[] | undefined = undefined;
  /** An answer that waits for the unit to prove its serial. */
  parked: ReadResult | undefined = undefined;

  constructor(
    address: string,
    readonly lane: 'heartbeat' | 'reads' | 'polls',
    terms: CallContext | undefined,
    settle: (result: ReadResult) => void,
  ) {
    super(address, terms, settle);
  }

  under(aliases: readonly string[] | undefined): this {
    this.aliases = aliases;
    this.alone ||= aliases !== undefined;
    return this;
  }
}

/**
 * - `mute` goes first, and on less proof.
 * - `unmute` is not sent again once anything has been heard of its address.
 * - `bays` is a list that merges with the others of its slot.
 * - `once` is never dropped, merged or repeated.
 */
export type WriteStyle = 'plain' | 'mute' | 'unmute' | 'bays' | 'once';

export class Write extends BaseOperation<WriteResult> {
  readonly kind = 'write';
  readonly askedAt = now();
  declare readonly terms: CallContext;
  /** What is sent: the value, with those of the writes that it stands in for. */
  argument: Value;
  /** `doubted` becomes `checking` in place of the next send: the address is read instead. */
  stage: 'sending' | 'doubted' | 'checking' = 'sending';
  /** An answer that is not believed yet, but is better than none. */
  unconfirmedValue: Value | undefined = undefined;

  constructor(
    address: string,
    readonly value: Value,
    readonly style: WriteStyle,
    terms: CallContext,
    settle: (result: WriteResult) => void,
  ) {
    super(address, terms, settle);
    this.argument = value;
    this.alone = style === 'once';
  }
}

export class Subscribe extends BaseOperation<Grant> {
  readonly kind = 'subscribe';
  readonly lane = 'upkeep';
  readonly argument = null;
}

export class Cancel extends BaseOperation<Failure | undefined> {
  readonly kind = 'cancel';
  readonly lane = 'upkeep';
  readonly argument = null;
}

export type Operation = Read | Write | Subscribe | Cancel;

/** One datagram that was sent. Each attempt is a flight of its own, and an answer to any of them counts. */
export interface SentRequest {
  readonly xid: number;
  readonly tick: number;
  readonly sentAt: number;
  readonly exchanges: readonly Operation[];
  /** The serial is read beside the exchanges. */
  readonly withSerial: boolean;
  /** Those of the exchanges that no answer to this very flight has dealt with. */
  open: readonly Operation[];
  answered: boolean;
}
