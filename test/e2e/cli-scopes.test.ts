import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { hostOf, ssc } from '../support/cli';
import { folder, start } from '../support/real';

function file(text) {
  const path = join(folder(), 'campus.csv');
  writeFileSync(path, text);
  return path;
}

async function campus() {
  const sims = [
    await start('SLDW2CH', { serial: '1', values: { '/rx1/name': 'Chair' } }),
    await start('SLDW2CH', { serial: '2' }),
    await start('SLDW2CH', { serial: '3' }),
  ];
  const rows = ['Law,101', 'Law,101', 'Medicine,101'].map((place, i) => `${place},${hostOf(sims[i])},`);
  const inventory = file(['Building,Room No.,IP,Notes', ...rows].join('\n'));
  const mutes = () => sims.map((sim) => [1, 2].map((n) => Number(sim.transmitter(n).muted)).join('')).join(' ');
  const run = async (...words) => ({ ...(await ssc(...words, '--inventory', inventory)), mutes: mutes() });
  return { run, inventory };
}

it('says how it has read an inventory, and which buildings have a room', async () => {
  const { status, err, mutes } = await (await campus()).run('mute', '--room', '101');
  expect([status, mutes, ...err.trim().split('\n')]).toEqual([
    1,
    '00 00 00',
    'campus.csv: Columns used: "IP" as host, "Room No." as room, "Building" as building. Not used: "Notes".',
    expect.stringContaining('Did you mean "Law 101" or "Medicine 101"?'),
  ]);
});

it('mutes the rooms that exist, and fails for the one that does not', async () => {
  expect(await (await campus()).run('mute', '--room', 'Medicine 101', '--room', 'Foyr')).toMatchObject({
    status: 1,
    mutes: '00 00 11',
    err: expect.stringContaining('"Foyr"'),
  });
});

it('leaves out what --except and --exclude name, and does nothing if they match nothing', async () => {
  const { run, inventory } = await campus();
  for (const [words, text] of [
    [['--except', 'Chiar'], 'matches nothing'],
    [['--except', ''], '--except is empty'],
    [['--exclude', '9'], 'No device has the serial "9"'],
    [['--inventory', inventory], 'only once'],
  ]) {
    expect(await run('mute', ...words)).toMatchObject({
      status: 1,
      mutes: '00 00 00',
      err: expect.stringContaining(text),
    });
  }
  expect(await run('mute', '--except', 'chair', '--exclude', '3')).toMatchObject({ status: 0, mutes: '01 11 00' });
});

it('toggles a room, and every room only with --all', async () => {
  const { run } = await campus();
  expect(await run('toggle')).toMatchObject({ status: 1, mutes: '00 00 00' });
  expect(await run('toggle', '--room', 'Law*')).toMatchObject({ status: 0, mutes: '11 11 00' });
  expect(await run('toggle', '--all')).toMatchObject({ status: 0, mutes: '11 11 11' });
  expect(await run('toggle', '--room', 'Law*')).toMatchObject({ status: 0, mutes: '00 00 11' });
});

it('names all that a comparison has left out', async () => {
  const settings = { '/audio/lowcut': true, '/rx1/mute_state': true };
  const backup = file(JSON.stringify({ format: 1, product: 'SLDW', settings }));
  const { status, out, err } = await ssc('compare', backup, hostOf(await start('SLDW')));
  expect([status, out, err.trim().split('\n')]).toEqual([
    2,
    expect.stringMatching(/\/audio\/lowcut.*1 of 1 device differs/s),
    [
      'Not compared: /audio/lowcut: it is not an address of this model. Did you mean /audio/low_cut?',
      'Not compared: /rx1/mute_state: it is not a setting',
    ],
  ]);
});
