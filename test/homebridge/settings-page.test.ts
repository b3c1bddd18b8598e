// The page's edits and its preview, held against what the platform then does.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { readSetup } from '../../homebridge/settings/bridges';
import { Draft } from '../../homebridge/settings/public/draft';
import { readBlocks } from '../../homebridge/settings/reading';
import { Survey } from '../../homebridge/settings/survey';
import { advertise } from '../../src/simulator';
import { settled, start, track } from '../support/clock';
import { startBridge } from '../support/platform';
import { folder } from '../support/real';
import { at, mutesOf } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const CHILD = { username: '0e:11:22:33:44:02' };
const known = (sim, more?) => at(sim, { serial: sim.serial, ...more });
const rack = (serial, name) => start('SLDW', { serial, name });
const announcing = async (...sims) => ({ discoverVia: track(await advertise(sims)).via, identifySwitches: 'none' });

/** `caches` are bridges, by the end of their file's name. */
async function openPage(saved, caches = {}) {
  const storage = folder();
  mkdirSync(join(storage, 'accessories'));
  for (const [suffix, bridge] of Object.entries(caches)) {
    await bridge.close();
    writeFileSync(join(storage, `accessories/cachedAccessories${suffix}`), bridge.cache);
  }
  const blocks = structuredClone(saved);
  const surveyed = await settled(new Survey().ask(readSetup(blocks, storage).bridges, [], () => {}));
  const read = () => readBlocks(JSON.parse(JSON.stringify(blocks)), surveyed, storage);
  return {
    blocks,
    read,
    card: (name) => read().cards.find((card) => card.name === name),
    draft: () => new Draft(blocks, read().options, 0),
    statuses: () => Object.fromEntries(read().cards.map(({ name, status }) => [name, status])),
    changes: () => read().bridges.flatMap(({ changes }) => changes.map(({ action, name }) => `${action} ${name}`)),
  };
}

it('adding one discovered device leaves discovery on', async () => {
  const block = await announcing(await rack('1', 'Hall'), await rack('2', 'Chapel'));
  const page = await openPage([block]);
  page.draft().add(page.card('Hall'));
  expect([page.blocks[0].discover, page.statuses()]).toEqual([true, { Chapel: 'toBeAdded', Hall: 'toBeAdded' }]);
  expect((await startBridge(page.blocks)).serials()).toEqual(['1-1', '2-1']);
});

it('a device that was discovered earlier is in HomeKit until discovery is written off, and the page says so first', async () => {
  const [hall, chapel] = [await rack('1', 'Hall'), await rack('2', 'Chapel')];
  const block = await announcing(hall, chapel);
  const bridge = await startBridge(block);
  const page = await openPage([{ ...block, devices: [known(hall)] }], { '': bridge });
  expect([page.statuses(), page.changes()]).toEqual([{ Chapel: 'inHomeKit', Hall: 'inHomeKit' }, []]);
  page.blocks[0].discover = false;
  expect([page.statuses().Chapel, page.changes()]).toEqual(['retired', ['retire Chapel']]);

  page.draft().setExcluded(0, page.read().bridges[0].changes[0].id, true);
  expect(page.changes()).toEqual(['remove Chapel']);
  expect((await bridge.start(page.blocks)).serials()).toEqual(['1-1']);
});

it.each(['devices', 'inventory'])(
  'a spare replaces a unit in the %s of its own block, and that can be undone',
  async (source) => {
    const [north, old, other] = [await rack('1', 'North'), await rack('2', 'Old'), await rack('3', 'Other')];
    const [spare, charger] = [await rack('4', 'Spare'), await start('CHG2N', { name: 'Charger' })];
    const common = await announcing(spare, charger);
    const entries = [known(old, { name: 'Lectern', room: 'South 1' }), known(other, { name: 'Desk', room: 'South 2' })];
    const inventory = join(folder(), 'south.csv');
    writeFileSync(inventory, [Object.keys(entries[0]), ...entries.map(Object.values)].join('\n'));
    const south = {
      ...common,
      _bridge: CHILD,
      roomAccessories: true,
      ...(source === 'devices' ? { devices: entries } : { inventory }),
    };
    const saved = [{ ...common, devices: [known(north)] }, south];
    const bridge = await startBridge(south);
    const [ids, scene] = [bridge.ids(), bridge.id('2-1')];
    await old.close();

    const page = await openPage(saved, { '.0E1122334402': bridge });
    const offered = page.read().cards.filter(({ predecessors }) => predecessors.some(({ isLikely }) => isLikely));
    expect(offered.map(({ name }) => name)).toEqual(['North', 'Spare']);
    const replace = () => page.draft().replace(page.card('Spare').predecessors[0], page.card('Spare'));
    replace();
    expect([page.blocks[0], page.changes()]).toEqual([saved[0], ['add North', 'handOver Lectern']]);
    expect(page.blocks[1].devices[0]).toEqual(known(spare, { name: 'Lectern', room: 'South 1', replaces: '2' }));

    page.draft().reverse(page.read().cards.find(({ reversal }) => reversal).reversal);
    expect(page.blocks[1]).toEqual({ ...(source === 'inventory' && { devices: [], exclude: [] }), ...south });
    replace();
    await bridge.start(page.blocks[1]);
    expect([bridge.ids(), await bridge.set(scene, false), mutesOf(spare)]).toEqual([ids, true, '1']);
    expect([await bridge.set('room-south 1', true), mutesOf(spare)]).toEqual([true, '0']);
  },
);

