import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { venueOf } from '../support/board';
import { device, flow, startNodeRed } from '../support/node-red';
import { closedPort, start } from '../support/real';

const mutes = (...sims) => sims.map((sim) => sim.transmitter().muted);
const node = (id, type, fields?) => ({ id, type: `ssc-${type}`, venue: 'v', ...fields });

it('a room is muted although one of its devices is off, and a target never widens', async () => {
  const [hall, chapel] = [await start('SLDW'), await start('EWDX2CH')];
  const dead = { host: '127.0.0.1', port: await closedPort() };
  const red = await startNodeRed(
    flow(
      venueOf('v', [
        [hall, 'Hall'],
        [dead, 'Hall', { name: 'Spare' }],
        [chapel, 'Chapel'],
      ]),
      node('hall', 'control', { room: 'hall', action: 'mute' }),
      node('any', 'control'),
    ),
  );
  expect(await red.ask('hall')).toMatchObject({
    payload: [{ room: 'Hall', muted: true }],
    failed: [{ device: 'Spare', room: 'Hall', code: 'timeout' }],
  });
  expect((await red.refusal('hall', { target: { room: 'Chapel' } })).message).toMatch(/Chapel/i);
  expect((await red.refusal('any', { payload: 'mute', target: { rooom: 'Chapel' } })).message).toContain('rooom');
  expect(mutes(hall, chapel)).toEqual([true, false]);
  await red.ask('any', { payload: 'mute', target: { room: 'Chapel' } });
  expect(mutes(hall, chapel)).toEqual([true, true]);
});

it('a switch drives a mute only where the node says which way', async () => {
  const hall = await start('SLDW');
  const red = await startNodeRed(
    flow(
      venueOf('v', [[hall, 'Hall']]),
      node('mute', 'control', { action: 'mute-while-on' }),
      node('talk', 'control', { action: 'unmute-while-on' }),
      node('bare', 'control'),
    ),
  );
  for (const [id, payload, muted] of [
    ['mute', true, true],
    ['mute', 'off', false],
    ['talk', 0, true],
    ['talk', 'ON', false],
  ])
    expect((await red.ask(id, { payload })).payload).toMatchObject([{ muted }]);
  expect((await red.refusal('bare', { payload: true })).message).toContain('mute while the payload is on');
  expect((await red.refusal('talk', { payload: '' })).message).toContain('neither on nor off');
});

it('a venue remembers its units, and a check names one that is off after a deploy', async () => {
  const hall = await start('SLDW', { serial: '7', name: 'Stage' });
  const nodes = flow(venueOf('v', [[hall, 'Hall']]), node('check', 'check'));
  const red = await startNodeRed(nodes);
  expect((await red.ask('check')).payload).toMatchObject({ ready: true, problems: [] });
  hall.switchOff();
  await red.deploy(nodes);
  await expect.poll(() => red.program.output.match(/Started flows/g)).toHaveLength(2);
  await expect.poll(() => existsSync(join(red.userDir, 'ssc-venues/v.json'))).toBe(true);
  expect((await red.ask('check')).payload).toMatchObject({
    ready: false,
    problems: [{ problem: 'offline', state: { serial: '7', room: 'Hall' } }],
  });
});

it('settings go from one unit to its spare, and a restore to two is refused', async () => {
  const [old, spare] = [
    await start('SLDW2CH', { serial: '1', values: { '/rx1/name': 'Lectern' } }),
    await start('SLDW2CH', { serial: '2' }),
  ];
  const red = await startNodeRed(
    flow(
      venueOf('v', [
        [old, 'Hall'],
        [spare, 'Store'],
      ]),
      node('save', 'settings', { room: 'Hall' }),
      node('diff', 'settings', { room: 'Store', action: 'compare', names: true }),
      node('put', 'settings', { action: 'restore' }),
    ),
  );
  const { payload, ssc } = await red.ask('save');
  expect(ssc).toMatchObject({ serial: '1', room: 'Hall' });
  expect((await red.ask('diff', { payload: JSON.stringify(payload) })).payload).toContainEqual(
    expect.objectContaining({ address: '/rx1/name' }),
  );
  expect((await red.refusal('put', { payload })).message).toContain('exactly one device');
  await red.ask('put', { payload, target: { serial: '2' } });
  expect(spare.get('/rx1/name')).toBe('Lectern');
});

it('get, set and subscribe give one message for each device of a room that has the address', async () => {
  const sims = [
    await start('SLDW', { serial: '1' }),
    await start('SLDW2CH', { serial: '2' }),
    await start('CHG2N'),
    await start('SLDW'),
  ];
  const fields = { room: 'Hall', address: '/rx1/mute_state' };
  const red = await startNodeRed(
    flow(
      venueOf(
        'v',
        sims.map((sim, i) => [sim, i < 3 ? 'Hall' : 'Chapel']),
      ),
      node('get', 'get', fields),
      node('set', 'set', fields),
      node('watch', 'subscribe', { ...fields, initial: false }),
    ),
  );
  const heard = (id) =>
    red
      .heard(`${id}.out`)
      .map(({ payload, ssc }) => [ssc.serial, ssc.room, ssc.channel, payload])
      .sort();
  const both = (value) => ['1', '2'].map((serial) => [serial, 'Hall', 1, value]);
  red.send('get');
  await expect.poll(() => heard('get')).toEqual(both(false));
  red.send('set', { payload: true });
  await expect.poll(() => heard('set')).toEqual(both(true));
  expect([mutes(sims[0], sims[1], sims[3]), red.heard('errors')]).toEqual([[true, true, false], []]);
  sims[1].transmitter().pressMute();
  await expect.poll(() => heard('watch')).toContainEqual(['2', 'Hall', 1, false]);
});

it('a control node works behind a dynamic Link Call, and refuses any other text as a target', async () => {
  const hall = await start('SLDW');
  const place = { z: 'tab', x: 0, y: 0 };
  const red = await startNodeRed([
    ...flow(venueOf('v', [[hall, 'Hall']]), {
      id: 'call',
      type: 'link call',
      linkType: 'dynamic',
      links: [],
      timeout: '10',
    }),
    { ...place, id: 'in', type: 'link in', name: 'Mute', links: [], wires: [['mute']] },
    { ...place, ...node('mute', 'control', { action: 'mute' }), wires: [['back']] },
    { ...place, id: 'back', type: 'link out', mode: 'return', wires: [] },
  ]);
  expect([(await red.refusal('mute', { target: 'Hall' })).message, mutes(hall)]).toEqual([
    expect.stringContaining('Hall'),
    [false],
  ]);
  expect((await red.ask('call', { target: 'Mute' })).payload).toMatchObject([{ muted: true }]);
});

it('a device that is deleted in a partial deploy is `removed`', async () => {
  const [a, b] = [device('a', await start('SLDW', { serial: '1' })), device('b', await start('SLDW', { serial: '2' }))];
  const trigger = { id: 't', type: 'ssc-trigger', allDevices: true, events: ['live', 'removed'] };
  const red = await startNodeRed(flow(a, b, trigger));
  await expect.poll(() => red.payloads('t')).toHaveLength(2);
  await red.deploy(flow(a, trigger), 'nodes');
  await expect
    .poll(() => red.heard('t.out').slice(2))
    .toContainEqual(expect.objectContaining({ topic: 'removed', payload: expect.objectContaining({ serial: '2' }) }));
});
