import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { advertise } from '../../src/simulator';
import { boardStream, command, venueOf } from '../support/board';
import { ssc } from '../support/cli';
import { entry, startHomebridge } from '../support/homebridge';
import { device, flow, startNodeRed } from '../support/node-red';
import { closing, sleep, start } from '../support/real';

it('a trigger with `once` repeats no alarm after a deploy or a restart, and one without it does', async () => {
  const sim = await start('SLDW2CH');
  sim.transmitter(1).setBattery(15);
  const trigger = { type: 'ssc-trigger', device: 'd', events: ['battery-low'] };
  const nodes = flow(device('d', sim), { ...trigger, id: 'once', once: true }, { ...trigger, id: 'always' });
  const told = (red, id) => red.heard(`${id}.out`).map(({ payload, initial }) => `${payload.channel} ${initial}`);
  const first = await startNodeRed(nodes);
  await expect.poll(() => told(first, 'once')).toEqual(['1 true']);
  await first.deploy(nodes);
  await expect.poll(() => told(first, 'always')).toEqual(['1 true', '1 true']);
  sim.transmitter(2).setBattery(15);
  await expect.poll(() => told(first, 'once')).toEqual(['1 true', '2 false']);
  expect(existsSync(join(first.userDir, 'ssc-triggers', 'once.json'))).toBe(true);
  await first.program.stop();

  sim.transmitter(2).replace(12);
  const second = await startNodeRed(nodes, { userDir: first.userDir });
  await expect.poll(() => told(second, 'always')).toHaveLength(2);
  await expect.poll(() => told(second, 'once')).toEqual(['2 true']);
});

it('a board counts a device that has never answered in "No room" and in a room with a star', async () => {
  const [noRoom, starred, other] = [await start('SLDW'), await start('SLDW'), await start('SLDW')];
  noRoom.set('/device/location', '');
  const dead = [await start('SLDW'), await start('SLDW')];
  for (const sim of dead) sim.switchOff();
  const rows = [[noRoom], [dead[0]], [starred, 'H*'], [dead[1], 'H*'], [other, 'Hall']];
  const red = await startNodeRed(flow(venueOf('v', rows), { id: 'b', type: 'ssc-board', venue: 'v', control: true }));
  const url = `${red.url}/mics`;
  const { updates, tiles } = await boardStream(url, 'room=Hall');
  await expect.poll(() => updates.flatMap(({ isStarting }) => isStarting ?? [])).toEqual([true, false]);
  const troubled = Object.values(tiles).filter(({ attention }) => attention.length > 0);
  expect(troubled).toMatchObject([{ device: `127.0.0.1:${dead[0].port}`, attention: ['offline'] }]);

  const portsIn = async (room) => {
    const { problems } = await (await fetch(`${url}/check?room=${room}`)).json();
    return problems.map(({ state }) => Number(state.device.split(':')[1])).sort();
  };
  expect([await portsIn('-'), await portsIn('H*')]).toEqual([[dead[0].port], dead.map(({ port }) => port).sort()]);
  expect((await command(url, { action: 'mute', room: '-' }))[1]).toContain(String(dead[0].port));
  expect((await command(url, { action: 'mute', room: 'H*' }))[1]).toContain(String(dead[1].port));
  expect([noRoom, starred, other].map((sim) => sim.transmitter().muted)).toEqual([true, true, false]);
});

it('`check --discover --json` fails for a device that announces itself and does not answer', async () => {
  const sims = [await start('SLDW'), await start('EWDX2CH', { name: 'Stage', network: { loss: 1 } })];
  const { via } = closing(await advertise(sims));
  const { status, out } = await ssc('check', '--discover', '--via', via, '--json');
  expect([status === 0, JSON.parse(out)]).toMatchObject([
    false,
    { ready: false, problems: [{ problem: 'offline', state: { device: 'Stage' } }] },
  ]);
});

it('in HomeKit, neither a pause of a low pack nor one of a muted EW-DX changes anything', async () => {
  const sim = await start('EWDX2CH', { serial: '1' });
  const microphone = sim.transmitter(1);
  microphone.setBattery(12);
  microphone.pressMute();
  const bridge = await startHomebridge({ devices: [entry(sim)] });
  await bridge.shows(['1-1', '1-2']);
  await bridge.reads('1-1', { on: 0, low: 1 });
  const seen = new Set();
  const keepLooking = async (ms) => {
    for (const end = Date.now() + ms; Date.now() < end; await sleep(50)) {
      seen.add((await bridge.home.read('1-1', 'on', 'low')).join());
    }
  };
  microphone.switchOff();
  await keepLooking(1000);
  microphone.setBattery(18);
  microphone.switchOn();
  await keepLooking(3000);
  await bridge.reads('1-1', { level: 18 });
  expect([...seen]).toEqual(['0,1']);
});

it("a board keeps another building's flat microphone when its bridge goes, and takes no unknown link for fine", async () => {
  const red = await startNodeRed(flow(venueOf('v', []), { id: 'b', type: 'ssc-board', venue: 'v' }));
  const { tiles } = await boardStream(`${red.url}/mics`);
  const common = { kind: 'microphone', serial: '9', device: 'Rack', online: true, bridge: 'annex' };
  const flat = { linked: false, lastBattery: 3, lastSeen: '2026-03-03T17:42:00.000Z', attention: ['battery'] };
  red.send('b', {
    payload: [
      { ...common, channel: 1, ...flat },
      { ...common, channel: 2, linked: null },
    ],
  });
  await expect.poll(() => tiles).toMatchObject({ '9-1': flat, '9-2': { attention: ['unknown'] } });
  red.send('b', { topic: 'annex', payload: 'offline' });
  await expect.poll(() => tiles['9-1']).toMatchObject({ lastBattery: 3, attention: ['offline', 'battery'] });
});

it('in HomeKit, a pack in a faulty bay is not charging', async () => {
  const [sim, charger] = [await start('SLDW', { serial: '1' }), await start('CHG2N', { serial: '2' })];
  sim.transmitter().dock(charger, 1);
  const bridge = await startHomebridge({ devices: [entry(sim), entry(charger)] });
  await bridge.shows(['1-1', '2-bay1', '2-bay2']);
  await bridge.reads('1-1', { charging: 1 });
  charger.setBayFault(1, 'overcurrent');
  for (const serial of ['1-1', '2-bay1']) await bridge.reads(serial, { charging: 0 });
});
