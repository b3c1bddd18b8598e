import { get } from 'node:http';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { boardStream, command } from '../support/board';
import { hostOf, running, ssc } from '../support/cli';
import { device, flow, startNodeRed } from '../support/node-red';
import { folder, start } from '../support/real';

const read = async (url) => (await fetch(url)).json();
const eventsOf = async (url, key) => (await read(`${url}/past?key=${key}`)).events.map(([, event]) => event);

const served = (...sims) => servedWith([], ...sims);

async function servedWith(flags, ...sims) {
  const program = running('board', ...sims.map(hostOf), '--port', '0', '--control', '--json', ...flags);
  await program.printed(/\n/);
  const url = JSON.parse(program.output).url.replace(/\/$/, '');
  const stream = await boardStream(url);
  await expect.poll(() => sims.every(({ serial }) => stream.tiles[`${serial}-1`]?.battery === 80)).toBe(true);
  return { url, program, ...stream };
}

const rack = (serial, room, more?) =>
  start('SLDW', { serial, name: `Rack ${serial}`, values: { '/device/location': room }, ...more });

it('keeps the lowest reading of each minute, and the events of each microphone and room', async () => {
  const [hall, chapel] = [await rack('1', 'Hall'), await rack('2', 'Chapel')];
  const { url, tiles } = await served(hall, chapel);
  for (const level of [50, 70]) {
    hall.transmitter().setBattery(level);
    await expect.poll(() => tiles['1-1'].battery).toBe(level);
  }
  for (const sim of [hall, chapel]) sim.transmitter().pressMute();
  await expect.poll(() => [tiles['1-1'].muted, tiles['2-1'].muted]).toEqual([true, true]);

  const { battery, rf, events } = await read(`${url}/past?key=1-1`);
  const known = (series) => series.filter((value) => value !== null);
  expect([battery.length, battery[0], Math.min(...known(battery)), known(rf).at(-1), events]).toEqual([
    720,
    null,
    50,
    90,
    [[expect.any(Number), 'muted']],
  ]);
  const rows = async (query) =>
    (await (await fetch(`${url}/events.csv?${query}`)).text())
      .replace(/^[\d-]+T[\d:.]+Z/gm, 'TIME')
      .trim()
      .split('\n');
  const header = 'time,room,device,serial,channel,bay,name,event';
  expect(await rows('key=1-1')).toEqual([header, 'TIME,Hall,Rack 1,1,1,,Rack 1,muted']);
  expect(await rows('room=chapel')).toEqual([header, 'TIME,Chapel,Rack 2,2,1,,Rack 2,muted']);
  expect(await read(`${url}/past?key=9-1`)).toEqual({ error: 'This microphone is not on the board. Reload the page.' });
});

it('checks and mutes one room, also one with a star in its name and the devices that have none', async () => {
  const sims = [await rack('1', 'Hall'), await rack('2', 'H*'), await rack('3', '')];
  sims[0].transmitter().setHealth(50, 400);
  const { url } = await served(...sims);
  expect(
    await Promise.all(
      ['', '?room=hall', '?room=H*'].map(async (query) => (await read(`${url}/check${query}`)).text.split('\n')[0]),
    ),
  ).toEqual([
    'Not ready: 1 problem. 3 microphones checked.',
    'Not ready: 1 problem. 1 microphone checked.',
    'All ready: 1 microphone checked.',
  ]);
  expect(await read(`${url}/check?room=Nave`)).toEqual({
    error: 'This board has no devices there. Choose a room that it shows, or add devices to its venue.',
  });
  const mutes = () => sims.map((sim) => sim.transmitter().muted);
  await command(url, { action: 'mute', room: 'H*' });
  expect(mutes()).toEqual([false, true, false]);
  await command(url, { action: 'mute', room: '-' });
  expect(mutes()).toEqual([false, true, true]);
});

