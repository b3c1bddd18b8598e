import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { boardStream, command, venueOf } from '../support/board';
import { flow, startNodeRed } from '../support/node-red';
import { start } from '../support/real';

async function run(boards, settings = {}) {
  const [hall, chapel] = [await start('SLDW2CH', { serial: '1' }), await start('SLDW', { serial: '2' })];
  const nodes = boards.map((each) => ({ id: each.path, type: 'ssc-board', venue: 'v', ...each }));
  const red = await startNodeRed(
    flow(
      venueOf('v', [
        [hall, 'Hall'],
        [chapel, 'Chapel'],
      ]),
      ...nodes,
    ),
    { settings },
  );
  return { hall, chapel, red };
}

it('takes commands only with control, only from itself and only within its scope', async () => {
  const { hall, chapel, red } = await run([{ path: '/view' }, { path: '/hall', room: 'Hall', control: true }]);
  const [view, own] = [`${red.url}/view`, `${red.url}/hall`];
  const { tiles } = await boardStream(own);
  await expect.poll(() => Object.keys(tiles).sort()).toEqual(['1-1', '1-2', '1-device']);
  const mute = { action: 'mute', key: '1-1' };
  expect(await command(view, mute)).toEqual([403, 'This board is view only.']);
  for (const headers of [
    { origin: 'http://localhost:1' },
    { 'sec-fetch-site': 'same-site' },
    { 'content-type': 'text/plain' },
  ])
    expect((await command(own, mute, headers))[0]).toBe(403);
  for (const body of [
    { action: 'mute', key: '2-1' },
    { action: 'mute', room: 'Chapel' },
    { action: 'unmute', room: 'Hall' },
    { action: 'standby', key: '1-1' },
    { ...mute, note: 'x'.repeat(2000) },
    [],
  ])
    expect((await command(own, body))[0]).toBe(400);
  const mutes = () => [hall.transmitter(1), hall.transmitter(2), chapel.transmitter()].map(({ muted }) => muted);
  expect(mutes()).toEqual([false, false, false]);
  expect([await command(own, mute), mutes()]).toEqual([
    [200, undefined],
    [true, false, false],
  ]);
  expect([await command(own, { action: 'mute', room: 'hall' }), mutes()]).toEqual([
    [200, undefined],
    [true, true, false],
  ]);
});

it('honours httpNodeAuth on every route', async () => {
  const pass = createRequire(import.meta.url)('bcryptjs').hashSync('secret', 4);
  const { red } = await run([{ path: '/mics', control: true }], { httpNodeAuth: { user: 'tech', pass } });
  for (const route of ['', '/events', '/updates', '/metrics', '/check', '/events.csv', '/past?key=1-1'])
    expect((await fetch(`${red.url}/mics${route}`)).status).toBe(401);
  expect((await fetch(`${red.url}/mics/command`, { method: 'POST' })).status).toBe(401);
  expect((await fetch(`${red.url}/mics`, { headers: { authorization: `Basic ${btoa('tech:secret')}` } })).status).toBe(
    200,
  );
});

it('sends only changes, asks for meters only where someone looks, and saves names as text', async () => {
  const { hall, chapel, red } = await run([{ path: '/mics' }]);
  const asked = [];
  chapel.onRequest((request) => asked.push(JSON.stringify(request)));
  const url = `${red.url}/mics`;
  const { tiles, levels, updates } = await boardStream(url, 'room=Hall&fits=40');
  hall.transmitter(1).setLevel(-10);
  await expect.poll(() => levels['1-1']).toBeGreaterThan(0);
  expect(asked.filter((each) => each.includes('level'))).toEqual([]);
  hall.set('/rx2/name', '=1+1');
  await expect.poll(() => tiles['1-2'].name).toBe('=1+1');
  hall.transmitter(2).pressMute();
  await expect.poll(() => updates).toContainEqual({ tiles: [{ key: '1-2', muted: true, live: false }] });
  expect(await (await fetch(`${url}/events.csv`)).text()).toMatch(/Hall.*'=1\+1"?,"?muted/);
  await boardStream(url, 'room=Chapel&fits=40');
  await expect.poll(() => asked.join()).toContain('level');
});
