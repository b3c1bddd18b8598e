import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Board } from '../board/server';
import { isLoopback, parsePort } from '../protocol/endpoint';
import { invalid } from '../protocol/error';
import { messageOf } from '../protocol/text';
import { interrupted } from './address-commands';
import { print, printJson } from './output';
import { type VenueFlags, withVenue } from './venue-commands';

export interface BoardFlags {
  port: string;
  listen: string;
  control?: boolean;
}

export function serveBoard(hosts: string[], flags: VenueFlags & BoardFlags): Promise<void> {
  const { listen, control = false } = flags;
  const port = flags.port === '0' ? 0 : parsePort(flags.port);
  if (listen.trim() === '') {
    throw invalid('--listen is empty.', 'Give an IP address, or leave it out.');
  }
  const serve: Parameters<typeof withVenue>[2] = async (venue, scope) => {
    const board = new Board(venue, scope, control);
    const server = createServer((request, response) => {
      // A page whose own name is made to lead to this machine would otherwise count as the board's origin.
      const foreign =
        isLoopback(listen) && !/^(localhost|127\.[\d.]+|\[::1\])(:\d+)?$/i.test(request.headers.host ?? '');
      if (foreign || !board.handle(request, response, request.url ?? '/')) {
        response.writeHead(foreign ? 403 : 404).end();
      }
    });
    try {
      await once(server.listen(port, listen), 'listening').catch((error: unknown) => {
        throw invalid(`The board cannot be served: ${messageOf(error)}.`, 'Choose another --port or --listen.');
      });
      const stop = interrupted();
      const url = `http://${listen.includes(':') ? `[${listen}]` : listen}:${(server.address() as AddressInfo).port}/`;
      if (flags.json) {
        printJson({ url });
      } else {
        print(
          `The board is at ${url} (${control ? 'whoever can open it can mute and unmute' : 'view only'}). Stop with Ctrl-C.`,
        );
      }
      await stop;
    } finally {
      board.close();
      server.close().closeAllConnections();
    }
  };
  return withVenue(hosts, flags, serve, true);
}
