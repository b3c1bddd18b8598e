import type { NodeAPI } from 'node-red';
import { invalid } from '../../src';
import type { Query } from './dialog-entries';
import { DialogRequests, failureOf } from './dialog-requests';
import type { Venues } from './venues';

type Answer = (query: Query) => Promise<object> | object;

/** The routes that the editor's dialogs call. */
export function registerRoutes(RED: NodeAPI, venues: Venues): void {
  const dialogs = new DialogRequests(RED, venues);
  // They send to any host that the caller names. So they are for users who could deploy such a node anyway.
  const permission = RED.auth.needsPermission('ssc-device.write');

  const get = (path: string, answer: Answer): void => {
    RED.httpAdmin.get(`/ssc/${path}`, permission, (request, response) => {
      bodyFor(answer, request.query)
        .then((body) => response.json(body))
        .catch(() => response.end());
    });
  };
  const post = (path: string, answer: Answer): void => {
    RED.httpAdmin.post(`/ssc/${path}`, permission, (request, response) => {
      // Only JSON, which a page of another origin cannot send unasked.
      const query = request.is('json') ? (request.body as Query | undefined) : undefined;
      bodyFor(answer, query)
        .then((body) => response.json(body))
        .catch(() => response.end());
    });
  };

  get('discover', () => dialogs.discover());
  post('scan', ({ scan }) => dialogs.scan(scan));
  get('progress', () => dialogs.scanProgress);
  // Logs keep a URL, and a link can be sent to anybody. So this one takes no password and no fingerprint.
  get('inspect', ({ id, host, port, serial, address }) => dialogs.inspect({ id, host, port, serial, address }));
  post('inspect', (query) => dialogs.inspect(query));
  post('identify', (query) => dialogs.identify(query));
  post('probe', ({ devices }) => dialogs.probe(devices));
  post('forget', ({ id, serial }) => ({ forgotten: venues.ofVenueNode(id).forget(String(serial)) }));
  get('devices', ({ id }) => dialogs.devicesOf(id));
}

/** Never rejects: an error is an answer too. */
async function bodyFor(answer: Answer, query: Query | undefined): Promise<object> {
  try {
    if (!query) {
      throw invalid('The request has no JSON body.', 'Send JSON.');
    }
    return await answer(query);
  } catch (cause) {
    return { error: failureOf(cause) };
  }
}
