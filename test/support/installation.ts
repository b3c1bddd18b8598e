import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { npmCommand } from '../../scripts/systems.mjs';
import { entry, startHomebridge } from './homebridge';
import { device, flow, startNodeRed } from './node-red';
import { start } from './real';

export const run = async (file, parameters, cwd) => (await promisify(execFile)(file, parameters, { cwd })).stdout;

/** Runs npm, or a command that it has installed. */
export const runTool = async (command, parameters, cwd) =>
  (await promisify(execFile)(...npmCommand(command, parameters, { cwd }))).stdout;

const TYPED = `
import { connect, discover, openVenue, SscError, type Device, type Limits, type Problem, type State } from 'homebridge-sennheiser-ssc/ssc';
import { simulate } from 'homebridge-sennheiser-ssc/simulator';
export async function use(): Promise<unknown> {
  const { host, port } = await simulate({ model: 'SLDW' });
  const device: Device = connect({ host, port });
  const muted: boolean = await device.get('/rx2/mute_state');
  const bays: number[] = await device.get('/bays/bat_gauge');
  const all: Record<string, unknown> = await device.get('/rx*/mute_state');
  // @ts-expect-error A gauge may be null.
  const level: number = await device.get('/mates/tx1/bat_gauge');
  // @ts-expect-error Null cannot be written.
  await device.set('/brightness', null);
  for (const found of await discover()) connect(found);
  const limits: Limits = await device.limits('/brightness');
  const venue = openVenue({ devices: await discover() });
  const [state]: State[] = (await venue.control('read', { room: ['A', 'B'], channel: 1 })).states;
  const problems: Problem[] = (await venue.check(state, { minBattery: limits.min })).problems;
  await device.restore(await device.backup(), { dryRun: problems.length > 0 });
  device.subscribe('/brightness', ({ value }) => value?.toFixed());
  return [muted, bays, all, level, await device.get('/not/in/the/catalogue'), SscError];
}`;

/** Proves that the package in `installed` does its job in both hosts, as a command and as a typed library. */
export async function expectWorking(installed) {
  const sim = await start('SLDW', { serial: '1' });
  const address = '/rx1/mute_state';
  const red = await startNodeRed(
    flow(
      device('rx', sim),
      { id: 'set', type: 'ssc-set', device: 'rx', address },
      { id: 'sub', type: 'ssc-subscribe', device: 'rx', address },
    ),
    { installed },
  );
  const bridge = await startHomebridge({ devices: [entry(sim)] }, { installed });
  await bridge.shows(['1-1']);
  await bridge.home.write('1-1', 'on', false);
  await expect.poll(() => red.payloads('sub')).toEqual([false, true]);
  await red.ask('set', { payload: false });
  await bridge.reads('1-1', { on: 1 });

  expect(await runTool('node_modules/.bin/ssc', ['get', `${sim.host}:${sim.port}`, '/brightness'], installed)).toBe(
    '75 %\n',
  );
  const use = `const device = connect({ host: '127.0.0.1', port: ${sim.port} }); device.get('/nope').catch((error) => console.log(error instanceof SscError)).then(() => device.close());`;
  for (const [type, load] of [
    ['commonjs', "const { connect, SscError } = require('%')"],
    ['module', "import { connect, SscError } from '%'"],
  ]) {
    expect(
      await run(
        process.execPath,
        [`--input-type=${type}`, '-e', `${load.replace('%', 'homebridge-sennheiser-ssc/ssc')}; ${use}`],
        installed,
      ),
    ).toBe('true\n');
  }
  for (const name of ['use.mts', 'use.cts']) writeFileSync(join(installed, name), TYPED);
  const flags = ['--noEmit', '--strict', '--module', 'node16', '--target', 'es2022'];
  expect(
    await runTool(resolve('node_modules/.bin/tsc'), [...flags, 'use.mts', 'use.cts'], installed).catch(
      (error) => error.stdout,
    ),
  ).toBe('');
}
