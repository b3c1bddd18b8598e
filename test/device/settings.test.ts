import { expect, it, vi } from 'vitest';
import { PRODUCTS } from '../../src/catalog/products';
import { pair, settled } from '../support/clock';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const writes = (sim) =>
  sim.requests.filter(({ text }) => /:(true|false|-?\d|"|\[)/.test(text.replace(/"xid":\d+/, '')));

it.each(Object.keys(PRODUCTS))('a %s is set up again from its backup, by writing only what differs', async (model) => {
  const old = await pair(model, { name: 'Old', values: { '/device/location': 'Hall A' } });
  const backup = JSON.parse(JSON.stringify(await settled(old.device.backup())));
  const { device, sim } = await pair(model, { name: 'New' });
  const differences = [
    { address: '/device/location', wanted: 'Hall A', found: '' },
    { address: '/device/name', wanted: 'Old', found: 'New' },
  ];
  expect([
    Object.keys(backup),
    await settled(device.compare(backup)),
    await settled(device.compare(backup, { names: false })),
  ]).toEqual([['format', 'product', 'serial', 'settings'], differences, []]);
  expect([await settled(device.restore(backup, { dryRun: true })), writes(sim)]).toEqual([
    { changed: differences, skipped: [] },
    [],
  ]);
  expect([await settled(device.restore(backup)), writes(sim).length, await settled(device.compare(backup))]).toEqual([
    { changed: differences, skipped: [] },
    2,
    [],
  ]);
});

it('a restore says what it skips, and why', async () => {
  const { device, sim } = await pair('SLDW2CH', { quirks: { stubborn: ['/audio/rx2/gain'] } });
  const settings = {
    '/audio/rx1/gain': '-6 dB',
    '/audio/rx2/gain': 6,
    '/audio/rx3/gain': 6,
    '/rx1/mute_state': true,
    '/device/restart': true,
    '/device/led/brightness': 9,
  };
  const text = `\uFEFF// Edited\r\n${JSON.stringify({ format: 1, product: 'SLDW4CH', settings }).replace('}}', ',}}')}`;
  const { changed, skipped } = await settled(device.restore(Buffer.from(text, 'utf16le')));
  expect([changed, sim.transmitter().muted, sim.running]).toEqual([
    [{ address: '/audio/rx1/gain', wanted: -6, found: 0 }],
    false,
    true,
  ]);
  expect(skipped.map(({ reason }) => reason)).toEqual([
    expect.stringContaining('lacks this channel'),
    'it is not a setting',
    'it is not a setting',
    expect.stringMatching(/^error 406.*0 to 5/),
    'the device has 0 in force instead',
  ]);
});

it('a backup has gaps for a transmitter that is off, and fails for a device that falls silent', async () => {
  const { device, sim } = await pair('SLDW');
  sim.transmitter().switchOff();
  expect((await settled(device.backup())).gaps).toMatchObject({
    '/mates/tx1/power_lock': expect.stringContaining('transmitter is off'),
  });
  sim.onRequest((text) => text.includes('agc') && sim.switchOff());
  await expect(settled(device.backup())).rejects.toMatchObject({ code: 'timeout' });
});

it.each([
  [{ format: 1, product: 'CHG4N', settings: { '/device/name': 'X' } }, /another family/],
  [{ format: 2, product: 'SLDW', settings: {} }, /format 2/],
  [{ format: 1, product: 'SLDW', settings: { '/device/name': 'X', '/audio/low_cut': 'maybe' } }, /low_cut.*maybe/],
  ['{\n"format": 1,\n"product" "SLDW"', /line 3/],
  ['{"format":1,"product":"SLDW","settings":{"/brightness":1,"/brightness":2}}', /second time/],
])('%j is refused before anything is written', async (backup, message) => {
  const { device, sim } = await pair('SLDW');
  await expect(settled(device.restore(backup))).rejects.toThrow(message);
  expect(writes(sim)).toEqual([]);
});

it('a frequency is restored only with consent', async () => {
  const { device, sim } = await pair('EWDX2CH');
  const backup = { format: 1, product: 'EWDX2CHS', settings: { '/rx1/frequency': 650425 } };
  expect(await settled(device.restore(backup))).toMatchObject({
    changed: [],
    skipped: [{ reason: expect.stringContaining('consent') }],
  });
  await settled(device.restore(backup, { allowDisruptive: true }));
  expect(sim.get('/rx1/frequency')).toBe(650425);
});
