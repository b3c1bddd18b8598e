// Programs of the system, for the tests that need the real thing.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { folder } from './real';

/** Runs until the test ends. It has started once it has printed something that matches `ready`. */
export async function startService(command, parameters, ready) {
  const child = spawn(command, parameters, { env: { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` } });
  await once(child, 'spawn').catch(() => {
    throw new Error(`This test needs ${command}. Install Debian's package of it.`);
  });
  const exited = once(child, 'exit');
  const service = { child, output: '', kill: () => (child.kill('SIGKILL'), exited) };
  onTestFinished(service.kill);
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (service.output += text));
  await expect.poll(() => service.output).toMatch(ready);
  return service;
}

/** It keeps nothing over a restart. */
export function startMosquitto(port) {
  const config = join(folder(), 'mosquitto.conf');
  writeFileSync(config, `listener ${port} 127.0.0.1\nallow_anonymous true\n`);
  return startService('mosquitto', ['-c', config], /running/);
}
