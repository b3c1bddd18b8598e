import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import WebSocket from 'ws';
import { freePort, Program } from '../../launch/process';
import { isPosix } from '../support/facilities';
import { homeKit } from '../support/homekit';
import { folder } from '../support/real';

const DEMO = '.build/demo/main.js';

it('in the demo, a mute goes from HomeKit to Node-RED and back, and Ctrl-C leaves nothing', async () => {
  const state = folder();
  const demo = new Program([DEMO, '--port', '0', '--homekit-port', '0', '--device-port', '0', '--state', state]);
  onTestFinished(() => demo.stop());
  await demo.printed(/Stop with Ctrl-C/);
  const [, editorPort, pin, port] = /editor +http:\/\/127.0.0.1:(\d+)[^]*code +(\S+) +\(port (\d+)/.exec(demo.output);
  const url = `127.0.0.1:${editorPort}`;
  const home = await homeKit({
    ...JSON.parse(readFileSync(join(state, 'bridge.json'), 'utf8')),
    pin,
    port: Number(port),
  });
  await expect.poll(() => home.list()).toHaveLength(23);
  await expect.poll(() => home.write('1050000600-1', 'on', false)).toBe(0);

  // The editor's own channel, on which the debug sidebar gets its messages.
  const sidebar = [];
  const comms = new WebSocket(`ws://${url}/comms`).on('message', (data) =>
    sidebar.push(...JSON.parse(data).map((each) => each.data)),
  );
  await new Promise((resolve) => comms.on('open', () => comms.send('{"subscribe":"debug"}', resolve)));
  expect(await home.write('1050000200-2', 'on', false)).toBe(0);
  await expect
    .poll(() => sidebar)
    .toContainEqual(expect.objectContaining({ id: 'mutes-out', topic: '/rx2/mute_state', msg: 'true' }));
  comms.close();
  await fetch(`http://${url}/inject/mute`, { method: 'POST' });
  await expect.poll(() => home.read('1050000200-1', 'on', 'mute')).toEqual([0, 1]);
  expect((await fetch(`http://${url}/mics`)).status).toBe(200);
  const { devices } = await (await fetch(`http://${url}/ssc/devices?id=demo-venue`)).json();
  expect(devices.at(-1)).toMatchObject({ model: 'TeamConnect Ceiling Medium', status: 'online' });

  const second = await new Promise((resolve) =>
    execFile(process.execPath, [DEMO, '--port', editorPort, '--state', state], (error, _, text) =>
      resolve([error.code, text]),
    ),
  );
  expect(second).toEqual([1, expect.stringMatching(/Port \d+, which Node-RED needs, is taken.*--port/)]);

  demo.signal('SIGINT');
  expect(await demo.exited).toEqual([0, null]);
  for (const each of [editorPort, port]) expect(await freePort(Number(each))).toBe(Number(each));
});

it.runIf(isPosix)('the demo ends, hosts and all, when the shell that npm put around it is ended', async () => {
  const flags = `--port 0 --homekit-port 0 --device-port 0 --state ${folder()}`;
  const shell = spawn('sh', ['-c', `"${process.execPath}" ${DEMO} ${flags}; true`]);
  onTestFinished(() => void shell.kill());
  let output = '';
  shell.stdout.on('data', (text) => (output += text));
  await expect.poll(() => output, { timeout: 60_000 }).toContain('Stop with Ctrl-C');
  shell.kill('SIGTERM');
  await once(shell.stdout, 'close');
  for (const each of /editor +http:\/\/127.0.0.1:(\d+)[^]*\(port (\d+)/.exec(output).slice(1))
    expect(await freePort(Number(each))).toBe(Number(each));
});
