import type { IncomingMessage, ServerResponse } from 'node:http';
import { toCsv } from '../protocol/csv';
import type { HostVenue, ParsedScope } from '../venue';
import { Audience } from './audience';
import { BoardCommands } from './commands';
import type { History } from './history';
import { isJsonFromSameOrigin, readJson, sendCsv, sendError, sendJson, sendPage } from './http';
import { Meters } from './meters';
import { roomId, type Tile } from './tile';
import { Tiles } from './tiles';

/** One request, and what its query says. */
interface Visit {
  request: IncomingMessage;
  response: ServerResponse;
  query: URLSearchParams;
  /** From `roomId`; nothing for all rooms. */
  room: string | undefined;
}

/** The board's side of HTTP: its page, its stream, its past, and its commands. */
export class Board {
  private readonly tiles: Tiles;
  private readonly audience: Audience;
  private readonly commands: BoardCommands;
  private readonly routes = new Map<string, (visit: Visit) => void | Promise<void>>([
    ['GET ', ({ response }) => sendPage(response, this.options)],
    ['GET events', ({ response, room, query }) => this.audience.admit(response, room, Number(query.get('fits')) || 0)],
    ['GET past', (visit) => this.sendPast(visit)],
    ['GET events.csv', (visit) => this.sendEventsAsCsv(visit)],
    ['GET check', async ({ response, room }) => sendJson(response, await this.commands.check(room))],
    ['POST command', (visit) => this.takeCommand(visit)],
  ]);

  /** With `control`, the page offers mute and identify. */
  constructor(
    venue: HostVenue,
    scope: ParsedScope,
    private readonly options: { control: boolean },
  ) {
    this.tiles = new Tiles(venue, scope, (key) => this.audience.onTileChanged(key));
    this.audience = new Audience(this.tiles, new Meters(venue), options);
    this.commands = new BoardCommands(venue, scope, this.tiles);
  }

  /** Takes a message from another building. */
  accept(topic: unknown, payload: unknown): void {
    this.tiles.accept(topic, payload);
  }

  /** `url` is what follows the board's own path. Gives false for a request that is not the board's. */
  handle(request: IncomingMessage, response: ServerResponse, url: string): boolean {
    const [path = '', search] = url.split(/\?(.*)/s);
    const route = this.routes.get(`${request.method} ${path.replace(/^\/|\/$/g, '')}`);
    if (!route) {
      return false;
    }
    const query = new URLSearchParams(search);
    const room = query.has('room') ? roomId(query.get('room')) : undefined;
    const serve = async (): Promise<void> => route({ request, response, query, room });
    serve().catch((error: unknown) => sendError(response, error));
    return true;
  }

  close(): void {
    this.audience.close();
    this.tiles.close();
  }

  private sendPast({ response, query }: Visit): void {
    const { key } = this.tiles.get(query.get('key'));
    sendJson(response, this.tiles.history.pastOf(key, Date.now()));
  }

  private sendEventsAsCsv({ response, query, room }: Visit): void {
    const { tiles } = this;
    const chosen = query.has('key') ? tiles.withItsDevice(tiles.get(query.get('key'))) : tiles.inRoom(room);
    sendCsv(response, 'microphone-events.csv', eventsAsCsv(chosen, tiles.history));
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

function eventsAsCsv(tiles: readonly Tile[], history: History): string {
  const events = tiles.flatMap((tile) =>
    history.eventsOf(tile.key, Date.now()).map(([time, event]) => ({ time, event, tile })),
  );
  events.sort((a, b) => a.time - b.time);
  const rows = events.map(({ time, event, tile }) => {
    const { room, device, serial, channel, bay, name } = tile;
    return [new Date(time).toISOString(), room, device, serial, channel, bay, name, event];
  });
  return toCsv([['time', 'room', 'device', 'serial', 'channel', 'bay', 'name', 'event'], ...rows]);
}
