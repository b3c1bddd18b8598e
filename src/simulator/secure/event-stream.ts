import type { Value } from '../../protocol/value';
import type { Exchange } from './exchange';
import type { SecureQuirks } from './options';
import { toJson } from './resources';

export const SUBSCRIPTIONS = '/api/ssc/state/subscriptions';

export type Update = readonly [path: string, body: Value];

/** The server-sent events of one session, spelled as the quirks say. */
export class EventStream {
  private isSilent = false;
  private readonly path: string;

  constructor(
    private readonly exchange: Exchange,
    private readonly id: string,
    private readonly quirks: SecureQuirks,
  ) {
    this.path = `${SUBSCRIPTIONS}/${id}`;
  }

  get isConnected(): boolean {
    return this.exchange.isConnected;
  }

  open(): void {
    this.exchange.response.writeHead(200, {
      'Content-Type': 'text/event-stream',
      'Content-Location': this.quirks.bareSessionId ? this.id : this.path,
    });
    this.announce('open');
  }

  send(updates: readonly Update[]): void {
    if (updates.length === 0) {
      return;
    }
    const members = updates.map(([path, body]) => `${JSON.stringify(path)}:${toJson(body)}`);
    const name = this.quirks.namedEvents ? 'message' : undefined;
    for (const data of this.quirks.singleValues ? members : [members.join(',')]) {
      this.write(name, `{${data}}`);
    }
  }

  silence(): void {
    this.isSilent = true;
  }

  close(): void {
    if (!this.isSilent) {
      this.announce('close');
      this.exchange.response.end();
      this.silence();
    }
  }

  private announce(name: string): void {
    this.write(name, JSON.stringify({ path: this.path, sessionUUID: this.id }));
  }

  private write(name: string | undefined, data: string): void {
    if (this.isSilent) {
      return;
    }
    const event = Buffer.from(this.spell(name, data));
    const pieces = this.quirks.splitEvents ? [...event].map((byte) => Buffer.of(byte)) : [event];
    for (const piece of pieces) {
      this.exchange.response.write(piece);
    }
  }

  private spell(name: string | undefined, data: string): string {
    const { comments, spaceAfterColon, lineEnding } = this.quirks;
    const colon = spaceAfterColon ? ': ' : ':';
    const lines = comments ? [`${colon}between events`, ''] : [];
    if (name !== undefined) {
      lines.push(`event${colon}${name}`);
    }
    if (comments) {
      lines.push(`${colon}inside an event`);
    }
    lines.push(`data${colon}${data}`, '');
    return lines.map((line) => line + lineEnding).join('');
  }
}
