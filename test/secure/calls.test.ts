import { describe, expect, it, vi } from 'vitest';
import { listen, pass, settled, start } from '../support/clock';
import { codeOf, failure, openSecure, securePair } from '../support/secure';

vi.mock('node:dgram', () => import('../support/memory-dgram'));
vi.mock('node:net', () => import('../support/memory-net'));

describe('a secure EW-DX', () => {
  it('is asked who it is without a password, and then gets it with one request', async () => {
    const sim = await start('EWDX4CHDS', { serial: '77', name: 'Hall' });
    const seen = [];
    sim.onRequest((text) => seen.push(text));
    expect(await settled(openSecure(sim).info())).toMatchObject({
      product: 'EWDX4CHDS',
      model: 'EW-DX EM 4 Dante',
      serial: '77',
      name: 'Hall',
      version: '4.0.0',
      channels: 4,
    });
    expect(seen).toEqual(['GET /api/device/identity', 'GET /api/device/site', 'GET /api/firmware/update/state']);
    expect(sim.passwordsSeen).toBe(2);
  });

  it('reads a mute back, since its answer is empty', async () => {
    const { device, texts } = await securePair();
    expect(await settled(device.set('/rx2/mute', 'on'))).toBe(true);
    expect(texts()).toEqual(['PUT /api/channel/1 {"mute":true}', 'GET /api/channel/1']);
  });

  it('gives what is in force if the device takes a write and changes nothing', async () => {
    const { device } = await securePair('EWDX2CHDS', { quirks: { stubborn: ['/rx1/mute'] } });
    expect(await settled(device.write('/rx1/mute', true))).toEqual({ value: false, adapted: true, superseded: false });
  });

  it.each([
    ['/rx1/sync_settings/lowcut', 80, '80 Hz', 'PUT /api/syncSettings/0 {"lowcut":"80Hz"}'],
    [
      '/rx2/sync_settings/mute_config_ts',
      'push to talk',
      'push_to_talk',
      'PUT /api/syncSettings/1 {"muteConfigTs":"PTT"}',
    ],
    ['/rx1/sync_settings/led_ignore', 'on', true, 'PUT /api/syncSettings/0/ignore {"led":true}'],
    ['/audio1/out2/level', '-6 dB', -6, 'PUT /api/channel/1 {"outputLevel":-6}'],
    ['/rx1/name', 'Mayor', 'MAYOR', 'PUT /api/channel/0 {"name":"MAYOR"}'],
    ['/rx1/frequency', 480000, 480000, 'PUT /api/rf/channels/0/frequency {"frequency":480000}'],
    [
      '/rx1/presets/active',
      'factory:0:1',
      'factory:0:1',
      'PUT /api/rf/channels/0/preset {"type":"Factory","bank":0,"channel":1}',
    ],
    ['/rx1/presets/user/0', [480000], [480000], 'PUT /api/rf/presets/user/channels/0/banks/0 [480000]'],
    ['/rx1/restore', 'AUDIO_DEFAULTS', 'AUDIO_DEFAULTS', 'PUT /api/channel/0/restore {"mode":"AudioDefault"}'],
    ['/device/link_density_mode', true, true, 'PUT /api/rf/transmission {"mode":"LinkDensity"}'],
    ['/api/syncSettings/0/lowcut', 30, '30Hz', 'PUT /api/syncSettings/0 {"lowcut":"30Hz"}'],
  ])('writes %s as SSCv2 spells it, and answers as the address does', async (address, value, inForce, request) => {
    const { device, texts } = await securePair();
    expect(await settled(device.set(address, value, { allowDisruptive: true }))).toEqual(inForce);
    expect(texts().filter((text) => text.startsWith('PUT'))).toEqual([request]);
  });

  it('fails a write if the answer to its read has no such field', async () => {
    const { sim, device } = await securePair();
    sim.quirks.stubborn = ['/rx1/mute'];
    sim.set('/api/channel/0/mute', null);
    expect((await failure(device.set('/rx1/mute', true))).reason).toContain('gives no value');
  });

  it('reads in the words of SSC v1, and its own fields in their own', async () => {
    const { sim, device } = await securePair();
    sim.set('/api/transmitters/0', { capsule: 'MMD_815_1', type: 'EW_DX_SKM', lowcut: '30Hz' });
    sim.transmitter().setCells('disposable');
    sim.transmitter(2).switchOff();
    expect(await settled(device.get('/mates/tx1/{capsule,type,lowcut,battery/type,battery/lifetime}'))).toEqual({
      '/mates/tx1/capsule': 'MMD 815-1',
      '/mates/tx1/type': 'SKM',
      '/mates/tx1/lowcut': '30 Hz',
      '/mates/tx1/battery/type': 'Primary Cell',
      '/mates/tx1/battery/lifetime': null,
    });
    expect(await settled(device.get('/{mates/active,rx1/audio,device/frequency_ranges}'))).toEqual({
      '/mates/active': ['mates/tx1'],
      '/rx1/audio': ['audio1/out1'],
      '/device/frequency_ranges': ['470200:25:550000'],
    });
    expect(await settled(device.get('/api/transmitters/*/lowcut'))).toEqual({
      '/api/transmitters/0/lowcut': '30Hz',
      '/api/transmitters/1/lowcut': null,
    });
  });

  it('asks once for a resource that several addresses share', async () => {
    const { device, texts } = await securePair();
    await settled(device.get('/rx1/{mute,name,gain}'));
    expect(texts()).toEqual(['GET /api/channel/0']);
  });

  it.each([
    '/api/rf/channels/0/frequency',
    '/api/rf/channels/0/frequency/frequency',
    '/api/rf/encryption/enabled',
    '/api/channel/1/restore/mode',
    '/api/rf/channels/3/preset/channel',
    '/api/audio/inputs/microphone/singleCapsuleMode/enabled',
  ])('needs consent for %s', async (address) => {
    const { device, texts } = await securePair();
    expect(await codeOf(device.set(address, 1))).toBe('guarded');
    expect(texts()).toEqual([]);
  });

  it.each([
    ['/device/brightness', 404],
    ['/rx3/mute', 404],
    ['/api/../etc/passwd', 404],
    ['/api/ssc/state/subscriptions', 'invalid'],
  ])('sends nothing for %s', async (address, code) => {
    const { device, texts } = await securePair();
    expect([await codeOf(device.get(address)), await codeOf(device.set(address, true))]).toEqual([code, code]);
    expect(texts()).toEqual([]);
  });

  it('says that a name cannot be written, and what a refused value may be', async () => {
    const { device } = await securePair();
    expect(await codeOf(device.set('/device/name', 'Hall'))).toBe(405);
    expect((await failure(device.set('/rx1/gain', 99))).message).toContain('It takes -3 to 42 dB in steps of 3.');
    expect((await failure(device.set('/rx1/name', 'Büro'))).message).toContain('8 characters (A to Z, digits,');
  });

  it('reaches a field that the catalogue lacks, and a whole resource', async () => {
    const { sim, device } = await securePair('EWDX2CHDS', { values: { '/api/channel/0/shelf': 3 } });
    const heard = listen(device, '/api/channel/0/shelf');
    await pass(200);
    sim.set('/api/channel/0/shelf', 5);
    expect(await settled(device.get('/api/rf/encryption'))).toEqual({ enabled: false });
    expect((await settled(device.schema('/api/channel/0'))).leaves).toContain('/api/channel/0/shelf');
    expect(await codeOf(device.get('/api/channel/0/nothing'))).toBe(404);
    expect(heard).toEqual([3, 5]);
  });

  it('keeps one order for an address and its field', async () => {
    const { sim, device, texts } = await securePair();
    const calls = [
      device.set('/api/channel/0/mute', false),
      device.set('/rx1/mute', true),
      device.get('/api/channel/0/mute'),
    ];
    expect((await settled(Promise.all(calls))).slice(1)).toEqual([true, true]);
    expect(texts().findLast((text) => text.startsWith('PUT'))).toBe('PUT /api/channel/0 {"mute":true}');
    expect(sim.get('/rx1/mute')).toBe(true);
  });

  it('works with a device that closes each connection, or sends interim replies', async () => {
    const { sim, device } = await securePair('EWDX2CHDS', { quirks: { closeConnections: true, interim: true } });
    const heard = listen(device, '/rx2/mute');
    expect(await settled(device.set('/rx*/mute', true))).toEqual({ '/rx1/mute': true, '/rx2/mute': true });
    await pass(10_000);
    sim.set('/rx2/mute', false);
    await pass(50);
    expect([device.status, heard.slice(-2)]).toEqual(['online', [true, false]]);
  });
});

