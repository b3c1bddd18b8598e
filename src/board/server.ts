import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import { invalid, SscError } from '../protocol/error';
import { messageOf } from '../protocol/text';
import { isTree } from '../protocol/value';
import { toCsv } from '../venue/roster/inventory';
import { ParsedScope } from '../venue/scope/parsed-scope';
import type { CheckResult } from '../venue/types';
import type { SscVenue } from '../venue/venue';
import { Meters } from './meters';
import { roomId, type Tile } from './tile';
import { Tiles } from './tiles';
import { Viewer } from './viewer';

const PACE_MS = { changes: 10, levels: 125 };
/** In steps of the levels: how often the meters are reviewed, and how often a page hears that the server is there. */
const EVERY = { review: 8, beat: 12 };
const MAX_VIEWERS = 200;
const MAX_COMMAND_BYTES = 2000;
const HEADERS = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };

let page: { html: string; policy: string } | undefined;

/** One file with everything in it, and a policy that lets it load nothing else. */
function loadPage(): NonNullable<typeof page> {
  const [script = '', style = ''] = ['page.js', 'page.css'].map((name) => readFileSync(join(__dirname, name), 'utf8'));
  const hash = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  return {
    html: `<!doctype html><html><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1"><title>Microphones</title><link rel="icon" href="data:,"><style>${style}</style></head><body><script>${script}</script></body></html>`,
    policy: `default-src 'none'; script-src ${hash(script)}; style-src ${hash(style)}; connect-src 'self'; img-src data:`,
  };
}

/** The board's side of HTTP: its page, its stream, its past, and its commands. */
export class Board {
  private readonly tiles: Tiles;
  private readonly meters: Meters;
  private readonly viewers = new Set<Viewer>();
  private readonly changed = new Set<string>();
  private readonly checks = new Map<string, Promise<CheckResult>>();
  private timer: NodeJS.Timeout | undefined;
  private steps = 0;

  constructor(
    private readonly venue: SscVenue,
    private readonly selector: ParsedScope,
    private readonly control: boolean,
  ) {
    this.meters = new Meters(venue);
    this.tiles = new Tiles(venue, selector, (key) => {
      if (this.viewers.size > 0 && this.changed.size === 0) {
        setTimeout(() => this.flush(), PACE_MS.changes).unref();
      }
      if (this.viewers.size > 0) {
        this.changed.add(key);
      }
    });
  }

  accept(topic: unknown, payload: unknown): void {
    this.tiles.accept(topic, payload);
  }

  /** `url` is what follows the board's own path. Gives false for a request that is not the board's. */
  handle(request: IncomingMessage, response: ServerResponse, url: string): boolean {
    const [path = '', search] = url.split(/\?(.*)/s);
    const query = new URLSearchParams(search);
    const [room, key] = [query.has('room') ? roomId(query.get('room')) : undefined, query.get('key')];
    const json = (body: unknown, status = 200): unknown =>
      response.writeHead(status, { ...HEADERS, 'content-type': 'application/json' }).end(JSON.stringify(body));
    const routes: Record<string, () => unknown> = {
      'GET ': () => {
        const { html, policy } = (page ??= loadPage());
        // In a frame of another site, a click could be steered onto a button.
        const framing = this.control ? "; frame-ancestors 'self'" : '';
        response
          .writeHead(200, {
            ...HEADERS,
            'content-type': 'text/html; charset=utf-8',
            'content-security-policy': policy + framing,
          })
          .end(html);
      },
      'GET events': () => this.admit(response, room, Number(query.get('fits')) || 0),
      'GET past': () => json(this.tiles.history.pastOf(this.tileOf(key).key, Date.now())),
      'GET events.csv': () =>
        response
          .writeHead(200, {
            ...HEADERS,
            'content-type': 'text/csv; charset=utf-8',
            'content-disposition': 'attachment; filename="microphone-events.csv"',
          })
          .end(`\uFEFF${this.eventsAsCsv(room, key)}`),
      'GET check': async () => json(await this.check(room)),
      'POST command': async () => {
        const refusal = !this.control
          ? 'This board is view only.'
          : isSameOrigin(request)
            ? undefined
            : 'Commands are taken only from the board itself.';
        return refusal ? json({ error: refusal }, 403) : json(await this.command(await readJson(request)));
      },
    };
    const name = `${request.method} ${path.replace(/^\/|\/$/g, '')}`;
    if (!Object.hasOwn(routes, name)) {
      return false;
    }
    new Promise((resolve) => resolve(routes[name]?.())).catch((error: unknown) =>
      response.headersSent
        ? response.destroy()
        : json({ error: messageOf(error) }, error instanceof SscError ? 400 : 500),
    );
    return true;
  }

  close(): void {
    for (const viewer of this.viewers) {
      viewer.end();
    }
    this.viewers.clear();
    this.step();
    this.tiles.close();
  }

