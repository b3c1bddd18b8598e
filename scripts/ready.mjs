// Installs and builds whatever is missing or out of date. Plain JavaScript, because it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { npmCommand } from './systems.mjs';

const SOURCES = ['src', 'nodes', 'homebridge', 'locales', 'launch', 'demo', 'bench', 'scripts'];

function run(command, parameters, options) {
  const { status } = spawnSync(command, parameters, { ...options, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

function changedAt(path) {
  return existsSync(path) ? statSync(path).mtimeMs : 0;
}

if (!existsSync('node_modules/.package-lock.json')) run(...npmCommand('npm', ['ci', '--include=dev']));

const files = SOURCES.flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)));
if (!existsSync('dist') || files.some((file) => changedAt(file) > changedAt('.build/done')))
  run(process.execPath, ['scripts/build.mjs']);
