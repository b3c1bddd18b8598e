import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Board } from '../board/board';
import { isLoopback, parsePort } from '../protocol/endpoint';
import { invalid } from '../protocol/error';
import { messageOf } from '../protocol/text';
import type { HostVenue, ParsedScope } from '../venue';
import { assertNotEmpty, type VenueFlags } from './flags';
import { interrupted } from './interrupted';
import { withVenue } from './open';
import { print, printJson, remark } from './output';

interface BoardFlags extends VenueFlags {
  port: string;
  listen: string;
  control?: boolean;
  history?: string;
}

export function serveBoard(hosts: string[], flags: BoardFlags): Promise<void> {
  const { listen, control = false, history } = flags;
  const port = flags.port === '0' ? 0 : parsePort(flags.port);
  assertNotEmpty('listen', listen, 'an IP address');
  assertNotEmpty('history', history, 'the path of a file');
  const historyFile = history === undefined ? undefined : { path: history, warn: remark };

  const serve = async (venue: HostVenue, scope: ParsedScope): Promise<void> => {
    const board = new Board(venue, scope, { control, historyFile });
    const server = serverFor(board, listen);
    try {
      const url = await startListening(server, port, listen);
      const stopped = interrupted();
      const access = control ? 'whoever can open it can mute and unmute' : 'view only';
      if (flags.json) {
        printJson({ url });
      } else {
        print(`The board is at ${url} (${access}). Stop with Ctrl-C.`);
      }
      await stopped;
    } finally {
      board.close();
      server.close().closeAllConnections();
    }
  };
  // It runs for long, so outages are shown as they happen.
  return withVenue(hosts, flags, serve, ({ level }) => level !== 'debug');
}

function serverFor(board: Board, listen: string): Server {
  return createServer((request, response) => {
    // A page whose own name is made to lead to this machine would otherwise count as the board's origin.
    if (isLoopback(listen) && !namesThisMachine(request)) {
      response.writeHead(403).end();
      return;
    }
    const wasHandled = board.handle(request, response, request.url ?? '/');
    if (!wasHandled) {
      response.writeHead(404).end();
    }
  });
}

function namesThisMachine({ headers }: IncomingMessage): boolean {
  return /^(localhost|127\.[\d.]+|\[::1\])(:\d+)?$/i.test(headers.host ?? '');
}

/** Gives the URL. */
async function startListening(server: Server, port: number | undefined, ip: string): Promise<string> {
  try {
    await once(server.listen(port, ip), 'listening');
  } catch (error) {
    throw invalid(`The board cannot be served: ${messageOf(error)}.`, 'Choose another --port or --listen.');
  }
  const host = ip.includes(':') ? `[${ip}]` : ip;
  return `http://${host}:${(server.address() as AddressInfo).port}/`;
}