it.each([true, false])('a spare replaces a row without a serial, at its address: %s', async (isAtItsAddress) => {
  const old = await rack('1', 'Old');
  const inventory = join(folder(), 'site.csv');
  writeFileSync(inventory, `host,port,name,room\n127.0.0.1,${old.port},Rack,Hall`);
  const bridge = await startBridge({ inventory, roomAccessories: true });
  const [ids, scene] = [bridge.ids(), bridge.id('1-1')];
  await old.close();
  const spare = await start('SLDW', { serial: '2', name: 'Spare', port: isAtItsAddress ? old.port : undefined });
  const { discoverVia } = await announcing(spare);
  const page = await openPage([{ inventory, roomAccessories: true, discoverVia }], { '': bridge });
  page.draft().replace(page.card('Spare').predecessors[0], page.card('Spare'));
  expect(page.changes()).toEqual(['handOver Rack', 'handOver Rack Identify']);
  for (const days of [0, 8]) await bridge.start(page.blocks, { days });
  expect([bridge.ids(), await bridge.set(scene, false), mutesOf(spare)]).toEqual([ids, true, '1']);
  expect([await bridge.set('room-hall', true), await bridge.read('room-hall', 'attention')]).toEqual([true, 0]);
});

it('says what makes every room fail and what holds a retirement back, and can delete an entry that cannot be read', async () => {
  const [hall, chapel] = [
    known(await rack('1', 'Hall'), { room: 'Hall' }),
    known(await rack('2', 'Chapel'), { room: 'Hall' }),
  ];
  const block = { ...(await announcing()), roomAccessories: true };
  const bridge = await startBridge({ ...block, devices: [hall, chapel] });
  const page = await openPage([{ ...block, devices: [hall, { host: 'bad host!' }, { host: '127.0.0.1', port: 9 }] }], {
    '': bridge,
  });
  expect([page.statuses().Chapel, page.read().bridges[0].notices]).toEqual([
    'inHomeKit',
    [
      { kind: 'undecided', values: { count: '1' } },
      { kind: 'couldBeAnywhere', values: { devices: '127.0.0.1:9, bad host!' } },
    ],
  ]);
  for (const name of ['bad host!', '127.0.0.1:9']) page.draft().leaveOut(page.card(name));
  expect([page.blocks[0].devices, page.read().bridges[0].notices, page.changes()]).toEqual([
    [hall],
    [],
    ['retire Chapel'],
  ]);
});

it('a row that was added for the spare takes the place of the old one', async () => {
  const [old, spare] = [await rack('1', 'Old'), await rack('2', 'Spare')];
  const inventory = join(folder(), 'site.csv');
  writeFileSync(inventory, `host,port,serial,room\n127.0.0.1,${old.port},1,Hall\n127.0.0.1,${spare.port},2,Hall`);
  const block = { ...(await announcing()), inventory };
  const bridge = await startBridge(block);
  const scene = bridge.id('1-1');
  await old.close();
  const page = await openPage([block], { '': bridge });
  page.draft().replace(page.card('Old').missing, page.card('Spare'));
  expect(page.changes().sort()).toEqual(['handOver Old', 'retire Spare']);
  for (const days of [0, 8]) await bridge.start(page.blocks, { days });
  expect([bridge.ids(), await bridge.set(scene, false), mutesOf(spare)]).toEqual([[scene], true, '1']);
});

it('a new name and room keep the accessory, and are shown first', async () => {
  const block = {
    ...(await announcing(await start('SLDW', { serial: '1', values: { '/device/location': 'Store' } }))),
    roomAccessories: true,
  };
  const bridge = await startBridge(block);
  const ids = bridge.ids();
  const page = await openPage([block], { '': bridge });
  page.draft().relabel(page.card('SLDW'), { name: 'Lectern', room: 'Hall' });
  expect(page.changes()).toEqual(['move Store Microphones', 'move SLDW']);
  await bridge.start(page.blocks);
  expect([bridge.ids(), bridge.serials(), bridge.name('1-1')]).toEqual([ids, ['1-1', 'room-hall'], 'Lectern']);
});

it('a move to a child bridge is shown as the loss that it is', async () => {
  const block = await announcing(await rack('1', 'Hall'));
  const page = await openPage([{ ...block, _bridge: CHILD }], { '': await startBridge(block) });
  expect(page.changes()).toEqual(['add Hall', 'remove Hall']);
});

it('both languages have every text, with the same values in it, and one for each reason and remark of a plan', () => {
  const [english, german] = ['en-US', 'de'].map((language) =>
    JSON.parse(readFileSync(`locales/${language}/settings.json`, 'utf8')),
  );
  const shapeOf = (texts) => Object.entries(texts).map(([key, text]) => [key, text.match(/\{\w+\}/g)?.sort()]);
  expect(shapeOf(german)).toEqual(shapeOf(english));

  const types = readFileSync('homebridge/plan/types.ts', 'utf8');
  const wordsOf = (name) =>
    [...new RegExp(`type ${name} =(.*?);\\n\\n`, 's').exec(types)[1].matchAll(/'(\w+)'/g)].map(([, word]) => word);
  const reasons = [...wordsOf('RetireReason'), ...wordsOf('RemoveReason')].map((reason) => `reason.${reason}`);
  expect(Object.keys(english)).toEqual(
    expect.arrayContaining([...reasons, ...wordsOf('Remark').map((kind) => `notice.${kind}`)]),
  );
});
