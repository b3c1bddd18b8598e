// Installs into .hosts/ what cannot share this package's node_modules: the newest hosts with their Node.js, and the Homebridge UI.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { nodeBinary, npmCommand } from './systems.mjs';

const binary = nodeBinary().name;

const SETS = {
  next: { node: `npm:${binary}@22`, 'node-red': '~5.0', homebridge: '2.4.0', '@flowfuse/node-red-dashboard': '~1.31' },
  ui: { 'homebridge-config-ui-x': '5.10.0' },
};

const OVERRIDES = { next: { '@homebridge/hap-nodejs': '2.2.3' } };

for (const name of process.argv.slice(2)) {
  const folder = `.hosts/${name}`;
  const manifest = JSON.stringify({ private: true, dependencies: SETS[name], overrides: OVERRIDES[name] });
  if (existsSync(`${folder}/installed`) && readFileSync(`${folder}/installed`, 'utf8') === manifest) continue;
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/package.json`, manifest);
  const parameters = ['install', '--ignore-scripts', '--no-package-lock', '--loglevel=error'];
  execFileSync(...npmCommand('npm', parameters, { cwd: folder, stdio: 'inherit' }));
  writeFileSync(`${folder}/installed`, manifest);
}
