import { mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { pass, settled, start } from '../support/clock';
import { folder } from '../support/real';
import { mutesOf, venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));
// The real ones would not keep step with the fake clock.
vi.mock('node:fs/promises', async () => {
  const fs = await import('node:fs');
  return { stat: async (path) => fs.statSync(path), readFile: async (path) => fs.readFileSync(path) };
});

const row = ({ host, port }, room, channels = '') => `${host}:${port},${room},${channels}`;

function files() {
  const place = folder();
  const options = { inventory: join(place, 'campus.csv'), memory: join(place, 'memory.json') };
  const save = (...rows) => writeFileSync(options.inventory, ['Host,Room,Channels', ...rows].join('\n'));
  return { options, save };
}

async function running() {
  const [a, b] = [await start('SLDW4CH', { serial: 'a' }), await start('SLDW', { serial: 'b' })];
  const { options, save } = files();
  save(row(a, 'Hall'));
  const venue = venueWith(options);
  await settled(venue.venue.ready);
  return { a, b, options, save, ...venue };
}

it('a new row is taken up within 10 s, and the others are not disturbed', async () => {
  const { a, b, save, run, watch } = await running();
  const after = watch({ events: ['state', 'offline', 'removed'] });
  await after();
  await settled(run('pause'));
  await after();
  const heard = await after(() => save(row(b, 'Hall'), row(a, 'Hall')), 10_000);
  expect(heard.map(({ serial }) => serial)).toEqual(['b', 'b']);
  expect([(await settled(run('resume', { room: 'Hall' }))).states.length, mutesOf(a)]).toEqual([5, '0000']);
});

it('a row that changes its room keeps its connection and its alarms', async () => {
  const { a, save, watch } = await running();
  a.transmitter().setBattery(10);
  const [all, hall] = [
    watch({ events: ['battery-low', 'offline', 'removed'] }),
    watch({ events: ['removed'] }, { room: 'Hall' }),
  ];
  expect(await all(undefined, 5000)).toEqual(['battery-low']);
  expect([await all(() => save(row(a, 'Foyer')), 10_000), await hall(), a.sent('"close"')]).toEqual([
    [],
    ['removed'],
    [],
  ]);
});

it('channels that go to another room leave the watch of the first', async () => {
  const { a, save, watch, run } = await running();
  const hall = watch({ events: ['muted'] }, { room: 'Hall' });
  await hall(() => save(row(a, 'Hall', '1-3'), row(a, 'Foyer', '4')), 10_000);
  await settled(run('mute', { room: 'Foyer' }));
  expect([await hall(), mutesOf(a), await hall(() => a.transmitter(1).pressMute())]).toEqual([[], '0001', ['muted']]);
});

it('a row that is deleted leaves, and one that is mended loses its error', async () => {
  const { a, b, save, run } = await running();
  save(row(b, 'Hall'), '10.0.0,Hall,');
  await pass(10_000);
  expect([await settled(run('mute')), a.subscribers]).toMatchObject([{ states: [{ serial: 'b' }], errors: [{}] }, []]);
  save(row(b, 'Hall'));
  await pass(10_000);
  expect((await settled(run('mute'))).errors).toEqual([]);
});

it.each([
  ['is gone', (path) => rmSync(path), 'cannot be read'],
  ['is a folder', (path) => (rmSync(path), mkdirSync(path)), 'cannot be read'],
  ['is too large', (path) => truncateSync(path, 10_000_001), 'is larger than 10 MB'],
  ['is empty', (path) => writeFileSync(path, ''), 'has no header row'],
  ['has only its header', (path) => writeFileSync(path, 'Host,Room\n'), 'holds no device'],
  ['has only bad rows', (path) => writeFileSync(path, 'Host,Room\n#REF!,Hall\n'), 'Line 2'],
])('a file that %s changes nothing, and says so once', async (_, spoil, text) => {
  const { options, run, lines } = await running();
  spoil(options.inventory);
  await pass(30_000);
  expect(lines).toEqual([expect.stringMatching(new RegExp(`^warn .*${text}.* The devices stay as they were\\.$`))]);
  expect(await settled(run('mute', { room: 'Hall' }))).toMatchObject({ states: { length: 4 }, errors: [] });
});

it('a file that is still being written is not read', async () => {
  const { a, b, save, watch } = await running();
  const after = watch({ events: ['removed'] });
  for (let length = 1; length <= 8; length++)
    await after(() => save(row(b, 'H'.repeat(length))), 1000).then((heard) => expect(heard).toEqual([]));
  expect(await after(() => save(row(b, 'Hall'), row(a, 'Hall')), 10_000)).toEqual([]);
});

describe('a start without its rows', () => {
  it.each([
    ['the file is missing', ({ options }) => rmSync(options.inventory)],
    ['it has only its header', ({ save }) => save()],
    ['the row has a typing mistake', ({ save, b }) => save('127.0.0,Hall,', row(b, 'Foyer'))],
  ])('forgets nothing if %s, and takes them up when they are back', async (_, spoil) => {
    const first = await running();
    const { a, options, save } = first;
    await settled(first.venue.close());
    const [remembered] = JSON.parse(readFileSync(options.memory, 'utf8')).devices;
    spoil(first);
    a.switchOff();
    const { run } = venueWith(options);
    await pass(5000);
    expect(remembered.mac).not.toBeNull();
    expect(JSON.parse(readFileSync(options.memory, 'utf8')).devices).toContainEqual(remembered);
    save(row(a, 'Hall'));
    await pass(10_000);
    expect((await settled(run('mute'))).errors).toMatchObject([{ serial: 'a', code: 'timeout' }]);
  });

  it('is not what a deleted row is: that device is forgotten', async () => {
    const { b, options, save } = await running();
    save(row(b, 'Hall'));
    await pass(10_000);
    expect(JSON.parse(readFileSync(options.memory, 'utf8')).devices).toMatchObject([{ serial: 'b' }]);
  });
});
