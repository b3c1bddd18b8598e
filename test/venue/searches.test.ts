import { describe, expect, it, vi } from 'vitest';
import { advertise } from '../../src/simulator';
import { pass, settled, start, track } from '../support/clock';
import { control } from '../support/memory-dgram';
import { at, venueOf, venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const serials = async (venue) => (await settled(venue.control('read'))).states.map(({ serial }) => serial);
const discovering = async (sims, more?) =>
  venueWith({ discover: true, discoverVia: track(await advertise(sims)).via, ...more });

describe('a search that finds nothing says so once', () => {
  it.each([
    [
      { discover: true },
      'Discovery has found no device so far. Check that this machine is on their network and that their mDNS is on. Behind a router, list them or scan their range.',
    ],
    [
      { scan: ['127.0.5.0/30', '127.0.6.1'] },
      'The scan of 127.0.5.0/30, 127.0.6.1 has found no device. Check the range, and that UDP port 45 and TCP port 443 are open towards it.',
    ],
  ])('%j', async (options, line) => {
    const { lines } = venueWith(options);
    await pass(30_000);
    expect(lines).toEqual([`warn ${line}`]);
  });

  it('with the cause, if it can open no socket', async () => {
    control.failWith = 'EACCES';
    const { lines } = venueWith({ discover: true, scan: ['127.0.5.1'] });
    await pass(30_000);
    expect(lines).toEqual([
      "warn The network cannot be scanned. The network reports: EACCES. Check this machine's network and its routes.",
      "warn Devices cannot be discovered. The network reports: EACCES. Check this machine's network and its routes. List them, or scan their range.",
    ]);
  });
});

it('a command just after opening waits for the first find', async () => {
  const sim = await start('SLDW', { serial: '1' });
  expect(await settled((await discovering([sim])).run('mute'))).toMatchObject({
    states: [{ serial: '1', muted: true }],
  });
});

it('another SSC product that announces itself is passed over, and so is an excluded unit', async () => {
  const sims = [
    await start('SLDW', { serial: '1' }),
    await start('SLDW', { serial: '2', values: { '/device/identity/product': 'EWD1' } }),
    await start('SLDW', { serial: 'A3' }),
  ];
  const { venue } = await discovering(sims, { exclude: ['a3'] });
  await settled(venue.ready);
  expect([(await settled(venue.devices())).length, await serials(venue)]).toEqual([1, ['1']]);
});

it('only a found device can be forgotten', async () => {
  const [listed, found] = [await start('SLDW', { serial: '1' }), await start('SLDW', { serial: '2' })];
  const { venue } = await discovering([listed, found], { devices: [at(listed)] });
  await settled(venue.ready);
  expect(['1', '2', '3'].map((serial) => venue.forget(serial))).toEqual([false, true, false]);
  expect(await serials(venue)).toEqual(['1']);
});

it('a unit that was found becomes the listed one when it answers at its entry', async () => {
  const sim = await start('SLDW', { serial: '1' });
  const { venue, run } = await discovering([sim], { devices: [{ host: '127.0.0.1', port: 4545, room: 'A' }] });
  await settled(venue.ready);
  await sim.close();
  await start('SLDW', { serial: '1', port: 4545 });
  await pass(10_000);
  expect([await settled(run('mute')), venue.forget('1')]).toMatchObject([
    { states: [{ serial: '1', room: 'A' }], errors: [] },
    false,
  ]);
});

it('a device whose firmware has no location is in no room, and holds up none', async () => {
  const [old, other] = [await start('SLDW', { quirks: { missing: ['/device/location'] } }), await start('SLDW')];
  const { run } = venueOf(old, at(other, { room: 'A' }));
  expect([await settled(run('mute', { room: 'A' })), old.transmitter().muted]).toMatchObject([
    { states: [{ room: 'A' }], errors: [] },
    false,
  ]);
});

it('a device of a venue stays open when its user closes it', async () => {
  const { venue } = venueOf(await start('SLDW'));
  const [device] = await settled(venue.devices());
  await device.close();
  expect(await settled(device.get('/brightness'))).toBe(75);
  await settled(venue.close());
  expect(device.status).toBe('closed');
});

describe('the log', () => {
  it('has one line for an outage, and one for a return at another address', async () => {
    const sims = [await start('SLDW', { serial: '1', name: 'Hall', port: 4501 })];
    const { lines } = venueWith({
      devices: [at(sims[0], { serial: '1' })],
      discoverVia: track(await advertise(sims)).via,
    });
    await pass(1000);
    await sims[0].close();
    await pass(30_000);
    sims[0] = await start('SLDW', { serial: '1', name: 'Hall', port: 4502 });
    await pass(30_000);
    expect(lines).toEqual([
      'warn Hall (127.0.0.1:4501) is offline: no answer. Check that the device is on and reachable, and that host and port are right.',
      'info Hall (127.0.0.1:4501, now at 127.0.0.1:4502) is back online.',
    ]);
  });

  it('names both entries of a serial that was copied', async () => {
    const sims = [await start('SLDW', { serial: '1', port: 4501 }), await start('SLDW', { serial: '2', port: 4502 })];
    const { lines } = venueOf(at(sims[0], { serial: '1', name: 'Hall' }), at(sims[1], { serial: '1', name: 'Copy' }));
    await pass(30_000);
    expect(lines).toEqual([
      'error Copy (127.0.0.1:4502, device 2 of the list): it has the same serial, 1, as Hall (127.0.0.1:4501, device 1 of the list), but the unit at its host has serial 2. Correct or clear its serial.',
    ]);
  });

  it('has a malformed reply at the debug level', async () => {
    const { venue, lines } = venueOf(await start('SLDW', { name: 'Hall', port: 4501, quirks: { errors: 'broken' } }));
    const [device] = await settled(venue.devices());
    await expect(settled(device.get('/nope'))).rejects.toMatchObject({ code: 404 });
    expect(lines).toEqual([expect.stringMatching(/^debug Hall \(127\.0\.0\.1:4501\): .*nope/)]);
  });

  it('may throw without harm to the venue', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    const log = () => {
      throw new Error('Disk full');
    };
    const { run } = venueWith({ devices: [7, at(await start('SLDW'))], log });
    expect((await settled(run('mute'))).states).toMatchObject([{ muted: true }]);
    expect(warn.mock.calls).toEqual([['A listener failed: Disk full', 'SscWarning']]);
  });
});
