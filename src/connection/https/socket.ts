import type { ClientRequest, IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import https from 'node:https';
import { connect, type Socket } from 'node:net';
import tls from 'node:tls';
import { bareHost, type Endpoint, withoutZone } from '../../protocol/endpoint';
import { sscError, type SscError } from '../../protocol/error';
import { explainSocketError, NO_ANSWER } from '../errors';
import { MAX_MESSAGE_BYTES, type Request, type Response, TOO_LARGE } from './messages';

/** Making one takes longer than a handshake does, so all sockets share it. It trusts nobody: certificates are pinned. */
let secureContext: tls.SecureContext | undefined;

export interface StreamListener {
  onText(text: string): void;
  onEnd(): void;
}

interface SendOptions {
  authorization?: string;
  /** Makes it a request for a stream. Its response is there with the headers, and the listener gets all after them. */
  stream?: StreamListener;
}

/** One TLS connection, for one request at a time. No session is resumed, since that would show no certificate. */
export class SecureSocket {
  /** Gives the fingerprint of the certificate, or rejects. */
  readonly connected: Promise<string>;
  /** Whether another request can be sent. */
  isOpen = false;
  // Node keeps the headers of a request on its socket, so these stay out of whatever prints an object.
  readonly #tcp: Socket;
  readonly #tls: tls.TLSSocket;
  private readonly hostHeader: string;
  /** Fails the handshake, or the request that is under way. */
  private fail: ((error: SscError) => void) | undefined;

  constructor(endpoint: Endpoint) {
    const { port } = endpoint;
    const host = bareHost(endpoint.host);
    this.hostHeader = host.includes(':') ? `[${withoutZone(host)}]:${port}` : `${host}:${port}`;
    secureContext ??= tls.createSecureContext({ ca: [] });
    this.#tcp = connect({ host, port, noDelay: true });
    this.#tls = tls.connect({ socket: this.#tcp, secureContext, rejectUnauthorized: false });
    for (const socket of [this.#tcp, this.#tls]) {
      socket.on('error', (error: Error) => this.end(explain(error)));
      socket.on('close', () => this.end(NO_ANSWER));
    }
    this.#tls.on('end', () => (this.isOpen = false));
    this.connected = new Promise((resolve, reject) => {
      this.fail = reject;
      this.#tls.once('secureConnect', () => {
        const fingerprint = this.#tls.getPeerX509Certificate()?.fingerprint256;
        this.isOpen = fingerprint !== undefined;
        if (fingerprint === undefined) {
          this.end(NO_ANSWER);
        } else {
          resolve(fingerprint);
        }
      });
    });
  }

  send({ method, path, body }: Request, { authorization, stream }: SendOptions): Promise<Response> {
    const text = body === undefined ? undefined : JSON.stringify(body);
    const headers: OutgoingHttpHeaders = {
      host: this.hostHeader,
      connection: 'keep-alive',
      accept: stream ? 'text/event-stream' : 'application/json',
    };
    if (authorization) {
      headers.authorization = authorization;
    }
    if (text !== undefined) {
      headers['content-type'] = 'application/json';
      headers['content-length'] = Buffer.byteLength(text);
    }
    return new Promise((resolve, reject) => {
      this.fail = reject;
      const request = https.request({ createConnection: () => this.#tls, method, path, headers });
      request.on('error', (error) => this.end(explain(error)));
      request.on('response', (response) => {
        response.setEncoding('utf8');
        response.on('error', () => this.end(NO_ANSWER));
        if (stream && response.statusCode === 200) {
          this.follow(response, stream);
          resolve({ status: 200, text: '' });
        } else {
          this.collect(request, response, resolve);
        }
      });
      request.end(text);
    });
  }

  /** Ends it with a reset, so that the system does not go on resending a request that has been given up. */
  abort(): void {
    if (!this.#tcp.connecting && !this.#tcp.destroyed) {
      this.#tcp.resetAndDestroy();
    }
    this.end(NO_ANSWER);
  }

  close(): void {
    this.end(NO_ANSWER);
  }

  private follow(response: IncomingMessage, stream: StreamListener): void {
    this.fail = undefined;
    response.on('data', (text: string) => stream.onText(text));
    response.on('close', () => stream.onEnd());
  }

  private collect(request: ClientRequest, response: IncomingMessage, resolve: (response: Response) => void): void {
    const status = response.statusCode ?? 500;
    // A refusal counts from its first line on, so that a password is not sent again for want of the rest.
    if (status === 401 || status === 403) {
      this.fail = () => resolve({ status, text: '' });
    }
    let text = '';
    response.on('data', (more: string) => {
      text += more;
      if (text.length > MAX_MESSAGE_BYTES) {
        this.end(TOO_LARGE);
      }
    });
    response.on('end', () => {
      this.isOpen &&= request.shouldKeepAlive;
      this.fail = () => resolve({ status, text });
    });
    // An answer can be there before Node has finished with the request, and it would take the next one's answer for its own.
    request.on('close', () => {
      if (response.complete && response.readableEnded) {
        this.fail = undefined;
        resolve({ status, text });
      }
    });
  }

  private end(error: SscError): void {
    const { fail } = this;
    this.isOpen = false;
    this.fail = undefined;
    this.#tls.destroy();
    this.#tcp.destroy();
    fail?.(error);
  }
}

function explain(error: NodeJS.ErrnoException): SscError {
  const { code = '' } = error;
  if (['ECONNREFUSED', 'ECONNRESET', 'EPIPE', 'ETIMEDOUT'].includes(code)) {
    return NO_ANSWER;
  }
  if (/^(ERR_SSL|HPE_|EPROTO)/.test(code)) {
    return sscError('timeout', `What listens there does not speak HTTPS (${code}).`, 'Check the host and the port.');
  }
  return explainSocketError(error);
}
