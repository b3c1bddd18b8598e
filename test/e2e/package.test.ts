import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { expect, inject, it } from 'vitest';
import { isPosix } from '../support/facilities';
import { expectWorking, run, runTool } from '../support/installation';
import { start } from '../support/real';

const { installed, tarball } = inject('paths');
const root = join(installed, 'node_modules/homebridge-sennheiser-ssc');
const evaluate = async (code) => JSON.parse(await run(process.execPath, ['-p', `JSON.stringify(${code})`], installed));

it('the tarball works in both hosts, as a command and as a typed library', () => expectWorking(installed));

it('the tarball holds only what users need, and passes publint', async () => {
  expect(readdirSync(root).sort()).toEqual([
    'CHANGELOG.md',
    'LICENSE',
    'README.md',
    'config.schema.json',
    'dist',
    'docs',
    'examples',
    'package.json',
  ]);
  expect(readdirSync(join(root, 'dist')).sort()).toEqual(['homebridge', 'locales', 'nodes', 'src']);
  expect(await runTool('node_modules/.bin/publint', [tarball, '--strict'], '.')).not.toMatch(/Errors|Warnings/);
});

it('the public entries export these names and no others', async () => {
  expect(
    await evaluate(
      "['ssc', 'simulator'].map((entry) => Object.keys(require('homebridge-sennheiser-ssc/' + entry)).sort())",
    ),
  ).toEqual([
    ['SscError', 'connect', 'discover', 'openVenue'],
    ['advertise', 'simulate'],
  ]);
});

it.each([
  ['dist/nodes/ssc.js', 'dist/homebridge'],
  ['dist/homebridge/index.js', 'dist/nodes'],
])('%s loads nothing of the other host, the simulator or the command line', async (entry, other) => {
  const paths = await evaluate(`(require(${JSON.stringify(join(root, entry))}), Object.keys(require.cache))`);
  const loaded = paths.map((path) => path.replaceAll(sep, '/'));
  expect(loaded).toContainEqual(expect.stringContaining('src/connection/udp/scheduler.js'));
  expect(
    loaded.filter((file) => new RegExp(`${other}|src/(simulator|cli)/|commander|plugin-ui-utils`).test(file)),
  ).toEqual([]);
});

it('the Flow Library can find the node types', () => {
  expect(
    readFileSync(join(root, 'dist/nodes/ssc.html'), 'utf8').match(/RED\.nodes\.registerType\("ssc-\w+", \{/g),
  ).toHaveLength(11);
});

it('the package meets the rules for a verified Homebridge plugin', async () => {
  const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  expect(Object.keys(manifest.dependencies).length).toBeLessThanOrEqual(6);
  expect([
    manifest.peerDependencies,
    manifest.dependencies.homebridge,
    Object.keys(manifest.scripts).filter((name) => /install$/.test(name)),
  ]).toEqual([undefined, undefined, []]);
  const code = readdirSync(join(root, 'dist'), { recursive: true }).filter((file) => file.endsWith('.js'));
  const filesWith = (pattern) => code.filter((file) => pattern.test(readFileSync(join(root, 'dist', file), 'utf8')));
  expect(filesWith(/require\("homebridge"\)/)).toEqual([]);
  // Only the command line, which no host loads, reads the environment.
  expect(filesWith(/process\.env/)).toEqual([join('src', 'cli', 'password.js')]);
});

it.runIf(isPosix)('a process that runs out of file descriptors says so, and its other devices work', async () => {
  const sim = await start('SLDW');
  const program = `const { connect } = require('homebridge-sennheiser-ssc/ssc');
    const devices = Array.from({ length: 100 }, (_, i) => connect({ host: '127.0.0.' + (i + 1), port: ${sim.port} }));
    Promise.all([devices[0].get('/brightness'), devices[99].info().catch((error) => error.message)]).then((results) => {
      console.log(results.join());
      for (const device of devices) device.close();
    });`;
  expect(await run('sh', ['-c', 'ulimit -n 64 && exec "$0" -e "$1"', process.execPath, program], installed)).toMatch(
    /^75,.*out of file descriptors.*ulimit -n/,
  );
});

it('the code samples of the manual print what their comments say', async () => {
  const samples = [...readFileSync('docs/library.md', 'utf8').matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);
  expect(samples).toHaveLength(4);
  for (const code of samples) {
    const promised = [...code.matchAll(/^console\.log.*\/\/ (.*\n)/gm)].map(([, line]) => line).join('');
    expect(await run(process.execPath, ['--input-type=module', '-e', code], installed)).toBe(promised);
  }
});
