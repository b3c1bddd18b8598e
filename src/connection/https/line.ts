import { meansBusy } from '../../protocol/codes';
import type { Endpoint } from '../../protocol/endpoint';
import { revise, type SscError } from '../../protocol/error';
import type { Password } from '../../protocol/password';
import { asText, isTree } from '../../protocol/value';
import { ACCESS_OFF } from '../access';
import type { Presented } from '../credentials';
import { NO_ANSWER, unidentifiedError } from '../errors';
import { RoundTrip } from '../round-trip';
import { afterIo, now, PROOF_MS } from '../timing';
import type { TracedMessage } from '../trace';
import { bodyOf, IDENTITY, type Request, type Response } from './messages';
import { SecureSocket, type StreamListener } from './socket';

/** For a handshake, and again for the identity. Any longer, and a device that is back would be noticed too late. */
const STEP_MS = 3000;

export const NOT_A_DEVICE: SscError = revise(NO_ANSWER, {
  reason: 'a web server answers there, but it is no device that speaks SSCv2.',
  remedy: 'Check the host and the port.',
  deviceAnswers: true,
});

/** What a unit says and shows without a password. */
export interface Unit extends Presented {
  product: string;
}

/** A password, and the one unit that may be sent it. */
export interface Pass {
  unit: Unit;
  password: Password;
}

export interface LineHooks {
  readonly endpoint: Endpoint;
  readonly isTraced: boolean;
  trace(direction: TracedMessage['direction'], text: string): void;
}

export function isSameUnit(a: Unit, b: Unit | undefined): boolean {
  return a.fingerprint === b?.fingerprint && a.serial === b.serial && a.product === b.product;
}

/** A socket that is opened again as needed. Nothing with a password goes on it before it is known who is at its other end. */
export class Line {
  readonly roundTrip = new RoundTrip();
  private socket: SecureSocket | undefined;
  private fingerprint = '';
  /** Who is at the other end of the socket. */
  private unit: Unit | undefined;
  /** A device may close each connection after one request. What it has said on the last then has to vouch for the next. */
  private vouched: { unit: Unit; until: number } | undefined;
  private isClosed = false;

  constructor(private readonly hooks: LineHooks) {}

  isOpenTo(unit: Unit): boolean {
    return this.socket?.isOpen === true && isSameUnit(unit, this.unit);
  }

  /** Asks who is there. Rejects if nothing answers, or no device. */
  async identify(): Promise<Unit> {
    if (!this.socket?.isOpen) {
      await this.connect();
    }
    const unit = toUnit(await this.within(STEP_MS, this.send({ method: 'GET', path: IDENTITY })), this.fingerprint);
    this.unit = unit;
    this.vouched = this.socket?.isOpen ? undefined : { unit, until: now() + PROOF_MS.write };
    return unit;
  }

  /** Makes sure of a socket, and gives who is on it. Rejects as `identify` does. */
  async open(): Promise<Unit> {
    if (this.socket?.isOpen && this.unit) {
      return this.unit;
    }
    const isVouchedFor = this.vouched !== undefined && now() < this.vouched.until;
    if (!isVouchedFor) {
      const unit = await this.identify();
      if (!this.vouched) {
        return unit;
      }
    }
    const { vouched } = this;
    await this.connect();
    this.unit = vouched && { ...vouched.unit, fingerprint: this.fingerprint };
    return this.unit ?? Promise.reject(NO_ANSWER);
  }

  /** The one place where a password leaves. It has no time limit of its own: `abort` ends it. */
  async send(request: Request, pass?: Pass, stream?: StreamListener): Promise<Response> {
    const { socket, hooks } = this;
    if (!socket?.isOpen || (pass && !this.isOpenTo(pass.unit))) {
      throw NO_ANSWER;
    }
    const { method, path, body } = request;
    if (hooks.isTraced) {
      hooks.trace('sent', body === undefined ? `${method} ${path}` : `${method} ${path} ${JSON.stringify(body)}`);
    }
    const sentAt = now();
    const response = await socket.send(request, { authorization: pass?.password.authorization, stream });
    this.roundTrip.measured(now() - sentAt);
    if (hooks.isTraced) {
      const text = pass?.password.hideIn(response.text) ?? response.text;
      hooks.trace('received', `${response.status} ${path} ${text}`.trimEnd());
    }
    return response;
  }

  /** Aborts what has not settled in time. */
  async within<T>(ms: number, work: Promise<T>): Promise<T> {
    const cancel = afterIo(ms, () => this.abort());
    try {
      return await work;
    } finally {
      cancel();
    }
  }

  abort(): void {
    this.socket?.abort();
  }

  /** Ends the socket. With `forGood`, no other is opened. */
  hangUp({ forGood = false } = {}): void {
    this.isClosed ||= forGood;
    this.socket?.close();
    this.socket = undefined;
  }

  private async connect(): Promise<void> {
    this.hangUp();
    if (this.isClosed) {
      throw NO_ANSWER;
    }
    this.unit = undefined;
    this.socket = new SecureSocket(this.hooks.endpoint);
    this.fingerprint = await this.within(STEP_MS, this.socket.connected);
  }
}

function toUnit(response: Response, fingerprint: string): Unit {
  const { status } = response;
  if (status === 401 || status === 403) {
    throw ACCESS_OFF;
  }
  if (meansBusy(status) || status >= 500) {
    throw unidentifiedError([IDENTITY]);
  }
  const result = bodyOf(response);
  const identity = !result.error && isTree(result.body) ? result.body : {};
  const product = asText(identity.product);
  if (product === null) {
    throw NOT_A_DEVICE;
  }
  return { product, serial: asText(identity.serial), fingerprint };
}
