// What some systems lack. A test that needs one of these is skipped there.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';

/** Signals, `sh` with its limits, and named pipes among the files. */
export const isPosix = process.platform !== 'win32';

/** macOS has only 127.0.0.1 on loopback. */
export async function hasWholeLoopbackRange() {
  const socket = createSocket('udp4').bind(0, '127.0.9.2');
  try {
    await once(socket, 'listening');
    return true;
  } catch {
    return false;
  } finally {
    socket.close();
  }
}
