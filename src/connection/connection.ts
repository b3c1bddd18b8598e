// The wall between `device/` and a transport. Nothing of a transport's own making, such as an xid, crosses it.
import type { Limits, Schema } from '../protocol/description';
import type { Endpoint } from '../protocol/endpoint';
import type { SscError } from '../protocol/error';
import type { Value } from '../protocol/value';
import type { Credentials, Presented } from './credentials';
import type { Identity } from './identity';
import type { DeviceInfo, Status } from './info';
import { CALL_MS } from './timing';

/** What a call brings to each of its reads and writes. */
export interface CallContext {
  /** Its place among all calls of the process, from `nextOrder`. */
  readonly order: number;
  /** Nothing of it is sent after this moment. */
  readonly deadline: number;
  /** The one unit that it is meant for. */
  readonly serial?: string;
  /** Who made it, for `cancelCalls`. */
  readonly owner?: object;
}

/** When a call began, if it was given the usual time. */
export function startOf({ deadline }: CallContext): number {
  return deadline - CALL_MS;
}

export interface Failure {
  error: SscError;
  /** The device may have refused this very address, rather than the request as a whole. */
  aboutAddress?: boolean;
}

export type ReadResult = { value: Value; error?: undefined } | Failure;

/** `superseded`: a later write took its place, and `value` is what that one put in force. */
export type WriteResult = { value: Value; superseded: boolean; error?: undefined } | Failure;

/**
 * - `mute` goes first, and on an older proof of the serial.
 * - `unmute` is not sent again once anything has been heard of its address.
 * - `bays` is a list that merges with the other waiting writes to its address.
 * - `once` is never dropped, merged or repeated.
 */
export type WriteStyle = 'plain' | 'mute' | 'unmute' | 'bays' | 'once';

export interface WriteRequest {
  address: string;
  value: Value;
  style: WriteStyle;
}

/** The place of a call that has to ask something before it can write. Later writes wait behind it for a moment. */
export interface Reservation {
  readonly order: number;
  readonly until: number;
  covers(address: string): boolean;
}

/** Hears the value each time it becomes known or changes; `error` if the device refuses to give one, or has long failed to. */
export type WatchListener = (value: Value, error?: SscError) => void;

/** Something odd that needs no action. */
export interface Warning {
  kind: 'malformed-reply' | 'stray-unmute';
  text: string;
}

/** A unit that answers, and that only users with its password and its certificate may use. */
export interface Lock {
  /** What it says of itself to anybody. */
  readonly info: DeviceInfo;
  readonly isKnownFamily: boolean;
  readonly unit: Presented;
  /** Why these do not open it. Nothing if they do, or if the password is yet to be tried. */
  refusalOf(credentials: Credentials | undefined): SscError | undefined;
}

/** The conversation with one IP address and port. Everybody in the process who names that address shares it. */
export interface Connection {
  readonly endpoint: Endpoint;
  readonly status: Status;
  /** The last unit that answered. */
  readonly identity: Identity | undefined;
  /** Whether it is known who is there now, so that calls may be made. A device in standby may still answer. */
  readonly isIdentified: boolean;
  /** Set while a unit answers that takes a password, whether or not it has been given the right one. */
  readonly lock?: Lock | undefined;
  /** Why the device is not online, if more is known than that it is silent. */
  readonly problem: SscError | undefined;
  /** How long the device takes to answer, in milliseconds. */
  readonly roundTripMs: number;

  /** Finds out who is there now, rather than at the next probe. */
  probeNow(): void;
  /** A wake-up packet has been sent, so a device in standby should answer soon. */
  expectWakeUp(): void;

  /** Gives what the writes before `context.order` have left. Never rejects. */
  read(address: string, context: CallContext): Promise<ReadResult>;
  /** One level of the device's own address tree; `''` is the root. */
  schema(branch: string, context: CallContext): Promise<Schema>;
  limits(address: string, context: CallContext): Promise<Limits>;

  /** The write takes its place in the order before this returns. `done` is called exactly once. */
  write(request: WriteRequest, context: CallContext, done: (result: WriteResult) => void): void;
  /** Keeps the place of a write that is not ready yet, until the returned function is called. */
  reserve(reservation: Reservation): () => void;
  /** Whether a write that was asked for after `order` has been sent to the address. */
  isOvertaken(address: string, order: number): boolean;
  /** Fails the waiting calls of one owner. */
  cancelCalls(owner: object, error: SscError): void;

  /** Keeps a value current, also through outages, until the returned function is called or `generation` changes. */
  watch(address: string, listener: WatchListener): () => void;
  /** Counts the units that have answered here. Each one ends the watches of the one before, and at 0 none can be made. */
  readonly generation: number;
  /** The number of addresses that are watched. */
  readonly watchCount: number;

  /** Hands the text of every message from the device to `listener`, for a report. */
  tap(listener: (text: string) => void): void;
  /** Only the pool calls this, when the last user has left. */
  close(): Promise<void>;
}
