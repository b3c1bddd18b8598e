// Devices with a password and a certificate, on the platform.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { advertise } from '../../src/simulator';
import { pass, start, track } from '../support/clock';
import { bridgeWith, NO_RESPONSE } from '../support/platform';
import { folder } from '../support/real';
import { at, mutesOf } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));
vi.mock('node:net', () => import('../support/memory-net'));

const password = 'Right-one-1';
const hall = { name: 'Rack', room: 'Hall' };
const receiver = (serial, more?) => start('EWDX2CHS', { serial, password, ...more });
const startBridge = (blocks) => bridgeWith('[]', { hasOwnProcess: true }).start(blocks);
const csvOf = (...rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n');

function inventoryOf(...rows) {
  const path = join(folder(), 'site.csv');
  writeFileSync(path, csvOf(...rows));
  return path;
}

it('mutes, identifies and shows the batteries of a room with both models, each with its password', async () => {
  const [rx, ceiling] = [await receiver('1'), await start('TCCM', { serial: '2', password: 'Its-own-22' })];
  const config = {
    password,
    devices: [at(rx, hall), at(ceiling, { room: 'Hall', password: 'Its-own-22' })],
    roomAccessories: true,
  };
  const bridge = await startBridge(config);
  expect(bridge.serials()).toEqual(['1-1', '1-2', '1-identify', '2-1', '2-identify', 'room-hall']);
  expect([await bridge.set('1-2', false), mutesOf(rx)]).toEqual([true, '01']);
  expect([await bridge.set('room-hall', false), mutesOf(rx)]).toEqual([true, '11']);
  expect(ceiling.get('/api/audio/outputs/global/mute/enabled')).toBe(true);
  expect([await bridge.set('1-identify', true, 'identify2'), rx.get('/api/channel/1/identify/enabled')]).toEqual([
    true,
    true,
  ]);

  rx.transmitter(1).setBattery(10);
  await pass(5000);
  expect([bridge.context('1-1').battery, await bridge.read('room-hall', 'attention')]).toEqual([10, 1]);
  rx.transmitter(1).switchOff();
  await pass(5000);
  await bridge.start(config);
  expect(await bridge.read('room-hall', 'attention')).toBe(1);
  expect([rx.passwordsRefused, ceiling.passwordsRefused, bridge.cache.match(/Right-one|Its-own/)]).toEqual([
    0,
    0,
    null,
  ]);
  // The release before this one takes only an IP address here.
  expect(bridge.context('1-1')).toMatchObject({ version: 3, host: '127.0.0.1', fingerprint: rx.fingerprint });
});

it('two blocks on one bridge each keep their password to their own devices', async () => {
  const [a, b] = [await receiver('1'), await receiver('2', { password: 'Other-one-2' })];
  const bridge = await startBridge([
    { password, devices: [at(a)] },
    { password: 'Other-one-2', inventory: inventoryOf(at(b)) },
  ]);
  expect([await bridge.set('1-1', false), await bridge.set('2-1', false), b.passwordsRefused]).toEqual([true, true, 0]);
});

describe('after a restart, another certificate gets no password', () => {
  const onlyRooms = { microphones: false, roomAccessories: true };
  it.each([
    ['with a serial', (sim) => ({ devices: [at(sim, { serial: '1' })] }), '1', false],
    ['from another serial at the host', (sim) => ({ devices: [at(sim)] }), '9', false],
    ['for a row', (sim) => ({ inventory: inventoryOf(at(sim)) }), '9', false],
    ['with only a room’s accessory', (sim) => ({ devices: [at(sim, hall)], ...onlyRooms }), '9', false],
    ['at the new host of a named entry', (sim) => ({ devices: [at(sim, hall)] }), '9', true],
    ['at the new host of a bare entry', (sim) => ({ devices: [at(sim)] }), '1', true],
  ])('%s', async (_, configOf, serial, isElsewhere) => {
    const first = await receiver('1');
    const bridge = await startBridge({ password, ...configOf(first) });
    const ids = bridge.ids();
    await bridge.close();
    await first.close();
    const other = await receiver(serial, { port: isElsewhere ? undefined : first.port });
    other.renewCertificate();
    for (const restart of [1, 2]) {
      await bridge.start({ password, ...configOf(other) });
      const lines = bridge.lines(new RegExp(`changed from ${first.fingerprint} to ${other.fingerprint}`));
      expect([other.passwordsSeen, lines.length, bridge.ids()], `start ${restart}`).toEqual([0, 1, ids]);
    }
  });

  it('until it is accepted, and then it is the one that is remembered', async () => {
    const rx = await receiver('1');
    const bridge = await startBridge({ password, devices: [at(rx)] });
    rx.renewCertificate();
    await bridge.start({ password, devices: [at(rx, { fingerprint: rx.fingerprint })] });
    await bridge.start({ password, devices: [at(rx)] });
    expect(await bridge.set('1-1', false)).toBe(true);
  });
});

it('a second device in a room is not taken for the first', async () => {
  const [a, b] = [await receiver('1'), await receiver('2')];
  const bridge = await startBridge({ password, devices: [at(a, { room: 'Hall' })] });
  await bridge.start({ password, devices: [at(b, { room: 'Hall' }), at(a, { room: 'Hall' })] });
  expect([await bridge.set('2-1', false), mutesOf(a), mutesOf(b)]).toEqual([true, '00', '10']);
});

it.each([{ replaces: '1' }, { serial: '2' }])('a spare at the same host takes over with %j', async (more) => {
  const old = await receiver('1');
  const bridge = await startBridge({ password, devices: [at(old, hall)] });
  const [ids, scene] = [bridge.ids(), bridge.id('1-1')];
  await bridge.close();
  await old.close();
  const spare = await receiver('2', { port: old.port });
  const config = { password, devices: [at(spare, { ...hall, ...more })] };
  await bridge.start(config);
  expect([bridge.ids(), await bridge.set(scene, false), mutesOf(spare)]).toEqual([ids, true, '10']);
  spare.renewCertificate();
  expect(await (await bridge.start(config)).read(scene)).toBe(NO_RESPONSE);
});

describe('a receiver that is switched to Secure keeps its accessories', () => {
  it.each([
    ['a bare entry', {}, true],
    ['a bare entry with another port', {}, false],
    ['a serial', { serial: '1' }, false],
    ['a name', { name: 'Rack' }, false],
    ['a room', { room: 'Hall' }, false],
    ['no entry before', undefined, false],
  ])('with %s', async (_, more, hasSamePort) => {
    const legacy = await start('EWDX2CH', { serial: '1', values: { '/device/location': 'Hall' } });
    const common = { roomAccessories: true, discoverVia: track(await advertise([legacy])).via };
    const bridge = await startBridge({ ...common, devices: more ? [at(legacy, more)] : [] });
    const ids = bridge.ids();
    await legacy.close();
    const rx = await receiver('1', {
      port: hasSamePort ? legacy.port : undefined,
      values: { '/device/location': 'Hall' },
    });
    const config = { ...common, discover: false, devices: [at(rx, more)] };

    for (const [wrong, reason] of [
      [undefined, /needs a password/],
      ['Wrong-one-1', /was refused/],
    ]) {
      await bridge.start({ ...config, password: wrong }, { days: 8, ms: 15_000 });
      expect([bridge.ids(), bridge.lines(/./)]).toEqual([ids, [expect.stringMatching(reason)]]);
    }
    await bridge.start({ ...config, password });
    expect([ids.length, bridge.ids(), rx.passwordsRefused]).toEqual([4, ids, 1]);
    expect([await bridge.set('1-2', false), mutesOf(rx)]).toEqual([true, '01']);
    expect([await bridge.set('room-hall', false), mutesOf(rx)]).toEqual([true, '11']);
  });

  it('while it does not even say its serial', async () => {
    const legacy = await start('EWDX2CH', { serial: '1' });
    const bridge = await startBridge({ devices: [at(legacy)] });
    await legacy.close();
    const rx = await receiver('1', { port: legacy.port, quirks: { access: 403, identityWithoutAccess: false } });
    await bridge.start({ password, devices: [at(rx)] }, { ms: 15_000 });
    expect(bridge.lines(/./)).toEqual([expect.stringContaining('third-party access is off')]);
  });

  it('when its row is changed while the bridge runs', async () => {
    const legacy = await start('EWDX2CH', { serial: '1' });
    const inventory = inventoryOf(at(legacy));
    const bridge = await startBridge({ password, inventory });
    const ids = bridge.ids();
    await legacy.close();
    const rx = await receiver('1', { port: legacy.port });
    await pass(15_000);
    expect([bridge.lines(/switched to Secure/).length, rx.passwordsSeen]).toEqual([1, 0]);
    await bridge.saveInventory(inventory, csvOf(at(rx)));
    await bridge.saveInventory(inventory, csvOf(at(rx, hall)));
    expect([bridge.ids(), await bridge.set('1-1', false), bridge.lines(/retired/)]).toEqual([ids, true, []]);
  });
});

describe('a host that is not listed gets no password', () => {
  it('if it is discovered, and it is named once', async () => {
    const [found, listed] = [await receiver('1'), await receiver('2')];
    const discoverVia = track(await advertise([found, listed])).via;
    const bridge = await startBridge({
      password,
      devices: [at(listed, hall)],
      discover: true,
      discoverVia,
      roomAccessories: true,
    });
    await pass(30_000);
    expect([found.passwordsSeen, bridge.id('1-1'), await bridge.set('room-hall', false)]).toEqual([0, undefined, true]);
    expect(bridge.lines(/^(warn|error)/)).toEqual([
      expect.stringMatching(/serial 1 at https:.* needs a password.* list it/),
    ]);
  });

  it('if its accessories are retired', async () => {
    const [gone, staying] = [await receiver('1'), await receiver('2')];
    const inventory = inventoryOf(at(gone), at(staying));
    const bridge = await startBridge({ password, inventory });
    await bridge.saveInventory(inventory, csvOf(at(staying)));
    const seen = gone.passwordsSeen;
    expect(await bridge.set('1-1', false)).toBe(false);
    await bridge.start({ password, inventory });
    expect([await bridge.set('1-1', false), gone.passwordsSeen]).toEqual([false, seen]);
    expect(bridge.lines(/Could not mute/)).toEqual([expect.stringContaining('no entry leads to it')]);
  });

  it('if a listed unit turns up where a discovered one was', async () => {
    const found = await receiver('1');
    const { port } = await receiver('2').then(async (sim) => (await sim.close(), sim));
    const discoverVia = track(await advertise([found])).via;
    await startBridge({ password, devices: [{ host: found.host, port, serial: '2' }], discover: true, discoverVia });
    await found.close();
    await receiver('1', { port });
    const moved = await receiver('2', { port: found.port });
    await pass(20_000);
    expect(moved.passwordsSeen).toBe(0);
  });
});
