import type { IncomingMessage, ServerResponse } from 'node:http';
import type { NodeAPI } from 'node-red';
import { Board, invalid, isBlank, ParsedScope, quote, SscVenue } from '../../src';
import { flag, resolved } from './fields';
import { registerNode } from './node';
import type { Venues } from './venues';

type Middleware = (request: IncomingMessage, response: ServerResponse, next: (error?: unknown) => void) => void;

function parsePath(field: unknown): string {
  const path = isBlank(field)
    ? '/mics'
    : typeof field === 'string'
      ? `/${field.trim().split('/').filter(Boolean).join('/')}`
      : '';
  if (!/^(\/[\w.~-]+)+$/.test(path)) {
    throw invalid(`${quote(field)} is not a path.`, 'Give one such as /mics.');
  }
  return path;
}

export function registerBoard(RED: NodeAPI, venues: Venues): void {
  const boards = new Map<string, Board>();
  const guards = [(RED.settings.httpNodeMiddleware ?? []) as unknown as Middleware[]].flat();
  // Express cannot take a route out again, so there is one for all boards. Node-RED puts httpNodeAuth before it.
  const serve: Middleware = (request, response, next) => {
    const url = request.url ?? '';
    const [path, board] =
      [...boards]
        .sort(([a], [b]) => b.length - a.length)
        .find(([each]) => url.startsWith(each) && /^($|[/?])/.test(url.slice(each.length))) ?? [];
    if (!path || !board) {
      return next();
    }
    const pass =
      (i: number) =>
      (error?: unknown): void => {
        if (error) {
          next(error);
        } else if (guards[i]) {
          guards[i](request, response, pass(i + 1));
        } else if (!board.handle(request, response, url.slice(path.length))) {
          next();
        }
      };
    pass(0)();
  };
  RED.httpNode.use(serve);

  registerNode(RED, venues, 'ssc-board', (self) => {
    const { fields } = self;
    const path = parsePath(resolved(fields.path));
    if (RED.settings.httpNodeRoot === false) {
      throw invalid('Node-RED serves no pages for nodes.', 'Set httpNodeRoot in settings.js.');
    }
    if (boards.has(path)) {
      throw invalid(`Another board is at ${path}.`, 'Give this one another path.');
    }
    // With no devices of its own, it shows only what comes on its input.
    const own = flag(fields, 'allDevices') || !isBlank(fields.venue) || !isBlank(fields.device);
    const { venue, selector } = own
      ? self.source()
      : { venue: new SscVenue(), selector: ParsedScope.ofFields({ room: fields.room }) };
    const board = new Board(venue, selector, flag(fields, 'control'));
    boards.set(path, board);
    self.onClose(() => {
      boards.delete(path);
      board.close();
    });
    return ({ topic, payload }) =>
      Promise.resolve().then(() => void board.accept(topic, Buffer.isBuffer(payload) ? payload.toString() : payload));
  });
}
