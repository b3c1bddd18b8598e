import { expect, it } from 'vitest';
import { randomBridge } from '../../launch/homebridge';
import { freePort } from '../../launch/process';
import { homeKit } from '../support/homekit';
import { entry, startHomebridge } from '../support/homebridge';
import { closedPort, start } from '../support/real';

const NO_RESPONSE = -70402;

it('mute works both ways, and succeeds only when the device confirms it', async () => {
  const sim = await start('SLDW2CH', { serial: '1' });
  const bridge = await startHomebridge({ devices: [entry(sim)], sensors: ['linked', 'live'] });
  const { home } = bridge;
  await bridge.shows(['1-1', '1-2']);
  expect(await home.write('1-2', 'on', false)).toBe(0);
  expect([sim.transmitter(1).muted, sim.transmitter(2).muted]).toEqual([false, true]);
  expect(await home.read('1-2', 'on', 'mute', 'live', 'linked')).toEqual([0, 1, 0, 1]);
  expect(await home.write('1-2', 'mute', false)).toBe(0);
  expect(await home.read('1-2', 'on', 'mute', 'live')).toEqual([1, 0, 1]);

  const events = await home.listen('1-1', 'on');
  sim.transmitter(1).pressMute();
  await expect.poll(events).toEqual([0]);

  for (const quirk of ['stubborn', 'refusing']) {
    sim.quirks[quirk] = ['/rx1/mute_state'];
    expect(await home.write('1-1', 'on', true)).toBe(NO_RESPONSE);
    expect(await home.read('1-1', 'on', 'mute')).toEqual([0, 1]);
  }
  sim.quirks.deaf = ['/rx1/mute_state'];
  expect(await home.write('1-1', 'on', true)).toBe(NO_RESPONSE);
  expect(events()).not.toContain(1);

  sim.quirks.deaf = [];
  await bridge.restart({ devices: [entry(sim)], switchMeans: 'muted' });
  await bridge.shows(['1-1', '1-2']);
  expect(await bridge.home.write('1-2', 'on', true)).toBe(0);
  await bridge.reads('1-2', { on: 1, mute: 1 });
});

it('the battery is never falsely low, and shows the charger', async () => {
  const [sim, charger] = [await start('SLDW', { serial: '1' }), await start('CHG2N', { serial: '2' })];
  const microphone = sim.transmitter();
  microphone.switchOff();
  const config = { devices: [entry(sim), entry(charger)], lowBattery: 30 };
  const bridge = await startHomebridge(config);
  await bridge.shows(['1-1', '2-bay1', '2-bay2']);
  await bridge.reads('1-1', { on: 1, level: 100, low: 0, lowSensor: 0 });
  await bridge.reads('2-bay1', { docked: 0, level: 100, low: 0, charging: 0 });
  microphone.switchOn();
  for (const [level, low] of [
    [31, 0],
    [30, 1],
    [34, 1],
    [35, 0],
    [10, 1],
  ]) {
    microphone.setBattery(level);
    await bridge.reads('1-1', { level, low, lowSensor: low });
  }
  microphone.switchOff();
  await bridge.restart(config);
  await bridge.shows(['1-1', '2-bay1', '2-bay2']);
  await bridge.reads('1-1', { on: 1, level: 10, low: 1, lowSensor: 1 });
  microphone.setBattery(12);
  microphone.dock(charger, 2);
  await bridge.reads('1-1', { level: 12, charging: 1, low: 0 });
  await bridge.reads('2-bay2', { docked: 1, level: 12, charging: 1 });
  microphone.undock();
  await bridge.restart(config);
  await bridge.shows(['1-1', '2-bay1', '2-bay2']);
  await bridge.reads('1-1', { level: 12, charging: 0, low: 0, firmware: '3.0.1' });
});

it('identify blinks the right unit, channel or bay, and stops', async () => {
  const [rack, hall, charger] = [
    await start('SLDW', { serial: '1' }),
    await start('SLDW2CH', { serial: '2' }),
    await start('CHG2N', { serial: '3' }),
  ];
  const bridge = await startHomebridge({
    devices: [rack, hall, charger].map((sim) => entry(sim)),
    identifySwitches: 'grouped',
  });
  await bridge.shows(['1-1', '2-1', '2-2', '3-bay1', '3-bay2']);
  const blinking = () => [
    rack.get('/rx1/identify'),
    hall.get('/rx1/identification/visual'),
    hall.get('/rx2/identification/visual'),
    ...charger.get('/bays/identify'),
  ];
  await bridge.home.write('1-1', 'identify', true);
  await bridge.home.write(['2-2', '3-bay1'], 'identifySwitch', true);
  await expect.poll(blinking).toEqual([true, false, true, true, false]);
  await bridge.reads('2-2', { identifySwitch: 1 });
  await expect.poll(blinking).not.toContain(true);
  await bridge.reads('2-2', { identifySwitch: 0 });
});