describe('an unmute', () => {
  const muted = { values: { '/rx1/mute': true } };

  it('is not handed to a link that has stalled, so it does not arrive when that comes back', async () => {
    const { sim, device } = await securePair('EWDX2CHDS', muted);
    sim.network.loss = 1;
    expect(await codeOf(device.set('/rx1/mute', false))).toBe('timeout');
    sim.network.loss = 0;
    await pass(10_000);
    expect([sim.sent('PUT'), sim.get('/rx1/mute'), device.status]).toEqual([[], true, 'online']);
  });

  it('is taken back with a reset if the link stalls while it is on its way', async () => {
    const { sim, device } = await securePair('EWDX2CHDS', { ...muted, network: { delay: 20 } });
    sim.onRequest(() => setTimeout(() => (sim.network.loss = 1), 10));
    expect(await codeOf(device.set('/rx1/mute', false))).toBe('timeout');
    await pass(50);
    sim.onRequest(() => setTimeout(() => (sim.network.loss = 0), 11));
    sim.network.loss = 0;
    await pass(10_000);
    expect([sim.sent('PUT'), sim.get('/rx1/mute')]).toEqual([[], true]);
  });

  it('does not follow a later mute that the device was too busy for', async () => {
    const { sim, device } = await securePair('EWDX2CHDS', muted);
    sim.network.delay = 250;
    await pass(5000);
    sim.quirks.refusing = ['/rx1/mute'];
    await settled(Promise.allSettled([device.set('/rx1/mute', false), device.set('/rx1/mute', true)]));
    expect(sim.sent('PUT /api/channel').map(({ text }) => text)).toEqual(['PUT /api/channel/0 {"mute":true}']);
  });

  it.each([
    [false, 1],
    [true, 2],
  ])('is not sent again when the connection breaks, and a mute is (mute: %s)', async (value, sends) => {
    const { sim, device } = await securePair('EWDX2CHDS', { values: { '/rx1/mute': !value } });
    sim.quirks.deaf = ['/api/channel/0'];
    const call = failure(device.set('/rx1/mute', value));
    await pass(100);
    sim.quirks.deaf = [];
    sim.switchOff();
    sim.switchOn();
    const outcome = await call;
    expect(outcome.code ?? outcome).toBe(value ? 'resolved with true' : 'timeout');
    expect([sim.sent('PUT').length, sim.get('/rx1/mute')]).toEqual([sends, true]);
  });
});