it('says why it refuses a request, or why a command has failed', async () => {
  const sim = await rack('1', 'Hall', { quirks: { stubborn: ['/rx1/mute_state'] } });
  const { url } = await served(sim);
  const identify = { action: 'identify', key: '1-1' };
  for (const [body, headers, outcome] of [
    [
      { action: 'toggle', key: '1-1' },
      {},
      [400, 'The board can mute, unmute and identify, and nothing else. Send one of these.'],
    ],
    [
      { action: 'mute', key: '1-device' },
      {},
      [400, 'This can only be seen from here. Choose a microphone or a bay of this building.'],
    ],
    [{ ...identify, more: 'x'.repeat(2000) }, {}, [400, 'The command is too long. Send at most 2000 bytes.']],
    [undefined, {}, [400, 'The command is not JSON. Send an object with "action" and "key".']],
    [identify, { origin: 'http://localhost:1' }, [403, 'Commands are taken only from the board itself.']],
    [identify, { origin: 'https://mics.example', 'x-forwarded-host': 'mics.example' }, [200, undefined]],
    [identify, { 'sec-fetch-site': 'same-origin' }, [200, undefined]],
    [{ action: 'mute', key: '1-1' }, {}, [200, expect.stringMatching(/^Rack 1 .*The device left channel 1 unmuted/)]],
  ])
    expect(await command(url, body, headers)).toEqual(outcome);

  const statusOf = (path, headers?) =>
    new Promise((resolve) => get(url + path, { headers }, (response) => resolve(response.resume().statusCode)));
  expect([await statusOf('/nope'), await statusOf('/', { host: 'mics.example' })]).toEqual([404, 403]);
  expect((await fetch(url)).headers.get('content-security-policy')).toMatch(
    /^default-src 'none'; .*frame-ancestors 'self'$/,
  );
  expect(await ssc('board', hostOf(sim), '--port', new URL(url).port)).toMatchObject({
    status: 1,
    err: expect.stringMatching(
      /^ssc: The board cannot be served: .*EADDRINUSE.*\. Choose another --port or --listen\.\n$/,
    ),
  });
});

it('shows the states of another building, with their events, until they are removed', async () => {
  const red = await startNodeRed(flow({ id: 'board', type: 'ssc-board', room: 'Annex*', control: true }));
  const url = `${red.url}/mics`;
  const { tiles } = await boardStream(url);
  const state = {
    kind: 'microphone',
    serial: '9',
    channel: 1,
    device: 'Rack',
    room: 'Annex 1',
    online: true,
    linked: true,
    muted: false,
    rf: 90,
    bridge: 'annex',
  };
  const show = (payload, topic?) => red.send('board', { topic, payload });

  show('');
  show([
    { ...state, serial: '8', room: 'Hall' },
    { ...state, battery: 101, name: 7, warnings: ['Hot', 7] },
  ]);
  await expect.poll(() => Object.keys(tiles)).toEqual(['9-1']);
  expect(tiles['9-1']).toEqual({
    ...state,
    bridge: undefined,
    building: 'annex',
    key: '9-1',
    remote: true,
    poorRf: false,
    standby: false,
    live: true,
    attention: ['warning'],
    warnings: ['Hot'],
  });
  expect(await command(url, { action: 'mute', key: '9-1' })).toEqual([
    400,
    'This can only be seen from here. Choose a microphone or a bay of this building.',
  ]);

  show(JSON.stringify({ ...state, muted: true, rf: 10 }));
  await expect.poll(() => tiles['9-1']).toMatchObject({ muted: true, attention: ['radio'] });
  show('offline', 'annex');
  await expect.poll(() => tiles['9-1']).toMatchObject({ online: false, muted: null, room: 'Annex 1' });
  show('online', 'annex');
  await expect.poll(() => tiles['9-1']).toMatchObject({ online: true, muted: true });
  expect(await eventsOf(url, '9-1')).toEqual(['muted', 'rf-poor']);

  expect(red.heard('errors')).toEqual([]);
  expect((await red.refusal('board', { payload: 'hello' })).message).toContain(
    '"hello" is not a state. Send what a trigger gives for "state".',
  );
  show({ kind: 'bay', bay: 2, device: 'Charger', room: 'Annex 2', online: true });
  show({ kind: 'device', serial: '9', room: 'Annex 1' }, 'removed');
  await expect.poll(() => Object.keys(tiles)).toEqual(['Charger-2']);
});