it('an outage shows as "No Response", with one line going and one returning', async () => {
  const sim = await start('SLDW', { serial: '1', name: 'Hall' });
  const bridge = await startHomebridge({ devices: [entry(sim)], sensors: ['lowBattery', 'offline'] });
  await bridge.shows(['1-1']);
  const active = await bridge.home.listen('1-1', 'active');
  sim.switchOff();
  await expect.poll(active).toEqual([0]);
  await bridge.reads('1-1', { on: NO_RESPONSE, level: 80, offline: 1 });
  expect(await bridge.home.write('1-1', 'on', false)).toBe(NO_RESPONSE);
  sim.switchOn();
  await bridge.reads('1-1', { on: 1, level: 80 });
  expect(bridge.lines(/^(?!.*Added).*Hall/)).toEqual([
    expect.stringContaining('is offline'),
    expect.stringContaining('Could not mute Hall'),
    expect.stringContaining('is back online'),
  ]);
});

it('bad settings cost one line each, and the rest works', async () => {
  const [a, b] = [await start('SLDW', { serial: '1', name: '<%s>\n!' }), await start('SLDW', { serial: '2' })];
  const devices = [
    null,
    entry(a, { port: `${a.port}` }),
    {},
    entry(a, { host: 'localhost' }),
    entry(b, { name: 's' }),
    7,
    { host: '127.0.0.1', port: await closedPort() },
  ];
  const bridge = await startHomebridge({ devices, lowBattery: [] });
  await bridge.shows(['1-1', '2-1']);
  expect(bridge.lines(/is ignored/)).toHaveLength(4);
  expect(await bridge.home.write(['1-1', '2-1'], 'on', false)).toBe(0);
  expect([a.subscribers.length, bridge.lines(/^!/)]).toEqual([1, []]);
});

it('a full bridge keeps what it has, says so once, and mutes it all in one scene', async () => {
  const sims = await Promise.all(Array.from({ length: 39 }, () => start('SLDW4CH')));
  const bridge = await startHomebridge({ devices: sims.map((sim) => entry(sim)), identifySwitches: 'separate' });
  await expect.poll(() => bridge.home.list()).toHaveLength(149);
  const serials = await bridge.home.list();
  await bridge.restart({ devices: sims.toReversed().map((sim) => entry(sim)) });
  await expect.poll(() => bridge.lines(/149.*bridges/)).toHaveLength(1);
  await bridge.shows(serials);
  expect(await bridge.home.write(serials, 'on', false)).toBe(0);
  expect(sims.flatMap((sim) => [1, 2, 3, 4].filter((n) => sim.transmitter(n).muted))).toHaveLength(149);
  expect(bridge.lines(/149.*bridges/)).toHaveLength(1);
});

it('a new device has one switch for each microphone, and its identify switches apart', async () => {
  const sims = [
    await start('EWDX2CH', { serial: '1' }),
    await start('SLCM2', { serial: '2' }),
    await start('CHG70N', { serial: '3' }),
    await start('SLDW', { serial: '4' }),
    await start('SLDW', { serial: '5', quirks: { missing: ['/rx1/mute_state'] } }),
  ];
  const devices = sims.map((sim, i) => entry(sim, { room: i === 3 ? 'South' : 'North 1' }));
  const bridge = await startHomebridge({ devices, rooms: ['North*'], bays: false });
  await expect
    .poll(() => bridge.home.list())
    .toEqual(['1-1', '1-2', '1-identify', '2-1', '2-identify', '5-1', '5-identify']);
  expect(
    ['1-1', '2-1', '5-1'].map((serial) =>
      ['on', 'identifySwitch', 'level', 'lowSensor'].filter((part) => bridge.home.has(serial, part)),
    ),
  ).toEqual([['on', 'level', 'lowSensor'], ['on'], ['level', 'lowSensor']]);
  expect([
    await bridge.home.write('1-identify', 'identifySwitch', true),
    await bridge.home.write(['1-2', '2-1'], 'on', false),
  ]).toEqual([0, 0]);
  expect([
    sims[0].get('/rx1/identification/visual'),
    sims[0].get('/rx2/mute'),
    sims[1].get('/audio/mute'),
    bridge.lines(/cannot be muted/).length,
  ]).toEqual([true, true, true, 1]);
});

it('a venue can be split over child bridges', async () => {
  const sims = [await start('SLDW', { serial: '1' }), await start('SLDW', { serial: '2' })];
  const children = await Promise.all(sims.map(async () => ({ ...randomBridge(), port: await freePort() })));
  const bridge = await startHomebridge(
    sims.map((sim, i) => ({ name: `Wing ${i}`, devices: [entry(sim)], _bridge: children[i] })),
  );
  for (const [i, child] of children.entries()) {
    await bridge.program.printed(new RegExp(`running on port ${child.port}`));
    const home = await homeKit(child);
    await expect.poll(() => home.list()).toEqual([`${i + 1}-1`, `${i + 1}-identify`]);
    expect([await home.write(`${i + 1}-1`, 'on', false), sims[i].transmitter().muted]).toEqual([0, true]);
  }
});
