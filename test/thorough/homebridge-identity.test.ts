import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { advertise } from '../../src/simulator';
import { entry, startHomebridge } from '../support/homebridge';
import { closing, folder, sleep, start } from '../support/real';

const NO_RESPONSE = -70402;
const CACHE = 'accessories/cachedAccessories';

it('ids and a user’s names survive an unplugged start, a new address, a rename and a reordered config', async () => {
  const [a, b] = [await start('SLDW', { serial: '1' }), await start('SLDW', { serial: '2' })];
  const bridge = await startHomebridge({
    devices: [entry(a, { name: 'Hall' }), entry(b)],
    identifySwitches: 'grouped',
  });
  await bridge.shows(['1-1', '2-1']);
  const ids = bridge.home.ids();
  await bridge.home.write('1-1', 'label', 'My lectern');

  await a.close();
  await bridge.restart({ devices: [entry(b), entry(a, { name: 'Hall' })] });
  await bridge.shows(['1-1', '2-1']);
  expect([await bridge.home.read('1-1', 'on'), await bridge.home.write('1-1', 'on', false)]).toEqual([
    [NO_RESPONSE],
    NO_RESPONSE,
  ]);

  const moved = await start('SLDW', { serial: '1' });
  await bridge.restart({ devices: [entry(b), entry(moved, { name: 'Aula' })] });
  await bridge.shows(['1-1', '2-1']);
  await bridge.reads('1-1', { on: 1, name: 'Aula', label: 'My lectern', identifyLabel: 'Aula Identify' });
  expect(bridge.home.ids()).toEqual(ids);
});

it('another unit at an old address never gets the first one’s unmute, and the first is found again', async () => {
  const first = await start('SLDW', { serial: '1' });
  const announced = [];
  const { via } = closing(await advertise(announced));
  const bridge = await startHomebridge({ devices: [entry(first)], discoverVia: via });
  await bridge.shows(['1-1']);
  await first.close();
  const other = await start('SLDW', { serial: '2', port: first.port, values: { '/rx1/mute_state': true } });
  await sleep(650);
  expect(await bridge.home.write('1-1', 'on', true)).toBe(NO_RESPONSE);
  await bridge.shows(['1-1', '2-1']);
  announced.push(await start('SLDW', { serial: '1' }));
  await bridge.reads('1-1', { on: 1 });
  await bridge.home.write('1-1', 'on', false);
  expect([other.transmitter().muted, announced[0].transmitter().muted]).toEqual([true, true]);
});

it('with no devices listed, they are discovered, also later, and kept until discovery is written off', async () => {
  const sims = [
    await start('SLDW', { serial: '1' }),
    await start('CHG2N', { serial: '2' }),
    await start('SLDW', { serial: '3' }),
  ];
  const { via } = closing(await advertise(sims));
  sims[1].switchOff();
  const bridge = await startHomebridge({ discoverVia: via, exclude: ['3', '2-bay1'] });
  await bridge.shows(['1-1']);
  sims[1].switchOn();
  await bridge.shows(['1-1', '2-bay2']);
  await bridge.restart({ devices: [entry(sims[0])] });
  await bridge.shows(['1-1', '2-bay2']);
  await bridge.reads('2-bay2', { docked: 0 });
  await bridge.restart({ devices: [entry(sims[0])], discover: false });
  await expect.poll(() => bridge.lines(/Bay 2 is retired.*"discover" is false/)).toHaveLength(1);
});

it('a device whose entry is gone keeps its ids if discovery finds it', async () => {
  const [a, b] = [await start('SLDW', { serial: '1' }), await start('SLDW', { serial: '2', name: 'Unseen' })];
  const { via } = closing(await advertise([a]));
  const bridge = await startHomebridge({ devices: [entry(a), entry(b)], identifySwitches: 'none' });
  await bridge.shows(['1-1', '2-1']);
  const ids = bridge.home.ids()['1-1'];
  await bridge.restart({ discoverVia: via, identifySwitches: 'none' });
  await expect.poll(() => bridge.lines(/is retired/)).toEqual([expect.stringContaining('Unseen is retired')]);
  await bridge.shows(['1-1', '2-1']);
  expect([bridge.home.ids()['1-1'], bridge.lines(/Added|Removed/)]).toEqual([ids, []]);
});

it('a cache in format 1 opens whole, and one from a later release never acknowledges in vain', async () => {
  const storage = folder();
  cpSync('test/fixtures/cached-accessories-1.json', join(storage, CACHE));
  const bridge = await startHomebridge({}, { storage });
  await bridge.shows(['1-1', '2-bay1']);
  const sim = await start('SLDW', { serial: '1' });
  sim.transmitter().switchOff();
  await bridge.restart({ devices: [entry(sim, { name: 'Hall' })] });
  await bridge.shows(['1-1', '2-bay1']);
  await bridge.reads('1-1', { on: 1, level: 67, label: 'My lectern' });
  const ids = bridge.home.ids();

  await bridge.stop();
  sim.switchOff();
  writeFileSync(
    join(storage, CACHE),
    readFileSync(join(storage, CACHE), 'utf8').replaceAll('"version":3', '"version":99'),
  );
  await bridge.restart({ devices: [entry(sim)] });
  await bridge.shows(['1-1', '2-bay1']);
  expect(await bridge.home.write('1-1', 'on', false)).toBe(NO_RESPONSE);
  sim.switchOn();
  await bridge.reads('1-1', { on: 1 });
  await bridge.home.list();
  expect(bridge.home.ids()).toEqual(ids);
});

it('a typing mistake removes nothing, and a replacement takes the accessories over', async () => {
  const old = await start('SLDW', { serial: '100' });
  const config = (serial, more?) => ({ devices: [entry(old, { serial, ...more })], identifySwitches: 'none' });
  const bridge = await startHomebridge(config('100'));
  await bridge.shows(['100-1']);
  const ids = bridge.home.ids()['100-1'];
  await bridge.restart(config('10'));
  await expect.poll(() => bridge.lines(/has serial 100, not 10\b/)).toHaveLength(1);
  await sleep(600);
  await bridge.shows(['100-1']);
  await old.close();
  const second = await start('SLDW', { serial: '200', port: old.port });
  await bridge.restart(config('200'));
  await bridge.shows(['200-1']);
  expect([
    bridge.home.ids()['200-1'],
    await bridge.home.write('200-1', 'on', false),
    second.transmitter().muted,
  ]).toEqual([ids, 0, true]);
  const third = await start('SLDW', { serial: '300' });
  await bridge.restart(config('300', { port: third.port, replaces: '200' }));
  await bridge.shows(['300-1']);
  expect([bridge.home.ids()['300-1'], bridge.lines(/Removed/)]).toEqual([ids, []]);
});

it.skipIf(process.env.SSC_HOSTS)('two blocks on one bridge remove nothing, and get one line', async () => {
  const blocks = [
    { devices: [entry(await start('SLDW', { serial: '1' }))] },
    { name: 'Second', devices: [entry(await start('SLDW', { serial: '2' }))] },
  ];
  const bridge = await startHomebridge(blocks);
  await bridge.shows(['1-1', '2-1']);
  await bridge.restart(blocks);
  await bridge.shows(['1-1', '2-1']);
  await bridge.reads('2-1', { on: 1 });
  await sleep(600);
  expect([bridge.lines(/Removed|Added.*-1\)/), bridge.lines(/share one bridge/).length]).toEqual([[], 1]);
});
