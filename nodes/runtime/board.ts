import type { IncomingMessage, ServerResponse } from 'node:http';
import type { NodeAPI } from 'node-red';
import { Board, invalid, isBlank, quote } from '../../src';
import { flag, resolved } from './fields';
import { fileLocationOf } from './files';
import { bufferAsText } from './message';
import { registerNode } from './node';
import type { Venues } from './venues';

const DEFAULT_PATH = '/mics';

type Next = (error?: unknown) => void;
type Middleware = (request: IncomingMessage, response: ServerResponse, next: Next) => void;

export function registerBoard(RED: NodeAPI, venues: Venues): void {
  const boards = new Map<string, Board>();
  // Express cannot take a route out again, so there is one for all boards. Node-RED puts httpNodeAuth before it.
  RED.httpNode.use(routerFor(boards, userMiddlewareOf(RED)));

  registerNode(RED, venues, 'ssc-board', (self) => {
    const path = parsePath(resolved(self.fields.path));
    if (RED.settings.httpNodeRoot === false) {
      throw invalid('Node-RED serves no pages for nodes.', 'Set httpNodeRoot in settings.js.');
    }
    if (boards.has(path)) {
      throw invalid(`Another board is at ${path}.`, 'Give this one another path.');
    }
    const { venue, scope } = self.useDevicesIfAny();
    const historyFile = fileLocationOf(RED, 'ssc-boards', self.node);
    const board = new Board(venue, scope, { control: flag(self.fields, 'control'), historyFile });
    boards.set(path, board);
    self.onClose(() => {
      boards.delete(path);
      board.close();
    });
    return ({ topic, payload }) => {
      board.accept(topic, bufferAsText(payload));
      return undefined;
    };
  });
}

function parsePath(field: unknown): string {
  if (isBlank(field)) {
    return DEFAULT_PATH;
  }
  const parts = typeof field === 'string' ? field.trim().split('/').filter(Boolean) : [];
  const isPath = parts.length > 0 && parts.every((part) => /^[\w.~-]+$/.test(part));
  if (!isPath) {
    throw invalid(`${quote(field)} is not a path.`, `Give one such as ${DEFAULT_PATH}.`);
  }
  return `/${parts.join('/')}`;
}

function userMiddlewareOf(RED: NodeAPI): Middleware[] {
  const setting = RED.settings.httpNodeMiddleware as unknown as Middleware | Middleware[] | undefined;
  return [setting ?? []].flat();
}

/** A request for a board passes through the user's own middleware first, as one for an HTTP In node does. */
function routerFor(boards: ReadonlyMap<string, Board>, userMiddleware: readonly Middleware[]): Middleware {
  return (request, response, next) => {
    const url = request.url ?? '';
    const path = longestPathOf(url, boards.keys());
    const board = boards.get(path);
    if (!board) {
      next();
      return;
    }
    const runFrom = (index: number, error?: unknown): void => {
      const middleware = userMiddleware[index];
      if (error) {
        next(error);
      } else if (middleware) {
        middleware(request, response, (failure) => runFrom(index + 1, failure));
      } else {
        const wasHandled = board.handle(request, response, url.slice(path.length));
        if (!wasHandled) {
          next();
        }
      }
    };
    runFrom(0);
  };
}

/** One board may lie below another. Gives `''` if the URL belongs to none. */
function longestPathOf(url: string, paths: Iterable<string>): string {
  let longest = '';
  for (const path of paths) {
    const leadsToUrl = url.startsWith(path) && /^($|[/?])/.test(url.slice(path.length));
    if (leadsToUrl && path.length > longest.length) {
      longest = path;
    }
  }
  return longest;
}
