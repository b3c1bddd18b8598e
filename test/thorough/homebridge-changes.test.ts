import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { advertise } from '../../src/simulator';
import { entry, startHomebridge } from '../support/homebridge';
import { closing, folder, start } from '../support/real';

/** The plugin's own lines, without the name of its block. */
const logged = (bridge, pattern) => bridge.lines(pattern).map((line) => line.replace(/^\[.*?\] /, ''));
const logs = (bridge, pattern, lines) => expect.poll(() => logged(bridge, pattern).sort()).toEqual(lines);

it('each accessory that a changed setting removes is logged with the reason', async () => {
  const sims = [
    await start('SLDW2CH', { serial: '1' }),
    await start('CHG2N', { serial: '2' }),
    await start('SLDW', { serial: '3' }),
  ];
  const devices = ['Hall', 'Foyer', 'Chapel'].map((name, i) => entry(sims[i], { name, room: name }));
  const bridge = await startHomebridge({ devices });
  await expect.poll(() => bridge.home.list()).toHaveLength(8);

  await bridge.restart({ devices, exclude: ['1-1'], bays: false, rooms: ['Hall', 'Foyer'] });
  await logs(bridge, /Removed/, [
    'Removed Foyer Bay 1: "bays" is false.',
    'Removed Foyer Bay 2: "bays" is false.',
    'Removed Foyer Identify: its microphones or bays are excluded.',
    'Removed Hall Mic 1: it is excluded.',
  ]);
  await logs(bridge, /retired/, [
    expect.stringMatching(
      /^Chapel Identify is retired: its room is not among "rooms"\. It goes with its scenes on \d{4}-/,
    ),
    expect.stringMatching(/^Chapel is retired/),
  ]);
  expect(await bridge.home.list()).toEqual(['1-2', '1-identify', '3-1', '3-identify']);
  await expect
    .poll(async () => (await bridge.home.list(), bridge.home.read('1-identify', 'identifyLabel')))
    .toEqual(['Hall Mic 2 Identify']);

  await bridge.restart({ devices: [devices[0]], exclude: ['1-1'], identifySwitches: 'grouped' });
  await logs(
    bridge,
    /Removed/,
    ['Chapel', 'Hall'].map((name) => `Removed ${name} Identify: "identifySwitches" is not "separate".`),
  );
  await bridge.home.list();
  await bridge.reads('1-2', { identifySwitch: 0 });
  const blinking = () => sims[0].get('/rx2/identification/visual');
  expect([await bridge.home.write('1-2', 'identifySwitch', true), blinking()]).toEqual([0, true]);
  await bridge.home.write('1-2', 'identifySwitch', false);
  await bridge.reads('1-2', { identifySwitch: 0 });
  await expect.poll(blinking).toBe(false);
});

it('an inventory beside the config is read, and what is of no use in it is named', async () => {
  const [rack, stranger] = [
    await start('SLDW', { serial: '1' }),
    await start('SLDW', { values: { '/device/identity/product': 'EWD1' } }),
  ];
  const storage = folder();
  writeFileSync(
    join(storage, 'campus.csv'),
    `host,port,name\n127.0.0.1,${rack.port},Hall\n127.0.0.1,${stranger.port},Guitar\n127.0.0.1,0,Typo\n`,
  );
  const bridge = await startHomebridge(
    { inventory: 'campus.csv', colour: 'red', sensor: [], bays: 'some' },
    { storage },
  );
  await bridge.shows(['1-1']);
  await logs(bridge, /Guitar|Typo|ignored|Added.*-1\)/, [
    'Added Hall (1-1).',
    `Guitar (127.0.0.1:${stranger.port}) is no receiver, charger or ceiling microphone with a serial number that this plugin knows, so it gets no accessory.`,
    'Line 4 of campus.csv (Typo): "0" is not a port. Give a number from 1 to 65535; devices use 45.',
    expect.stringMatching(/^The setting "colour" is ignored\. Choose from platform, name, devices, .*\.$/),
    'The setting "sensor" is ignored. Did you mean "sensors"?',
    'The setting bays is ignored: it is "some". Give "true" or "false".',
  ]);
});

it('a spare that has accessories of its own gives them up for those of the unit that it replaces', async () => {
  const [old, spare] = [
    // So the spare's own accessory comes first in the cache.
    await start('SLDW', { serial: '1', name: 'Hall', network: { delay: 150 } }),
    await start('SLDW', { serial: '2', name: 'Spare' }),
  ];
  const bridge = await startHomebridge({ devices: [entry(old), entry(spare)], identifySwitches: 'none' });
  await bridge.shows(['1-1', '2-1']);
  const ids = bridge.home.ids()['1-1'];
  await old.close();
  await bridge.restart({ devices: [entry(spare, { replaces: '1' })], identifySwitches: 'none' });
  // Until the spare has answered, its own accessory is still there under the same serial.
  await expect.poll(async () => (await bridge.home.list(), bridge.home.ids())).toMatchObject({ '2-1': ids });
  await logs(bridge, /Removed|retired|takes over/, [
    `Spare (127.0.0.1:${spare.port}), serial 2, takes over the accessories of 1, with their rooms and scenes.`,
    expect.stringContaining('Spare is retired: another accessory has its unit or its room now.'),
  ]);
});

it('a unit that is discovered in the place of a listed one gets no accessories, since it may be its replacement', async () => {
  const sims = [await start('SLDW', { serial: '2' }), await start('CHG2N', { serial: '3' })];
  const { via } = closing(await advertise(sims));
  const bridge = await startHomebridge({
    devices: [entry(sims[0], { serial: '1' })],
    discover: true,
    discoverVia: via,
  });
  await bridge.shows(['3-bay1', '3-bay2']);
  await logs(bridge, /Looking/, ['Looking for Sennheiser devices on the network.']);
});

it('a microphone gets its switch when new firmware can mute it', async () => {
  const sim = await start('SLDW', { serial: '1', quirks: { missing: ['/rx1/mute_state'] } });
  const config = { devices: [entry(sim)], identifySwitches: 'none' };
  const bridge = await startHomebridge(config);
  await bridge.shows(['1-1']);
  await logs(bridge, /cannot be muted/, [
    `SLDW (127.0.0.1:${sim.port}) cannot be muted over the network: its firmware has no /rx1/mute_state. Battery and identify still work. Check for a firmware update.`,
  ]);
  await sim.close();
  const updated = await start('SLDW', { serial: '1', port: sim.port });
  await bridge.restart(config);
  await expect.poll(async () => (await bridge.home.list(), bridge.home.has('1-1', 'on'))).toBe(true);
  await bridge.reads('1-1', { on: 1 });
  expect([await bridge.home.write('1-1', 'on', false), updated.transmitter().muted]).toEqual([0, true]);
});