it('follows its own devices as they first answer and as they are deleted, and lets no other building speak for them', async () => {
  const [a, b] = [await start('SLDW', { serial: '1' }), await start('SLDW', { serial: '2' })];
  b.switchOff();
  const nodes = [device('b', b, { name: 'Late' }), { id: 'board', type: 'ssc-board', allDevices: true }];
  const red = await startNodeRed(flow(device('a', a), ...nodes));
  const { tiles } = await boardStream(`${red.url}/mics`);
  const keys = () => Object.keys(tiles).sort();
  await expect.poll(keys).toEqual(['1-1', '1-device', 'Late-device']);
  b.switchOn();
  await expect.poll(keys).toEqual(['1-1', '1-device', '2-1', '2-device']);

  const state = { kind: 'microphone', channel: 1, online: true, muted: true };
  red.send('board', { payload: ['1', '9'].map((serial) => ({ ...state, serial })) });
  await expect.poll(keys).toContain('9-1');
  expect(tiles['1-1']).not.toMatchObject({ muted: true });
  await red.deploy(flow(...nodes), 'nodes');
  await expect.poll(keys).toEqual(['2-1', '2-device', '9-1']);
});

it('refuses a command that is late, and an unmute that a mute has overtaken', async () => {
  const sim = await rack('1', 'Hall');
  const { url } = await served(sim);
  const serverTime = async () => (await read(`${url}/updates`)).time;
  const send = (action, time) => command(url, { action, key: '1-1', time });
  const time = await serverTime();
  expect(await command(url, { action: 'mute', room: 'Hall', time })).toEqual([200, undefined]);
  expect(await send('unmute', time - 1)).toEqual([400, expect.stringContaining('was not carried out')]);
  for (const wrong of [time - 7000, time + 60_000, 'now', null])
    expect(await send('unmute', wrong)).toEqual([400, expect.stringContaining('too late')]);
  expect(sim.transmitter().muted).toBe(true);
  expect([await send('unmute', await serverTime()), sim.transmitter().muted]).toEqual([[200, undefined], false]);
});

it('gives a page that polls what has changed, and everything after an answer that it has missed', async () => {
  const sim = await rack('1', 'Hall');
  const { url, tiles } = await served(sim);
  const first = await read(`${url}/updates`);
  sim.transmitter().pressMute();
  await expect.poll(() => tiles['1-1'].muted).toBe(true);
  const poll = () => read(`${url}/updates?next=${first.next}`);
  expect((await poll()).tiles).toEqual([{ key: '1-1', muted: true, live: false }]);
  const again = await poll();
  expect([again.hello, again.tiles.length]).toEqual([{ control: true }, 2]);
});

it('keeps its history over a deploy and a restart, and notes a standing alarm once', async () => {
  const sim = await rack('1', 'Hall');
  const nodes = flow(device('d', sim), { id: 'board', type: 'ssc-board', device: 'd' });
  const red = await startNodeRed(nodes);
  const events = ({ url }) => eventsOf(`${url}/mics`, '1-1').catch(() => []);
  async function hasJudged({ url }) {
    const { tiles } = await boardStream(`${url}/mics`);
    await expect.poll(() => tiles['1-1']?.lowBattery).toBe(true);
  }
  sim.transmitter().setBattery(9);
  await hasJudged(red);
  await red.deploy(nodes);
  await expect.poll(() => events(red)).toEqual(['battery-low']);
  await hasJudged(red);
  sim.transmitter().pressMute();
  await expect.poll(() => events(red)).toEqual(['battery-low', 'muted']);
  await red.program.stop();
  const restarted = await startNodeRed(nodes, { userDir: red.userDir });
  await hasJudged(restarted);
  expect(await events(restarted)).toEqual(['battery-low', 'muted']);
});

it('keeps the history of the command in the file that is named', async () => {
  const sim = await rack('1', 'Hall');
  const file = join(folder(), 'history.json');
  const first = await servedWith(['--history', file], sim);
  sim.transmitter().pressMute();
  await expect.poll(() => eventsOf(first.url, '1-1')).toEqual(['muted']);
  await first.program.stop();
  expect(await eventsOf((await servedWith(['--history', file], sim)).url, '1-1')).toEqual(['muted']);
});
