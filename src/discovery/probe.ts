import { UNKNOWN_FAMILY } from '../catalog/products';
import type { Connection } from '../connection/connection';
import type { Found } from '../connection/info';
import { acquire, release } from '../connection/pool';
import { CALL_MS } from '../connection/timing';
import type { Tracer } from '../connection/trace';
import type { ConnectionUser } from '../connection/users';
import type { Endpoint } from '../protocol/endpoint';

/** `isKnownFamily` is false for another SSC product, which shares the protocol and the service type. */
export type FoundListener = (found: Found, about: { isKnownFamily: boolean }) => void;

export interface ProbeOptions {
  signal: AbortSignal;
  /** Is called while the connection is open, so that whoever wants the device takes the socket over. */
  onFound: FoundListener;
  tracers: readonly Tracer[];
  /** Gives up at the first sign that nothing is there. */
  onlyOnce?: boolean;
}

/** Asks who is at an address, over the connection that the process has to it or a brief one. Gives whether there was an answer. */
export function probe(endpoint: Endpoint, { signal, onFound, tracers, onlyOnce }: ProbeOptions): Promise<boolean> {
  if (signal.aborted) {
    return Promise.resolve(false);
  }
  return new Promise((resolve) => {
    const user: ConnectionUser = { serial: undefined, tracers, changed: onChange };
    const connection = acquire(endpoint, user);
    const timer = setTimeout(end, CALL_MS);
    let isOver = false;

    function reportIfIdentified(): void {
      const unit = isOver ? undefined : unitToReport(connection);
      if (unit) {
        isOver = true;
        onFound(unit.found, { isKnownFamily: unit.isKnownFamily });
        resolve(true);
        end();
      }
    }

    function onChange(): void {
      reportIfIdentified();
      if (onlyOnce && !isOver) {
        end();
      }
    }

    function end(): void {
      isOver = true;
      clearTimeout(timer);
      signal.removeEventListener('abort', end);
      void release(connection, user);
      resolve(false);
    }

    signal.addEventListener('abort', end);
    connection.probeNow();
    queueMicrotask(reportIfIdentified);
  });
}

function unitToReport(connection: Connection): { found: Found; isKnownFamily: boolean } | undefined {
  const { endpoint, identity, isIdentified, lock } = connection;
  const at = lock ? ({ ...endpoint, needsPassword: true } as const) : endpoint;
  if (isIdentified && identity) {
    return { found: { ...at, ...identity.info }, isKnownFamily: identity.catalog.family !== UNKNOWN_FAMILY };
  }
  return lock && { found: { ...at, ...lock.info }, isKnownFamily: lock.isKnownFamily };
}
