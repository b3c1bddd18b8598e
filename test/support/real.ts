// For tests on real sockets: whatever they open is closed when the test ends.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';
import { nodeBinary } from '../../scripts/systems.mjs';
import { simulate } from '../../src/simulator';

export { setTimeout as sleep } from 'node:timers/promises';

/** The hosts of the oldest supported Node.js, or with SSC_HOSTS=next the newest. */
export const HOSTS = {
  current: { home: resolve('.') },
  next: { home: resolve('.hosts/next'), node: resolve('.hosts/next/node_modules/node', nodeBinary().file) },
};
export const hosts = HOSTS[process.env.SSC_HOSTS ?? 'current'];

/** Where discovery is pointed when a test has no responder. */
export const NOWHERE = '127.0.0.1:9';

export function closing(closable) {
  onTestFinished(() => closable.close());
  return closable;
}

export const start = async (model, options?) => closing(await simulate({ model, ...options }));

export async function closedPort() {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  const { port } = socket.address();
  await once(socket.close(), 'close');
  return port;
}

export function folder() {
  const path = mkdtempSync(join(tmpdir(), 'ssc-test-'));
  onTestFinished(() => rmSync(path, { recursive: true, force: true, maxRetries: 5 }));
  return path;
}
