import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Endpoint } from '../../protocol/endpoint';
import type { Value } from '../../protocol/value';

export interface Reply {
  status: number;
  /** JSON. */
  body?: string;
}

/** One request that has arrived in full, and the means to answer it. */
export class Exchange {
  readonly method: string;
  readonly path: string;
  readonly authorization: string | undefined;

  /** `body` is `undefined` if it was too large to keep. */
  constructor(
    private readonly request: IncomingMessage,
    readonly response: ServerResponse,
    readonly body: string | undefined,
    readonly from: Endpoint,
  ) {
    this.method = request.method ?? '';
    this.path = request.url ?? '';
    this.authorization = request.headers.authorization;
    response.sendDate = false;
  }

  /** Without the headers, since one of them holds the password. */
  get text(): string {
    const line = `${this.method} ${this.path}`;
    return this.body ? `${line} ${this.body}` : line;
  }

  get isConnected(): boolean {
    return this.request.socket.writable;
  }

  /** `undefined` unless the body is JSON and is declared to be. */
  json(): Value | undefined {
    if (!/^application\/json\s*(;|$)/i.test(this.request.headers['content-type'] ?? '')) {
      return undefined;
    }
    try {
      return JSON.parse(this.body ?? '') as Value;
    } catch {
      return undefined;
    }
  }

  reply({ status, body }: Reply): void {
    this.response.statusCode = status;
    if (status === 401) {
      this.response.setHeader('WWW-Authenticate', 'Basic realm="ssc"');
    }
    if (body !== undefined) {
      this.response.setHeader('Content-Type', 'application/json');
    }
    this.response.end(body);
  }
}
