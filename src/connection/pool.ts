// One connection for each address in this process, whoever uses it and by whichever name.
import { type Endpoint, endpointOf, formatEndpoint } from '../protocol/endpoint';
import type { Connection } from './connection';
import type { Identity } from './identity';
import type { DeviceInfo } from './info';
import { openConnection } from './transports';
import { type ConnectionUser, Users } from './users';

const MAX_REMEMBERED = 10_000;
/** The pool counts among the users of each connection. */
const POOL_AS_USER = 1;

interface Shared {
  connection: Connection;
  users: Users;
}

type SerialListener = (endpoint: Endpoint) => void;

// These three go by `formatEndpoint`.
const open = new Map<string, Shared>();
const closing = new Map<string, Promise<void>>();
/** Units that can be woken, as their last connection left them. After a deploy, one in standby could not be asked again. */
const wakeable = new Map<string, { identity: Identity; inStandby: boolean }>();

const connectionsBySerial = new Map<string, Connection>();
const serialListeners = new Map<string, Set<SerialListener>>();

export function acquire(endpoint: Endpoint, user: ConnectionUser): Connection {
  const { connection, users } = open.get(formatEndpoint(endpoint)) ?? share(endpointOf(endpoint));
  users.add(user);
  return connection;
}

function share(endpoint: Endpoint): Shared {
  const key = formatEndpoint(endpoint);
  const former = wakeable.get(key);
  const users = new Users();
  const connection = openConnection({
    endpoint,
    users,
    predecessorClosed: closing.get(key),
    unitInStandby: former?.inStandby ? former.identity : undefined,
  });
  // The pool is a user too, to hear which unit answers.
  users.add({ serial: undefined, changed: () => announceSerial(connection) });
  const shared = { connection, users };
  open.set(key, shared);
  return shared;
}

/** Closes the connection when its last user has left. */
export async function release(connection: Connection, user: ConnectionUser): Promise<void> {
  const key = formatEndpoint(connection.endpoint);
  const shared = open.get(key);
  if (shared?.connection !== connection || !shared.users.has(user)) {
    return;
  }
  const isLastUser = shared.users.size - POOL_AS_USER === 1;
  if (!isLastUser) {
    shared.users.remove(user);
    return;
  }

  shared.users.clear();
  open.delete(key);
  const serial = (connection.lock ?? connection.identity)?.info.serial ?? '';
  if (connectionsBySerial.get(serial) === connection) {
    connectionsBySerial.delete(serial);
  }
  rememberIfWakeable(key, connection);

  const closed = connection.close();
  closing.set(key, closed);
  await closed;
  if (closing.get(key) === closed) {
    closing.delete(key);
  }
}

function rememberIfWakeable(key: string, { identity, status }: Connection): void {
  if (wakeable.size >= MAX_REMEMBERED) {
    wakeable.clear();
  }
  if (!identity) {
    return;
  }
  if (identity.macs.length > 0) {
    wakeable.set(key, { identity, inStandby: status === 'standby' });
  } else {
    wakeable.delete(key);
  }
}

/** The unit that was last at this address, if it is one that can be woken. */
export function lastWakeableAt(endpoint: Endpoint): Identity | undefined {
  return wakeable.get(formatEndpoint(endpoint))?.identity;
}

/** Whether the process is talking to a device at this address. */
export function isOnlineAt(endpoint: Endpoint): boolean {
  return open.get(formatEndpoint(endpoint))?.connection.status === 'online';
}

/** Tells `listener` whenever the unit answers on any connection of this process, until the returned function is called. */
export function listenForSerial(serial: string, listener: SerialListener): () => void {
  const listeners = serialListeners.get(serial) ?? new Set();
  listeners.add(listener);
  serialListeners.set(serial, listeners);
  queueMicrotask(() => {
    const connection = connectionsBySerial.get(serial);
    if (connection && unitOn(connection)?.serial === serial && listeners.has(listener)) {
      listener(connection.endpoint);
    }
  });
  return () => {
    const wasListening = listeners.delete(listener);
    if (wasListening && listeners.size === 0) {
      serialListeners.delete(serial);
    }
  };
}

function announceSerial(connection: Connection): void {
  const serial = unitOn(connection)?.serial;
  if (!serial) {
    return;
  }
  connectionsBySerial.set(serial, connection);
  for (const listener of [...(serialListeners.get(serial) ?? [])]) {
    listener(connection.endpoint);
  }
}

/** Who answers on a connection now, if only to ask for a password. */
export function unitOn({ status, identity, lock }: Connection): DeviceInfo | undefined {
  return status === 'online' ? identity?.info : lock?.info;
}
