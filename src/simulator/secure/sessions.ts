import { randomUUID } from 'node:crypto';
import { EventStream, SUBSCRIPTIONS } from './event-stream';
import type { Exchange, Reply } from './exchange';
import type { SecureQuirks } from './options';
import type { Resources } from './resources';
import { Session } from './session';

const SESSION_PATH = new RegExp(`^${SUBSCRIPTIONS}/([^/]+)(?:/(add|remove))?$`);
/** A link changes what a channel's meters and its transmitter's resources say. */
const LINK_FIELD = /^\/api\/channel\/\d+\/(mates|warnings)$/;
/** Values and the reply go over two connections, so only a head start puts the values first. */
const HEAD_START_MS = 10;

/** The resources under `/api/ssc/state/subscriptions`. */
export class Sessions {
  private readonly byId = new Map<string, Session>();
  private readonly changes = new Set<string>();
  private readonly lateReplies = new Set<NodeJS.Timeout>();

  constructor(
    private readonly resources: Resources,
    private readonly quirks: SecureQuirks,
  ) {}

  static serves(path: string): boolean {
    return path === SUBSCRIPTIONS || SESSION_PATH.test(path);
  }

  /** A session ends with its connection. */
  current(): Map<string, Session> {
    for (const [id, { stream }] of this.byId) {
      if (!stream.isConnected) {
        this.byId.delete(id);
      }
    }
    return this.byId;
  }

  answer(exchange: Exchange): void {
    const [, id, action] = SESSION_PATH.exec(exchange.path) ?? [];
    if (id === undefined) {
      this.open(exchange);
      return;
    }
    const methods = action ? ['PUT'] : ['GET', 'PUT', 'DELETE'];
    const session = this.current().get(id);
    if (!methods.includes(exchange.method)) {
      exchange.reply({ status: 405 });
    } else if (!session) {
      exchange.reply({ status: 422 });
    } else if (exchange.method === 'GET') {
      exchange.reply({ status: 200, body: JSON.stringify(session.paths) });
    } else if (exchange.method === 'DELETE') {
      this.byId.delete(id);
      session.stream.close();
      exchange.reply({ status: 200 });
    } else {
      this.changeList(exchange, session, action ?? 'replace');
    }
  }

  /** Fields that change together are told together. */
  onChange(address: string): void {
    if (this.byId.size === 0) {
      return;
    }
    if (this.changes.size === 0) {
      queueMicrotask(() => this.sendChanges());
    }
    this.changes.add(address);
  }

  silence(): void {
    for (const { stream } of this.byId.values()) {
      stream.silence();
    }
  }

  forget(): void {
    this.byId.clear();
  }

  /** For a device that loses its power. */
  clear(): void {
    this.forget();
    for (const timer of this.lateReplies) {
      clearTimeout(timer);
    }
    this.lateReplies.clear();
  }

  private open(exchange: Exchange): void {
    if (exchange.method !== 'GET') {
      exchange.reply({ status: 405 });
      return;
    }
    if (this.current().size >= this.quirks.slots) {
      exchange.reply({ status: 503 });
      return;
    }
    const id = randomUUID();
    const stream = new EventStream(exchange, id, this.quirks);
    this.byId.set(id, new Session(stream, this.resources, this.quirks));
    stream.open();
  }

  private changeList(exchange: Exchange, session: Session, action: string): void {
    const paths = exchange.json();
    if (!Array.isArray(paths) || !paths.every((path) => typeof path === 'string')) {
      exchange.reply({ status: 400 });
      return;
    }
    const subscribed = session.paths;
    const bad = paths.find((path) => (action === 'remove' ? !subscribed.includes(path) : !this.isSubscribable(path)));
    if (bad !== undefined) {
      exchange.reply({ status: 400, body: JSON.stringify({ path: bad, error: 404 }) });
      return;
    }
    if (action === 'remove') {
      session.remove(paths);
      exchange.reply({ status: 200 });
      return;
    }
    if (action === 'replace') {
      session.remove(subscribed);
    }
    this.add(exchange, session, paths);
  }

  private add(exchange: Exchange, session: Session, paths: string[]): void {
    const firstValues = session.add(paths);
    if (this.quirks.firstValues === 'before-ack') {
      this.replyLater(exchange, { status: 200 });
    } else {
      exchange.reply({ status: 200 });
    }
    if (this.quirks.firstValues !== 'never') {
      session.stream.send(firstValues);
    }
  }

  private replyLater(exchange: Exchange, reply: Reply): void {
    const timer = setTimeout(() => {
      this.lateReplies.delete(timer);
      exchange.reply(reply);
    }, HEAD_START_MS);
    this.lateReplies.add(timer);
  }

  private isSubscribable(path: string): boolean {
    return this.resources.isReadable(path) && !this.resources.touches(this.quirks.unsubscribable, path);
  }

  private sendChanges(): void {
    const addresses = [...this.changes];
    this.changes.clear();
    const isAboutLink = addresses.some((address) => LINK_FIELD.test(address));
    const mayHaveChanged = (path: string): boolean =>
      isAboutLink || addresses.some((address) => address.startsWith(path));
    for (const session of this.current().values()) {
      session.sendChanges(mayHaveChanged);
    }
  }
}