describe('the promised times', () => {
  it('a mute waits no more than 300 ms behind a read that hangs', async () => {
    const { sim, device } = await securePair('EWDX2CHDS', { quirks: { deaf: ['/api/rf'] } });
    const read = failure(device.get('/device/frequency_code'));
    await pass(10);
    const askedAt = performance.now();
    await settled(device.set('/rx1/mute', true));
    expect(sim.sent('PUT')[0].at - askedAt).toBeLessThan(300);
    expect((await read).message).toContain('the device is online');
  });

  it.each([true, false])('four channels take %s in one call at a round trip of 300 ms', async (value) => {
    const sim = await start('EWDX4CHDS', { network: { delay: 150 } });
    for (const channel of [1, 2, 3, 4]) sim.set(`/rx${channel}/mute`, !value);
    const device = openSecure(sim);
    await pass(5000);
    expect(Object.values(await settled(device.set('/rx*/mute', value)))).toEqual(Array(4).fill(value));
    expect(Object.keys(await settled(device.get('/{rx*/warnings,mates/tx*/{mute,battery/gauge}}')))).toHaveLength(12);
  });

  it('never has more than the stream and one other connection', async () => {
    const { sim, device } = await securePair('EWDX4CHDS');
    listen(device, '/rx*/mute');
    await settled(Promise.all([device.backup(), device.set('/rx*/mute', true)]));
    await pass(20_000);
    expect(new Set(sim.requests.map(({ port }) => port)).size).toBe(2);
  });
});

