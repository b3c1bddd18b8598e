// Packs the package and installs the tarball outside the checkout, once for a whole run.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { npmCommand } from '../../scripts/systems.mjs';

export default function setup({ provide }) {
  const scratch = mkdtempSync(join(tmpdir(), 'ssc-test-'));
  const installed = join(scratch, 'installed');
  const npm = (parameters, cwd) =>
    execFileSync(
      ...npmCommand('npm', [...parameters, '--offline', '--ignore-scripts', '--loglevel=error'], {
        cwd,
        encoding: 'utf8',
      }),
    );
  const tarball = join(scratch, npm(['pack', '--pack-destination', scratch], '.').trim().split('\n').at(-1));
  mkdirSync(installed);
  writeFileSync(join(installed, 'package.json'), '{"private":true}');
  // With the runtime dependencies in place, npm needs no registry.
  for (const [path, { dev }] of Object.entries(JSON.parse(readFileSync('package-lock.json', 'utf8')).packages)) {
    if (path && !dev) cpSync(path, join(installed, path), { recursive: true });
  }
  npm(['rebuild'], installed);
  npm(['install', tarball], installed);
  provide('paths', { scratch, installed, tarball });
  return () => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
}
