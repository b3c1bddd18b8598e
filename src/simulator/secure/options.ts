import type { SimulatorOptions } from '../options';

/** The models that speak SSCv2, by product code. */
export type SecureModel = 'EWDX2CHS' | 'EWDX2CHDS' | 'EWDX4CHDS' | 'TCCM';

/**
 * Ways in which SSCv2 firmware is known or suspected to behave. Each starts as real units are reported to.
 * An address in a list is a resource, a field, or the field's address in SSC v1.
 */
export interface SecureQuirks {
  /** Third-party access is on, or it is off and requests get this status. Open streams go on. */
  access: 'on' | 401 | 403;
  /** Identity and version answer while access is off. */
  identityWithoutAccess: boolean;
  /** After so many refused passwords the right one gets 401 too, until `password` is set again. */
  lockOutAfter: number;
  /** Closes the connection after each reply. */
  closeConnections: boolean;
  /** Sends an interim 102 before each reply. */
  interim: boolean;
  /** Milliseconds of work for each request. They are done one at a time, so a device can fall behind. */
  answerTime: number;
  /** Answers everything with 503. */
  busy: boolean;
  /** A Ceiling Medium has schema 1.6, which lacks four resources of 1.9. */
  olderSchema: boolean;

  /** How many sessions may be open. One more gets 503. */
  slots: number;
  /** When the first values of added paths come, as against the reply to the `PUT`. */
  firstValues: 'after-ack' | 'before-ack' | 'never';
  /** What a stream says of an absent transmitter. `empty` is `{}`, or `[]` for a list. */
  noTransmitter: 'empty' | 'null';
  /** The values of a newly linked transmitter come after an empty one. */
  emptyBeforeLink: boolean;
  /** If false, a transmitter's path falls silent once the transmitter is absent, until the path is added again. */
  followLinks: boolean;

  lineEnding: '\n' | '\r\n' | '\r';
  /** `data: {}` rather than `data:{}`. */
  spaceAfterColon: boolean;
  /** Puts comment lines before and inside each event. */
  comments: boolean;
  /** Gives the events that carry values the name `message`. */
  namedEvents: boolean;
  /** Writes each byte of an event by itself. */
  splitEvents: boolean;
  /** Each event holds one path. If false, paths that change together share an event. */
  singleValues: boolean;
  /** `Content-Location` holds the session's id without its path. */
  bareSessionId: boolean;

  /** This firmware does not have these. A resource gets 404, and a field is left out. */
  missing: string[];
  /** A list with the resource of one of these is refused, though it can be read. */
  unsubscribable: string[];
  /** A write to these gets 200 and changes nothing. */
  stubborn: string[];
  /** A write to these gets 409. */
  refusing: string[];
  /** A request for the resource of one of these gets no answer at all. */
  deaf: string[];
}

export interface SecureSimulatorOptions extends Omit<SimulatorOptions, 'model' | 'quirks'> {
  model: SecureModel;
  /** `Simulated-1` if left out. */
  password?: string;
  /** The product code that it gives, if not that of its model. */
  product?: string;
  quirks?: Partial<SecureQuirks>;
}

export function secureQuirksOf(changes: Partial<SecureQuirks> | undefined): SecureQuirks {
  return {
    access: 'on',
    identityWithoutAccess: true,
    lockOutAfter: Infinity,
    closeConnections: false,
    interim: false,
    answerTime: 0,
    busy: false,
    olderSchema: false,
    slots: 8,
    firstValues: 'after-ack',
    noTransmitter: 'empty',
    emptyBeforeLink: false,
    followLinks: true,
    lineEnding: '\n',
    spaceAfterColon: true,
    comments: false,
    namedEvents: false,
    splitEvents: false,
    singleValues: true,
    bareSessionId: false,
    missing: [],
    unsubscribable: [],
    stubborn: [],
    refusing: [],
    deaf: [],
    ...changes,
  };
}