describe('other products', () => {
  it('takes an unknown one with the mute of a Ceiling Medium for that, and says so', async () => {
    const { sim, device } = await securePair('TCCM', { product: 'TCCMPLUS' });
    expect(await settled(device.info())).toMatchObject({
      model: 'TCCMPLUS (taken for a Ceiling Medium, unconfirmed)',
      channels: 1,
    });
    await settled(device.set('/audio/mute', true));
    expect(sim.get('/api/audio/outputs/global/mute/enabled')).toBe(true);
  });

  it.each([
    ['TCBARM', []],
    ['Spectera Base Station', []],
    ['XY1', ['/api/audio/outputs/global/mute']],
  ])('does not take a %s for one', async (product, missing) => {
    const { device } = await securePair('TCCM', { product, quirks: { missing } });
    expect(await settled(device.info())).toMatchObject({ model: product, channels: 0 });
    expect(await codeOf(device.set('/audio/mute', true))).toBe(404);
  });

  it('still reads and writes the fields of one', async () => {
    const { device, texts } = await securePair('TCCM', { product: 'TCBARM' });
    expect(await settled(device.set('/api/device/leds/ring/micOn/color', 'Blue'))).toBe('Blue');
    expect(await settled(device.set('/api/device/leds/ring/brightness', '2'))).toBe(2);
    expect(texts()).toContain('PUT /api/device/leds/ring {"micOn":{"color":"Blue"}}');
  });

  it('gives no direction while the beam of a Ceiling Medium is held for the far end', async () => {
    const { sim, device } = await securePair('TCCM', { values: { '/m/beam/azimuth': 248 } });
    const heard = listen(device, '/m/beam/azimuth');
    await pass(200);
    sim.set('/api/audio/inputs/microphone/beam/direction', { azimuth: 0, elevation: 90, beamFreezeActive: true });
    await pass(200);
    expect(heard).toEqual([248, null]);
  });
});

describe('a backup', () => {
  it('has the settings under their v1 addresses, and names those that SSCv2 cannot write', async () => {
    const { device } = await securePair('EWDX2CHDS', { values: { '/rx2/gain': 9 } });
    const { settings, gaps } = await settled(device.backup());
    expect(settings).toMatchObject({ '/rx2/gain': 9, '/rx1/sync_settings/lowcut': 'off' });
    expect(Object.keys(settings).filter((address) => address.startsWith('/api'))).toEqual([]);
    expect(Object.keys(gaps)).toEqual(['/device/brightness', '/device/location', '/device/lock', '/device/name']);
  });

  it('from Legacy is restored as far as SSCv2 can, and the rest is skipped', async () => {
    const legacy = await start('EWDX2CHD', { values: { '/rx1/gain': 12, '/rx1/name': 'Mayor', '/rx2/name': 'CLERK' } });
    const backup = await settled(openSecure(legacy).backup());
    const { sim, device } = await securePair();
    const { skipped } = await settled(device.restore(backup));
    expect([sim.get('/api/channel/0/gain'), sim.get('/api/channel/0/name')]).toEqual([12, 'MAYOR']);
    expect(skipped.filter(({ failed }) => failed)).toEqual([]);
    expect(skipped).toContainEqual({
      address: '/device/brightness',
      reason: 'SSCv2 cannot write it, so set it in Control Cockpit',
    });
    const left = await settled(device.compare(backup));
    expect(left.filter(({ address }) => !address.endsWith('/frequency'))).toEqual([]);
  });

  it('of a Ceiling Medium moves a zone, and leaves out a gain that is automatic', async () => {
    const zone = '/api/audio/inputs/microphone/exclusionZones/0';
    const { device: old } = await securePair('TCCM', { values: { [zone]: { azimuth: { min: 20, max: 70 } } } });
    const { sim, device } = await securePair('TCCM', { values: { [zone]: { azimuth: { min: 200, max: 260 } } } });
    const backup = await settled(old.backup());
    expect(backup.settings).not.toHaveProperty(['/api/audio/inputs/dante/reference/gain']);
    expect((await settled(device.restore(backup))).skipped).toEqual([]);
    expect(sim.get(zone).azimuth).toEqual({ min: 20, max: 70 });
  });
});
