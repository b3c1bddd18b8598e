import { type Endpoint, formatEndpoint } from '../protocol/endpoint';
import { UdpConnection, type ConnectionUser } from './udp/udp-connection';
import type { Identity } from './identity';

const MAX_REMEMBERED = 10_000;

// One connection for each address in this process, whoever uses it and by whichever name.
const open = new Map<string, UdpConnection>();
const closing = new Map<string, Promise<void>>();
/** Units that can sleep, as their last connection left them. After a deploy, they could not be asked again. */
const departed = new Map<string, { identity: Identity; asleep: boolean }>();
const bySerial = new Map<string, UdpConnection>();
const seekers = new Map<string, Set<(endpoint: Endpoint) => void>>();

export function acquire({ host, port }: Endpoint, user: ConnectionUser): UdpConnection {
  const key = formatEndpoint({ host, port });
  const former = departed.get(key);
  const connection =
    open.get(key) ?? new UdpConnection({ host, port }, closing.get(key), former?.asleep ? former.identity : undefined);
  if (!open.has(key)) {
    connection.users.add({ serial: undefined, changed: () => register(connection) });
  }
  open.set(key, connection);
  connection.users.add(user);
  return connection;
}

export async function release(connection: UdpConnection, user: ConnectionUser): Promise<void> {
  // The last one left is the pool's own.
  if (!connection.users.delete(user) || connection.users.size > 1) {
    return;
  }
  const key = formatEndpoint(connection.endpoint);
  const { identity, status } = connection;
  open.delete(key);
  if (bySerial.get(identity?.info.serial ?? '') === connection) {
    bySerial.delete(identity?.info.serial ?? '');
  }
  if (departed.size >= MAX_REMEMBERED) {
    departed.clear();
  }
  if (identity?.macs.length) {
    departed.set(key, { identity, asleep: status === 'standby' });
  } else if (identity) {
    departed.delete(key);
  }
  const closed = connection.close();
  closing.set(key, closed);
  await closed;
  if (closing.get(key) === closed) {
    closing.delete(key);
  }
}

/** The unit that was last at this address, if it is one that can be woken. */
export function departedFrom(endpoint: Endpoint): Identity | undefined {
  return departed.get(formatEndpoint(endpoint))?.identity;
}

/** Tells `found` whenever any connection of this process meets the unit, until the returned function is called. */
export function seek(serial: string, found: (endpoint: Endpoint) => void): () => void {
  const all = seekers.get(serial) ?? new Set();
  seekers.set(serial, all.add(found));
  queueMicrotask(() => {
    const connection = bySerial.get(serial);
    if (connection?.status === 'online' && connection.identity?.info.serial === serial && all.has(found)) {
      found(connection.endpoint);
    }
  });
  return () => {
    if (all.delete(found) && all.size === 0) {
      seekers.delete(serial);
    }
  };
}

function register(connection: UdpConnection): void {
  const serial = connection.status === 'online' && connection.identity?.info.serial;
  if (!serial) {
    return;
  }
  bySerial.set(serial, connection);
  for (const found of [...(seekers.get(serial) ?? [])]) {
    found(connection.endpoint);
  }
}

/** Whether the process is talking to a device at this address. */
export function isOpen(endpoint: Endpoint): boolean {
  return open.get(formatEndpoint(endpoint))?.status === 'online';
}
