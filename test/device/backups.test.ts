import { expect, it, vi } from 'vitest';
import { pair, settled, start } from '../support/clock';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const HALL = 'Hall (127.0.0.1:4501)';
const hall = (options?) => pair('SLDW', { name: 'Hall', port: 4501, ...options });
const backupOf = (settings, more?) => ({ format: 1, product: 'SLDW', settings, ...more });

it.each([
  [{ format: 1 }, '{"format":1} is not a backup: it has no "settings". Give what "backup" has made.'],
  [
    backupOf({}, { format: 2 }),
    'The backup has format 2, and this release reads format 1. Update the package, or correct "format".',
  ],
  [backupOf({}, { product: null }), 'The backup does not say which "product" it is of. Give what "backup" has made.'],
  [backupOf({ '': 1 }), expect.stringMatching(/^The backup has a setting ""\. The address is empty/)],
  [backupOf({ '/brightness': 1, brightness: 2 }), 'The backup has /brightness twice. Delete one.'],
  [
    backupOf({}, { product: 'CHG4N' }),
    `${HALL}: The backup is of another family (CHG 4N) than this SL Rack Receiver DW. Use a backup of any rack receiver.`,
  ],
])('the backup %j is refused with its remedy', async (backup, message) => {
  const { device } = await hall();
  await expect(settled(device.compare(backup))).rejects.toMatchObject({ code: 'invalid', message });
});

it('another SSC product has no backup', async () => {
  const { device } = await hall({ values: { '/device/identity/product': 'EWD1' } });
  await expect(settled(device.backup())).rejects.toMatchObject({
    code: 'invalid',
    message: `${HALL}: The settings of a EWD1 are not known. Use get and set for it.`,
  });
});

it('a setting that the firmware lacks is a gap', async () => {
  const { device } = await hall({ quirks: { missing: ['/audio/low_cut'] } });
  expect((await settled(device.backup())).gaps).toEqual({ '/audio/low_cut': 'this firmware does not have it' });
});

it('a backup fails, and has no gaps, if the device stays busy', async () => {
  const { device, sim } = await hall();
  sim.quirks.busy = true;
  await expect(settled(device.backup())).rejects.toMatchObject({ code: expect.toBeOneOf([503, 'timeout']) });
});

it('a backup fails if another unit takes the address meanwhile', async () => {
  const { device, sim } = await hall({ serial: '1' });
  const stop = sim.onRequest((text) => {
    if (!text.includes('agc')) return;
    stop();
    void sim.close().then(() => start('SLDW', { serial: '2', port: sim.port }));
  });
  await expect(settled(device.backup())).rejects.toMatchObject({ code: 'mismatch' });
});

it('a restore skips what it cannot write, and takes a gap that has been filled in', async () => {
  const { device, sim } = await hall({ quirks: { missing: ['/audio/low_cut'] } });
  sim.transmitter().switchOff();
  const settings = {
    '/nope': 1,
    '/device/name': null,
    '/audio/low_cut': true,
    '/mates/tx1/power_lock': true,
    '/brightness': 10,
  };
  expect(await settled(device.restore(backupOf(settings, { gaps: { '/brightness': 'it was dark' } })))).toEqual({
    changed: [{ address: '/brightness', wanted: 10, found: 75 }],
    skipped: [
      { address: '/nope', reason: 'it is not an address of this model' },
      { address: '/device/name', reason: 'it has no value in the backup' },
      { address: '/audio/low_cut', reason: 'this firmware does not have it' },
      { address: '/mates/tx1/power_lock', reason: 'its transmitter is off, or has no such setting' },
    ],
  });
});

it('a comparison names a misspelt address as a difference, but not a channel that the model lacks', async () => {
  const { device } = await pair('SLDW2CH');
  const backup = backupOf({ '/device/locaton': 'Hall', '/rx4/name': 'Guest' }, { product: 'SLDW4CH' });
  expect(await settled(device.compare(backup))).toEqual([{ address: '/device/locaton', wanted: 'Hall', found: null }]);
  expect((await settled(device.compareFully(backup))).skipped).toEqual([
    { address: '/device/locaton', reason: 'it is not an address of this model. Did you mean /device/location?' },
    { address: '/rx4/name', reason: 'the SL MCR 2 DW lacks this channel or part' },
  ]);
});

it('a restore that is cut short fails, and says what it has written and what not', async () => {
  const { device, sim } = await hall();
  sim.onRequest((text) => text.includes('"low_cut":true') && sim.switchOff());
  const settings = {
    '/brightness': 10,
    '/audio/low_cut': true,
    '/device/name': 'A',
    '/device/group': 'B',
    '/device/location': 'C',
  };
  const error = await settled(device.restore(backupOf(settings))).catch((cause) => cause);
  expect(error).toMatchObject({ code: 'timeout', values: { '/brightness': 10 } });
  expect(error.message).toContain(
    'Written: /brightness. Perhaps written: /audio/low_cut, /device/name, /device/group, /device/location.',
  );
});

it('a restore writes what is disruptive last', async () => {
  const { device } = await pair('EWDX2CH');
  const backup = backupOf({ '/rx1/frequency': 650425, '/device/name': 'Hall' }, { product: 'EWDX2CH' });
  const { changed } = await settled(device.restore(backup, { allowDisruptive: true }));
  expect(changed.map(({ address }) => address)).toEqual(['/device/name', '/rx1/frequency']);
});
