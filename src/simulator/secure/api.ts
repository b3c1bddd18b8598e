import { Backlog } from '../backlog';
import type { Access } from './access';
import type { Exchange, Reply } from './exchange';
import type { SecureQuirks } from './options';
import { type Resources, toJson } from './resources';
import { SCHEMA, schemaOf } from './schema';
import { Sessions } from './sessions';
import type { Writes } from './writes';

const MAX_BACKLOG = 1000;
const ANY_CHANNEL = /^\/api\/channel\/\d+$/;

interface ApiParts {
  readonly quirks: SecureQuirks;
  readonly access: Access;
  readonly resources: Resources;
  readonly writes: Writes;
  readonly sessions: Sessions;
}

/** Decides when and how a request is answered. */
export class Api {
  private readonly backlog: Backlog;

  constructor(private readonly parts: ApiParts) {
    this.backlog = new Backlog(parts.quirks);
  }

  receive(exchange: Exchange): void {
    const { quirks, resources } = this.parts;
    if (resources.touches(quirks.deaf, exchange.path)) {
      return;
    }
    if (quirks.closeConnections) {
      exchange.response.setHeader('Connection', 'close');
    }
    if (quirks.interim) {
      exchange.response.writeProcessing();
    }
    if (this.backlog.length >= MAX_BACKLOG) {
      exchange.reply({ status: 503 });
      return;
    }
    this.backlog.add(() => this.answer(exchange));
  }

  /** Forgets the sessions, and the requests that it has not answered yet. */
  clear(): void {
    this.backlog.clear();
    this.parts.sessions.clear();
  }

  private answer(exchange: Exchange): void {
    const { quirks, access, sessions } = this.parts;
    const refusal = quirks.busy ? 503 : access.check(exchange);
    if (refusal !== undefined) {
      exchange.reply({ status: refusal });
    } else if (exchange.body === undefined) {
      exchange.reply({ status: 413 });
    } else if (quirks.missing.includes(exchange.path)) {
      exchange.reply({ status: 404 });
    } else if (Sessions.serves(exchange.path)) {
      sessions.answer(exchange);
    } else {
      exchange.reply(this.replyTo(exchange));
    }
  }

  private replyTo(exchange: Exchange): Reply {
    const { resources, writes } = this.parts;
    const { method, path } = exchange;
    const isReadable = path === SCHEMA || resources.isReadable(path);
    if (method === 'GET' && isReadable) {
      return this.read(path);
    }
    const isWritable = resources.writableAt(path).length > 0;
    if (method === 'PUT' && isWritable) {
      const body = exchange.json();
      return { status: body === undefined ? 400 : writes.write(path, body) };
    }
    if (isReadable || isWritable) {
      return { status: 405 };
    }
    // A real receiver says 400 to a write to a channel that it lacks, though its schema says 404.
    return { status: method === 'PUT' && ANY_CHANNEL.test(path) ? 400 : 404 };
  }

  private read(path: string): Reply {
    const { resources } = this.parts;
    if (path === SCHEMA) {
      return { status: 200, body: schemaOf(resources) };
    }
    const body = resources.read(path);
    return body === undefined ? { status: 422 } : { status: 200, body: toJson(body) };
  }
}
