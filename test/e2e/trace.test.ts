import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { expect, inject, it } from 'vitest';
import { hostOf, mainFile, ssc } from '../support/cli';
import { startHomebridge } from '../support/homebridge';
import { startNodeRed } from '../support/node-red';
import { start } from '../support/real';

const GAUGE = '/mates/tx1/bat_gauge';
const ASKED = /^\S+Z Hall \(127\.0\.0\.1:\d+\) > .*"bat_gauge":null/m;
const ANSWERED = /^\S+Z Hall \(127\.0\.0\.1:\d+\) < .*"bat_gauge":80/m;

it('ssc --trace shows both directions on standard error, before or after the command', async () => {
  const host = hostOf(await start('SLDW', { name: 'Hall' }));
  for (const words of [
    ['--trace', 'get', host, GAUGE, '--json'],
    ['get', host, GAUGE, '--json', '--trace'],
  ]) {
    const { status, out, err } = await ssc(...words);
    expect([status, out]).toEqual([0, '80\n']);
    expect(err).toMatch(ASKED);
    expect(err).toMatch(ANSWERED);
  }
  expect((await ssc('set', host, '/rx1/mute_state', 'on', '--trace')).err).toContain('"mute_state":true');
  expect(await ssc('get', host, GAUGE)).toEqual({ status: 0, out: '80 %\n', err: '' });
});

it('a command is finished even if nobody reads its trace any more', async () => {
  const sim = await start('SLDW', { network: { delay: 20 } });
  const child = spawn(process.execPath, [mainFile(), 'mute', hostOf(sim), '--trace'], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  child.stderr.once('data', () => child.stderr.destroy());
  const [status] = await once(child, 'exit');
  expect([status, sim.get('/rx1/mute_state')]).toEqual([0, true]);
});

it('NODE_DEBUG=ssc traces any program that uses the library', async () => {
  const host = hostOf(await start('SLDW', { name: 'Hall' }));
  const program = `const device = require('homebridge-sennheiser-ssc/ssc').connect({ host: '${host}' });
    device.get('${GAUGE}').finally(() => device.close());`;
  const { stdout, stderr } = await promisify(execFile)(process.execPath, ['-e', program], {
    cwd: inject('paths').installed,
    env: { ...process.env, NODE_DEBUG: 'ssc' },
  });
  expect(stdout).toBe('');
  expect(stderr).toMatch(ASKED);
  expect(stderr).toMatch(ANSWERED);
});

it('Node-RED traces the device and venue nodes that ask for it, and no other', async () => {
  const sims = [await start('SLDW'), await start('SLDW'), await start('SLDW')];
  const at = ({ host, port }) => ({ host, port });
  const red = await startNodeRed([
    { id: 'tab', type: 'tab' },
    { id: 'a', type: 'ssc-device', name: 'Aula', ...at(sims[0]), trace: true },
    { id: 'b', type: 'ssc-device', name: 'Bar', ...at(sims[1]) },
    { id: 'v', type: 'ssc-venue', name: 'Campus', devices: [{ name: 'Chapel', ...at(sims[2]) }], trace: true },
    { id: 't1', z: 'tab', type: 'ssc-trigger', allDevices: true, wires: [[]] },
    { id: 't2', z: 'tab', type: 'ssc-trigger', venue: 'v', wires: [[]] },
  ]);
  await expect
    .poll(() => red.program.output)
    .toMatch(/\[info\] \[ssc-device:Aula\] \S+ Aula \(\S+\) < .*"bat_gauge":80/);
  await expect
    .poll(() => red.program.output)
    .toMatch(/\[info\] \[ssc-venue:Campus\] \S+ Chapel \(\S+\) < .*"bat_gauge":80/);
  await expect.poll(() => sims[1].subscribers).toHaveLength(1);
  expect(red.program.output).not.toContain('Bar (');
});

it('Homebridge traces into its log', async () => {
  const { host, port } = await start('SLDW', { name: 'Hall' });
  const bridge = await startHomebridge({ devices: [{ host, port }], trace: true });
  await expect.poll(() => bridge.lines(/Hall \(\S+\) < .*"bat_gauge":80/).length).toBeGreaterThan(0);
  expect(bridge.lines(/is ignored/)).toEqual([]);
});
