// The files that the second release wrote, unchanged. These fixtures stay for good.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { connect } from '../../src/ssc';
import { pass, settled, start, track } from '../support/clock';
import { folder } from '../support/real';
import { RELEASE_2, startSite, UNITS } from '../support/release-2';
import { venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

it('an inventory gives each device its name, serial and room', async () => {
  await startSite(start, { name: 'Renamed' });
  const { run, lines } = venueWith({ inventory: `${RELEASE_2}/campus.csv` });
  const { states, errors } = await settled(run('read'));
  expect([...new Set(states.map(({ device, serial, room }) => `${device} ${serial} ${room}`))]).toEqual([
    'Foyer 1050000300 Hall A',
    'Hall 1050000200 Hall A',
    'Studio 1050000400 Studio 1, Süd',
  ]);
  expect([errors, lines]).toEqual([[], []]);
});

describe('a venue’s memory', () => {
  function open() {
    const place = folder();
    const memory = join(place, 'venue.json');
    cpSync(`${RELEASE_2}/venue-memory.json`, memory);
    const devices = [
      { host: '127.0.0.1', port: UNITS.chapel.port, room: 'Chapel' },
      { host: '127.0.0.1', port: UNITS.hall.port, serial: UNITS.hall.serial, room: 'Hall A' },
      { host: '127.0.0.1', port: UNITS.foyer.port, room: 'Hall A' },
    ];
    return { place, ...venueWith({ devices, memory }) };
  }

  it('tells of listed and found devices while all are off', async () => {
    const { venue, watch, place } = open();
    const after = watch({ events: ['state'] });
    const states = await after(undefined, 10_000);
    const of = (kind) => states.filter((state) => state.kind === kind);
    expect(
      of('device')
        .map(({ serial, device, room, model }) => [serial, device, room, model])
        .sort(),
    ).toEqual([
      ['1050000100', 'Rack', 'Chapel', 'SL Rack Receiver DW'],
      ['1050000200', 'Hall', 'Hall A', 'SL MCR 4 DW'],
      ['1050000300', 'Foyer', 'Hall A', 'CHG 2N'],
      ['1050000400', 'Studio', null, 'EW-DX EM 2'],
      ['1050000500', 'Ceiling', 'Hall B', 'TeamConnect Ceiling 2'],
    ]);
    await expect(settled(venue.control('mute', { room: 'Hall A', channel: 'Pulpit' }))).rejects.toThrow(
      'Foyer (bay 1, 2), Hall (channel 1 Lectern, 2 rx2, 3 rx3, 4 rx4)',
    );
    await settled(venue.close());
    expect(readdirSync(place)).toEqual(['venue.json']);
  });

  it('leads to the found devices without a search', async () => {
    const { studio, ceiling } = await startSite(start);
    const { run, lines } = open();
    await pass(1000);
    expect((await settled(run('mute'))).errors).toEqual([]);
    expect([studio.transmitter(2).muted, ceiling.transmitter().muted, lines]).toEqual([true, true, []]);
  });
});

describe('a backup', () => {
  async function restore(file, model) {
    const bytes = readFileSync(`${RELEASE_2}/${file}`);
    const spare = await start(model, { name: 'Spare' });
    const { changed, skipped } = await settled(track(connect({ host: spare.host, port: spare.port })).restore(bytes));
    const { settings } = JSON.parse(String(bytes));
    expect(Object.fromEntries(Object.keys(settings).map((address) => [address, spare.get(address)]))).toEqual(settings);
    return { changed: changed.map(({ address }) => address), skipped };
  }

  it('sets a spare up whole', async () => {
    expect(await restore('backup.json', 'SLDW4CH')).toEqual({
      changed: [
        '/audio/rx1/low_cut',
        '/audio/rx2/gain',
        '/device/led/brightness',
        '/device/location',
        '/device/name',
        '/rx1/name',
      ],
      skipped: [],
    });
  });

  it('with gaps restores the rest, and names them', async () => {
    expect(await restore('backup-with-gaps.json', 'SLDW')).toEqual({
      changed: ['/audio/out1/gain_db', '/brightness', '/device/name'],
      skipped: ['led_active', 'pairing_lock', 'power_lock'].map((name) => ({
        address: `/mates/tx1/${name}`,
        reason: 'it is missing from the backup: its transmitter is off, or has no such setting',
      })),
    });
  });
});
