import { readFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { readContext } from '../../homebridge/context';
import { start } from '../support/clock';
import { bridgeWith, startBridge } from '../support/platform';
import { at, mutesOf } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const RELEASE_1 = readFileSync('test/fixtures/cached-accessories-1.json', 'utf8');
const RELEASE_2 = readFileSync('test/fixtures/release-2/homebridge/cachedAccessories', 'utf8');

it.each([
  [1, RELEASE_1],
  [2, RELEASE_2],
])('a context of version %i is migrated with all that it holds', (_, cache) => {
  for (const { context } of JSON.parse(cache)) {
    expect(readContext(structuredClone(context))).toMatchObject({ ...context, version: 3, plainName: context.name });
  }
});

it('a replacement that version 2 has carried out counts as done', () => {
  const [{ context }] = JSON.parse(RELEASE_2).filter((each) => each.context.serial === '1050000100');
  expect(readContext({ ...context, replaced: '7' }).origin).toEqual({
    key: '127.0.0.1:4591',
    name: 'Chapel',
    room: 'Chapel',
    replaces: '7',
  });
});

it.each([{ version: 4 }, { members: [{}] }, { room: 7 }, { lowBatteries: null }])(
  'a room’s context with %j is not read',
  (damage) => {
    const context = {
      version: 3,
      kind: 'room',
      name: 'Hall Microphones',
      room: 'Hall',
      hasMute: true,
      members: [],
      lowBatteries: [],
    };
    expect([readContext({ ...context }), readContext({ ...context, ...damage })]).toEqual([context, undefined]);
  },
);

it('a unit that is replaced at the very upgrade hands its accessories of version 2 over', async () => {
  const spare = await start('SLDW', { serial: '9' });
  const bridge = await bridgeWith(RELEASE_2).start({
    devices: [at(spare, { serial: '9', name: 'Chapel', room: 'Chapel' })],
  });
  const cached = JSON.parse(RELEASE_2);
  expect(bridge.ids()).toEqual(cached.map(({ UUID }) => UUID).sort());
  expect(bridge.id('9-1')).toBe(cached.find(({ displayName }) => displayName === 'Chapel').UUID);
});

it('where version 2 gave one entry the accessories of two units, both stay and work', async () => {
  const old = await start('SLDW', { serial: '1' });
  const config = (more?) => ({ devices: [at(old, { name: 'Hall', ...more })], identifySwitches: 'none' });
  const first = await startBridge(config());
  await old.close();
  const spare = await start('SLDW', { serial: '2', port: old.port });
  await first.start(config());
  const ids = first.ids();
  await first.close();

  const bridge = bridgeWith(first.cache.replaceAll('"version":3', '"version":2').replace(',"isStandIn":true', ''));
  await bridge.start(config({ serial: '2' }));
  await bridge.start(config({ serial: '2' }), { days: 30 });
  expect([bridge.ids(), await bridge.set(ids[0], false), mutesOf(spare)]).toEqual([ids, true, '1']);
  expect([await bridge.set(ids[1], true), mutesOf(spare)]).toEqual([true, '0']);
});

it('units that had traded addresses under version 2 stay in their rooms', async () => {
  const [a, b] = [await start('SLDW', { serial: '1' }), await start('SLDW', { serial: '2' })];
  const config = { devices: [at(a, { room: 'Hall' }), at(b, { room: 'Chapel' })], identifySwitches: 'none' };
  const first = await startBridge(config);
  await Promise.all([first.close(), a.close(), b.close()]);
  const moved = await start('SLDW', { serial: '1', port: b.port });
  await start('SLDW', { serial: '2', port: a.port });
  const cached = JSON.parse(first.cache);
  for (const { context } of cached) {
    const [port, room] = context.serial === '1' ? [b.port, 'Chapel'] : [a.port, 'Hall'];
    Object.assign(context, { version: 2, port, room, origin: { key: context.origin.key } });
  }
  const bridge = await bridgeWith(JSON.stringify(cached)).start({ ...config, roomAccessories: true });
  expect([await bridge.set('room-hall', false), mutesOf(moved), await bridge.read('1-1')]).toEqual([true, '1', 0]);
});
