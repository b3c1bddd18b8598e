import type { Value } from '../protocol/value';

/** The models, by product code. */
export type Model =
  'SLDW' | 'SLDW2CH' | 'SLDW4CH' | 'CHG2N' | 'CHG4N' | 'EWDX2CH' | 'EWDX2CHD' | 'EWDX4CHD' | 'CHG70N' | 'SLCM2';

/** Ways in which real firmware is known or suspected to behave. Each model starts with its documented ones. */
export interface Quirks {
  /** What follows each reply. */
  terminator: string;
  /** Writes one top-level member for each address, which repeats keys. */
  repeatKeys: boolean;
  xid: 'always' | 'not-with-errors' | 'never';
  /** Notifications carry the xid of their subscribe request. */
  xidOnNotifications: boolean;
  /** `parent` blames the parent of the address; `flat` and `nested` name none; `broken` is not valid JSON. */
  errors: 'code' | 'text' | 'parent' | 'flat' | 'nested' | 'broken';
  /** Values and errors come in separate datagrams. */
  splitReplies: boolean;
  outOfRange: 'clamp' | 'refuse';
  /** The error code for a transmitter's value while it is not linked, or `zero` to answer 0. */
  unlinked: number | 'zero';
  /** `bat_state` is answered under the name of the value that it stands for. */
  aliases: boolean;
  /** `/osc/limits` gives its numbers in quotes. */
  quotedLimits: boolean;
  /** A request with more JSON tokens gets error 413. */
  maxTokens: number;
  /** The longest subscription granted, in seconds. */
  maxLifetime: number;
  /** How many clients may subscribe. */
  slots: number;
  whenFull: 'refuse' | 'silence';
  /** A slot is freed only by a close request or a reboot. */
  leakSlots: boolean;
  /** Where the first values of a subscription come. */
  firstValues: 'after-ack' | 'before-ack' | 'in-ack' | 'never';
  /** What a subscribe request with one bad address gets: error 210 for that one, or a refusal of all. */
  badSubscription: 'partial' | 'refuse';
  /** Addresses that cannot be subscribed, whatever the catalogue says. */
  unsubscribable: string[];
  /** Addresses that answer a write with their old value. */
  stubborn: string[];
  /** Addresses that answer a write with error 406. */
  refusing: string[];
  /** A request that names one of these addresses gets no answer at all. */
  deaf: string[];
  /** Announces a reboot with `/osc/state/close`. */
  announceReboot: boolean;
  replyFromOtherPort: boolean;
  answerInStandby: boolean;
  /** Each notification holds one value. */
  singleValues?: boolean;
  /** Addresses that this firmware does not have. */
  missing?: string[];
  /** Milliseconds of work for each request. They are done one at a time, so a device can fall behind. */
  answerTime?: number;
  /** Answers everything with error 503, as while booting. */
  busy?: boolean;
}

/** The network between the device and its clients. Chances are from 0 to 1 and apply to each datagram, both ways. */
export interface Network {
  loss: number;
  duplication: number;
  /** Milliseconds. */
  delay: number;
  /** Up to this many further milliseconds, at random, which reorders datagrams. */
  jitter: number;
}

export interface SimulatorOptions {
  model: Model;
  /** 127.0.0.1 if left out. */
  host?: string;
  /** Any free port if left out. */
  port?: number;
  name?: string;
  serial?: string;
  /** Values to start with. An address outside the catalogue is added, as in newer firmware. */
  values?: Record<string, Value>;
  quirks?: Partial<Quirks>;
  network?: Partial<Network>;
  /** Seeds the chances of `network`. */
  seed?: number;
}

export const BOOT_MS = 1000;

const USUAL: Omit<Quirks, 'unsubscribable' | 'stubborn' | 'refusing' | 'deaf'> = {
  terminator: '\0',
  repeatKeys: true,
  xid: 'always',
  xidOnNotifications: false,
  errors: 'code',
  splitReplies: false,
  outOfRange: 'clamp',
  unlinked: 424,
  aliases: true,
  quotedLimits: false,
  maxTokens: Infinity,
  maxLifetime: 2000,
  slots: 8,
  whenFull: 'refuse',
  leakSlots: false,
  firstValues: 'after-ack',
  badSubscription: 'partial',
  announceReboot: false,
  replyFromOtherPort: false,
  answerInStandby: false,
};

export function networkOf(changes: Partial<Network> | undefined): Network {
  return { loss: 0, duplication: 0, delay: 0, jitter: 0, ...changes };
}

export function quirksOf(...changes: (Partial<Quirks> | undefined)[]): Quirks {
  return Object.assign({ ...USUAL, unsubscribable: [], stubborn: [], refusing: [], deaf: [] }, ...changes) as Quirks;
}
