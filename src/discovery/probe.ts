import { UNKNOWN_FAMILY } from '../catalog/products';
import type { ConnectionUser } from '../connection/udp/udp-connection';
import type { Found } from '../connection/info';
import { acquire, release } from '../connection/pool';
import { CALL_MS } from '../connection/timing';
import type { Endpoint } from '../protocol/endpoint';

/** `stranger`: another SSC product, which shares the protocol and the service type. */
export type FoundListener = (found: Found, stranger: boolean) => void;

/**
 * Asks who is at an address, over the connection that the process has to it or a brief one. `met` is called while that
 * is open, so that whoever wants the device takes the socket over. Gives whether there was an answer.
 */
export function probe(endpoint: Endpoint, signal: AbortSignal, met: FoundListener): Promise<boolean> {
  if (signal.aborted) {
    return Promise.resolve(false);
  }
  return new Promise((resolve) => {
    const user: ConnectionUser = { serial: undefined, changed: look };
    const connection = acquire(endpoint, user);
    const timer = setTimeout(end, CALL_MS);
    let over = false;
    function look(): void {
      const { identity, usable } = connection;
      if (over || !usable || !identity) {
        return;
      }
      over = true;
      met({ ...connection.endpoint, ...identity.info }, identity.catalog.family === UNKNOWN_FAMILY);
      resolve(true);
      end();
    }
    function end(): void {
      over = true;
      clearTimeout(timer);
      signal.removeEventListener('abort', end);
      void release(connection, user);
      resolve(false);
    }
    signal.addEventListener('abort', end);
    connection.probeNow();
    queueMicrotask(look);
  });
}
