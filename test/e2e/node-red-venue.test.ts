import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { venueOf } from '../support/board';
import { flow, startNodeRed } from '../support/node-red';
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
