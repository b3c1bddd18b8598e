import type { IncomingMessage, ServerResponse } from 'node:http';
import { toCsv } from '../protocol/csv';
import type { FileLocation, HostVenue, ParsedScope } from '../venue';
import { Audience } from './audience';
import { BoardCheck } from './check';
import { BoardCommands } from './commands';
import { History } from './history';
import { HistoryFile } from './history-file';
import { isJsonFromSameOrigin, readJson, sendCsv, sendError, sendJson, sendMetrics, sendPage } from './http';
import { Meters } from './meters';
import { metricsOf } from './metrics';
import { outagesOf, type Part, partOf } from './part';
import type { Tile } from './tile';
import { Tiles } from './tiles';
import type { Wish } from './viewer';

const MOST_TILES_ON_A_SCREEN = 200;

interface BoardOptions {
  /** The page offers mute and identify. */
  control: boolean;
  /** Without it, the history is in memory. */
  historyFile?: FileLocation;
}

/** One request, and what its query says. */
interface Visit {
  request: IncomingMessage;
  response: ServerResponse;
  query: URLSearchParams;
  part: Part;
}

/** The board's side of HTTP: its page, its updates, its past, its metrics and its commands. */
export class Board {
  private readonly history = new History();
  private readonly historyFile: HistoryFile | undefined;
  private readonly tiles: Tiles;
  private readonly audience: Audience;
  private readonly check: BoardCheck;
  private readonly commands: BoardCommands;
  private readonly routes = new Map<string, (visit: Visit) => void | Promise<void>>([
    ['GET ', ({ response }) => sendPage(response, this.options)],
    ['GET events', (visit) => this.openStream(visit)],
    ['GET updates', (visit) => sendJson(visit.response, this.audience.poll(visit.query.get('next'), wishOf(visit)))],
    ['GET past', (visit) => this.sendPast(visit)],
    ['GET events.csv', (visit) => this.sendEventsAsCsv(visit)],
    ['GET metrics', (visit) => this.sendMetrics(visit)],
    ['GET check', (visit) => this.sendCheck(visit)],
    ['POST command', (visit) => this.takeCommand(visit)],
  ]);

  constructor(
    venue: HostVenue,
    scope: ParsedScope,
    private readonly options: BoardOptions,
  ) {
    const { historyFile } = options;
    this.historyFile = historyFile && new HistoryFile(this.history, historyFile);
    this.tiles = new Tiles(venue, scope, this.history, (key) => this.audience.onTileChanged(key));
    this.audience = new Audience(this.tiles, new Meters(venue), options);
    this.check = new BoardCheck(venue, scope, this.tiles);
    this.commands = new BoardCommands(venue, scope, this.tiles);
  }

  /** Takes a message from another building. */
  accept(topic: unknown, payload: unknown): void {
    this.tiles.remote.accept(topic, payload);
  }

  /** `url` is what follows the board's own path. Gives false for a request that is not the board's. */
  handle(request: IncomingMessage, response: ServerResponse, url: string): boolean {
    const [path = '', search] = url.split(/\?(.*)/s);
    const route = this.routes.get(`${request.method} ${path.replace(/^\/|\/$/g, '')}`);
    if (!route) {
      return false;
    }
    const query = new URLSearchParams(search);
    const serve = async (): Promise<void> => route({ request, response, query, part: partOf(query) });
    serve().catch((error: unknown) => sendError(response, error));
    return true;
  }

  close(): void {
    this.audience.close();
    this.tiles.close();
    this.historyFile?.close();
  }

  private openStream(visit: Visit): void {
    this.audience.stream(visit.request, visit.response, { ...wishOf(visit), canPoll: visit.query.has('canPoll') });
  }

  private sendPast({ response, query }: Visit): void {
    sendJson(response, this.tiles.pastOf(this.tiles.get(query.get('key')), Date.now()));
  }

  private sendEventsAsCsv({ response, query, part }: Visit): void {
    const { tiles } = this;
    const chosen = query.has('key') ? tiles.withItsDevice(tiles.get(query.get('key'))) : tiles.in(part);
    sendCsv(response, 'microphone-events.csv', eventsAsCsv(chosen, this.history, tiles.overview.here));
  }

  private sendMetrics({ response, part }: Visit): void {
    const tiles = this.tiles.in(part);
    const { here, link } = this.tiles.overview;
    const outages = outagesOf(tiles, part, link);
    // A page says it in each building's line. An alert rule needs the broker as a sample of its own.
    if (outages.some(({ cause }) => cause === 'unreachable')) {
      outages.push({ cause: 'lost' });
    }
    sendMetrics(response, metricsOf(tiles, outages, here));
  }

  private async sendCheck({ response, query, part }: Visit): Promise<void> {
    const ticket = query.get('ticket');
    sendJson(response, await (ticket ? this.check.poll(part, ticket) : this.check.run(part)));
  }

  private async takeCommand({ request, response }: Visit): Promise<void> {
    if (!this.options.control) {
      sendJson(response, { error: 'This board is view only.' }, 403);
    } else if (!isJsonFromSameOrigin(request)) {
      sendJson(response, { error: 'Commands are taken only from the board itself.' }, 403);
    } else {
      sendJson(response, await this.commands.run(await readJson(request)));
    }
  }
}

function wishOf({ query, part }: Visit): Wish {
  return { part, fits: Math.min(Number(query.get('fits')) || 0, MOST_TILES_ON_A_SCREEN) };
}

/** The last column is there only on a board that a bridge node feeds. */
function eventsAsCsv(tiles: readonly Tile[], history: History, here: string | null): string {
  const hasBuildings = here !== null;
  const events = tiles.flatMap((tile) =>
    history.eventsOf(tile.key, Date.now()).map(([time, event]) => ({ time, event, tile })),
  );
  events.sort((a, b) => a.time - b.time);
  const rows = events.map(({ time, event, tile }) => {
    const { room, device, serial, channel, bay, name, building } = tile;
    const cells = [new Date(time).toISOString(), room, device, serial, channel, bay, name, event];
    return hasBuildings ? [...cells, building ?? here] : cells;
  });
  const header = ['time', 'room', 'device', 'serial', 'channel', 'bay', 'name', 'event'];
  return toCsv([hasBuildings ? [...header, 'building'] : header, ...rows]);
}
