import { Connection, type ConnectionUser } from './connection';

// One connection for each device in this process, whoever uses it and by whichever name.
const open = new Map<string, Connection>();
const closing = new Map<string, Promise<void>>();

export function keyOf(ip: string, port: number): string {
  return `${ip} ${port}`;
}

export function acquire(ip: string, port: number, user: ConnectionUser): Connection {
  const key = keyOf(ip, port);
  const connection = open.get(key) ?? new Connection(ip, port, closing.get(key));
  open.set(key, connection);
  connection.users.add(user);
  return connection;
}

export async function release(connection: Connection, user: ConnectionUser): Promise<void> {
  if (!connection.users.delete(user) || connection.users.size > 0) return;
  const key = keyOf(connection.ip, connection.port);
  open.delete(key);
  const closed = connection.close();
  closing.set(key, closed);
  await closed;
  if (closing.get(key) === closed) closing.delete(key);
}