  private admit(response: ServerResponse, room: string | undefined, fits: number): void {
    if (this.viewers.size >= MAX_VIEWERS) {
      return void response.writeHead(503, HEADERS).end();
    }
    // The last header keeps nginx from holding the stream back.
    response.writeHead(200, { ...HEADERS, 'content-type': 'text/event-stream', 'x-accel-buffering': 'no' });
    const viewer = new Viewer(response, room, Math.min(fits, 200));
    this.viewers.add(viewer);
    response.on('close', () => this.viewers.delete(viewer));
    viewer.update(this.tiles.all.keys(), this.tiles.all, { control: this.control });
    this.meters.follow(this.viewers);
    this.timer ??= setInterval(() => this.step(), PACE_MS.levels);
  }

  private flush(): void {
    for (const viewer of this.viewers) {
      viewer.update(this.changed, this.tiles.all);
    }
    this.changed.clear();
  }

  private step(): void {
    if (++this.steps % EVERY.review === 0 || this.viewers.size === 0) {
      this.meters.follow(this.viewers);
    }
    for (const viewer of this.viewers) {
      viewer.showLevels(this.meters.levels);
      if (this.steps % EVERY.beat === 0) {
        viewer.send({});
      }
    }
    if (this.viewers.size > 0) {
      return;
    }
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private tileOf(key: unknown): Tile {
    const tile = this.tiles.all.get(key as string);
    if (!tile) {
      throw invalid('This microphone is not on the board.', 'Reload the page.');
    }
    return tile;
  }

  private scopeOf(room: string | undefined): ParsedScope {
    if (room === undefined) {
      return this.selector;
    }
    // A scope cannot say "no room", and would take a star in a room's name for any text. So the room's units are named.
    const own = [...this.tiles.all.values()].filter((tile) => !tile.remote && roomId(tile.room) === room);
    if (own.length === 0) {
      throw invalid(
        'This board has no devices of its own in that room.',
        'Use the board of the building that it is in.',
      );
    }
    return this.selector.and(
      ParsedScope.of(
        room === '-' || room.includes('*')
          ? { serial: [...new Set(own.flatMap(({ serial }) => serial ?? []))] }
          : { room },
      ),
    );
  }

  /** However many pages ask at once, the devices are read once. */
  private check(room: string | undefined): Promise<CheckResult> {
    const key = room ?? '';
    const running = this.checks.get(key) ?? this.venue.check(this.scopeOf(room)).finally(() => this.checks.delete(key));
    this.checks.set(key, running);
    return running;
  }

  private async command(body: unknown): Promise<{ error?: string }> {
    const { action, key, room } = isTree(body) ? body : {};
    const forRoom = action === 'mute' && typeof room === 'string' && key === undefined;
    if (action !== 'mute' && action !== 'unmute' && action !== 'identify') {
      throw invalid('The board can mute, unmute and identify, and nothing else.', 'Send one of these.');
    }
    const tile = forRoom ? undefined : this.tileOf(key);
    if (tile && (tile.remote || tile.kind === 'device')) {
      throw invalid('This can only be seen from here.', 'Choose a microphone or a bay of this building.');
    }
    const { errors } = await this.venue.control(
      action,
      tile ? this.selector.and(ParsedScope.of(tile)) : this.scopeOf(roomId(room as string)),
    );
    return errors.length > 0 ? { error: errors.map(({ message }) => message).join(' ') } : {};
  }

  private eventsAsCsv(room: string | undefined, key: string | null): string {
    const only = key === null ? undefined : this.tileOf(key);
    const wanted = (tile: Tile): boolean =>
      only
        ? tile === only || (tile.kind === 'device' && tile.serial === only.serial)
        : (room ?? roomId(tile.room)) === roomId(tile.room);
    const events = [...this.tiles.all.values()]
      .filter(wanted)
      .flatMap((tile) =>
        this.tiles.history.eventsOf(tile.key, Date.now()).map(([time, event]) => ({ time, event, tile })),
      );
    const rows = events
      .sort((a, b) => a.time - b.time)
      .map(({ time, event, tile }) => [
        new Date(time).toISOString(),
        tile.room,
        tile.device,
        tile.serial,
        tile.channel,
        tile.bay,
        tile.name,
        event,
      ]);
    return toCsv([['time', 'room', 'device', 'serial', 'channel', 'bay', 'name', 'event'], ...rows]);
  }
}

/** A browser says where a request comes from, and no page can make it lie. What is no browser says nothing. */
function isSameOrigin({ headers }: IncomingMessage): boolean {
  const { origin, host, 'sec-fetch-site': site } = headers;
  if (!headers['content-type']?.startsWith('application/json')) {
    return false;
  }
  return site === undefined
    ? origin === undefined || [host, headers['x-forwarded-host']].includes(origin.replace(/^https?:\/\//, ''))
    : site === 'same-origin';
}

/** Node-RED's editor may have parsed it already, if it shares the root. */
async function readJson(request: IncomingMessage & { body?: unknown }): Promise<unknown> {
  if (request.readableEnded) {
    return request.body;
  }
  let text = '';
  for await (const chunk of request.setEncoding('utf8')) {
    if ((text += chunk as string).length > MAX_COMMAND_BYTES) {
      throw invalid('The command is too long.', `Send at most ${MAX_COMMAND_BYTES} bytes.`);
    }
  }
  try {
    return JSON.parse(text);
  } catch {
    throw invalid('The command is not JSON.', 'Send an object with "action" and "key".');
  }
}
