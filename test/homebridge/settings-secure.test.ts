// The settings page's server, with devices that take a password.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { Draft } from '../../homebridge/settings/public/draft';
import { advertise } from '../../src/simulator';
import { pass, settled, start, track } from '../support/clock';
import { bridgeWith } from '../support/platform';
import { folder } from '../support/real';
import { at, mutesOf } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));
vi.mock('node:net', () => import('../support/memory-net'));

const password = 'Right-one-1';
const hall = { name: 'Rack', room: 'Hall' };
const receiver = (serial, more?) => start('EWDX2CHS', { serial, password, ...more });
const startBridge = (block) => bridgeWith('[]', { hasOwnProcess: true }).start(block);
const announcing = async (...sims) => ({ discoverVia: track(await advertise(sims)).via });

async function openPage(block, bridge?) {
  const storage = folder();
  const saved = { platform: 'SennheiserSSC', discoverVia: '127.0.0.1:9', identifySwitches: 'none', ...block };
  mkdirSync(join(storage, 'accessories'));
  await bridge?.close();
  writeFileSync(join(storage, 'accessories/cachedAccessories'), bridge?.cache ?? '[]');
  writeFileSync(join(storage, 'config.json'), JSON.stringify({ platforms: [saved] }));
  return openPageOn(storage, saved);
}

/** In a process of its own. */
async function openPageOn(storage, saved) {
  vi.resetModules();
  const { Requests } = await import('../../homebridge/settings/requests');
  const requests = track(new Requests(storage, join(storage, 'config.json')));
  const blocks = [structuredClone(saved)];
  const read = () => {
    const reading = requests.read(blocks);
    expect(JSON.stringify(reading)).not.toMatch(/-one-\d/);
    return reading;
  };
  const card = (name) => read().cards.find((each) => each.name === name || each.serial === name);
  const page = {
    block: blocks[0],
    reopen: () => pass(10).then(() => openPageOn(storage, saved)),
    save: () =>
      writeFileSync(join(storage, 'config.json'), JSON.stringify({ platforms: [Object.assign(saved, blocks[0])] })),
    card,
    state: (name) => card(name).access.state,
    draft: () => new Draft(blocks, read().options, 0),
    changes: () => read().bridges[0].changes.map(({ action }) => action),
    search: () => settled(requests.search({ blocks }, () => {})),
    test: (name, isTyped = false) => settled(requests.test({ blocks, source: card(name).source, isTyped })),
    identify: (name) => settled(requests.identify(card(name))),
  };
  await page.search();
  return page;
}

it('a wrong password that is saved is sent once, and once more for each press of Test', async () => {
  const rx = await receiver('1');
  const shares = [at(rx, { ...hall, channels: '1' }), at(rx, { room: 'Chapel', channels: '2' })];
  const page = await openPage({ password: 'Wrong-one-1', devices: shares });
  await page.search();
  expect([page.state('Rack').kind, rx.passwordsSeen]).toEqual(['refused', 1]);
  await page.test('Rack');
  await pass(10_000);
  expect([page.state('Rack').kind, rx.passwordsSeen]).toEqual(['refused', 2]);

  page.draft().setAccess(page.card('Rack').access, { password });
  await page.search();
  expect([page.state('Rack').kind, rx.passwordsSeen]).toEqual(['untested', 2]);
  await page.test('Rack', true);
  await page.identify('Rack');
  expect([page.state('Rack').kind, page.changes(), rx.get('/api/device/identification/visual')]).toEqual([
    'accepted',
    ['add', 'add'],
    true,
  ]);
});

it('a refused password is not sent when the page is opened again, until it is tested or another is saved', async () => {
  const [rx, other] = [await receiver('1'), await receiver('2')];
  let page = await openPage({ password: 'Wrong-one-1', devices: [at(rx, hall), at(other, { name: 'Other' })] });
  page = await (await page.reopen()).reopen();
  expect([page.state('Rack').kind, rx.passwordsSeen, other.passwordsSeen]).toEqual(['refused', 1, 1]);

  rx.password = 'Wrong-one-1';
  await page.test('Rack');
  page = await page.reopen();
  expect([page.state('Rack').kind, page.state('Other').kind, other.passwordsSeen]).toEqual(['accepted', 'refused', 1]);

  page.block.password = password;
  page.save();
  expect((await page.reopen()).state('Other').kind).toBe('accepted');
});

it('a device that is left out gets no password', async () => {
  const rx = await receiver('1');
  const page = await openPage({ password, devices: [at(rx, { serial: '1' })], exclude: ['1'] });
  expect([page.card('1').status, rx.passwordsSeen]).toEqual(['excluded', 0]);
});

it('a stored password goes to no host that is only in the page, and a typed one only to the device that is tested', async () => {
  const [saved, typed, found, row] = [
    await receiver('1'),
    await receiver('2'),
    await receiver('3'),
    await receiver('4'),
  ];
  const page = await openPage({ password, devices: [at(saved, hall)], ...(await announcing(found)) });
  expect([page.state('Rack').kind, page.state('3').kind, page.card('3').status]).toEqual([
    'accepted',
    'unlisted',
    'notListed',
  ]);

  page.draft().add(page.card('3'));
  Object.assign(page.block.devices[0], at(typed));
  page.block.inventory = join(folder(), 'site.csv');
  writeFileSync(page.block.inventory, `host,port\n${row.host},${row.port}`);
  await page.search();
  for (const serial of ['2', '3', '4']) {
    expect([page.state(serial).kind, await page.test(serial)]).toEqual(['untested', { isWithheld: true }]);
    await expect(page.identify(serial)).rejects.toThrow('needs a password');
  }
  await page.test('3', true);
  await page.search();
  expect([typed.passwordsSeen, row.passwordsSeen, page.state('3').kind]).toEqual([0, 0, 'accepted']);
  expect(page.block.devices[1]).toEqual(at(found, { serial: '3' }));
});

it('the certificate in the cache counts, until the new one is accepted and tested', async () => {
  const rx = await receiver('1');
  const block = { password, devices: [at(rx, hall)], identifySwitches: 'none' };
  const bridge = await startBridge(block);
  await bridge.close();
  const [expected, seen] = [rx.fingerprint, rx.passwordsSeen];
  rx.renewCertificate();
  const page = await openPage(block, bridge);
  await page.test('Rack');
  expect(page.state('Rack')).toEqual({ kind: 'certificate', expected, found: rx.fingerprint });
  page.draft().setAccess(page.card('Rack').access, { fingerprint: rx.fingerprint });
  await page.search();
  expect([rx.passwordsSeen, page.changes(), page.card('Rack').missing]).toEqual([seen, [], undefined]);
  await page.test('Rack');
  expect(page.state('Rack').kind).toBe('accepted');

  delete page.block.devices[0].fingerprint;
  await page.search();
  expect(page.state('Rack').kind).toBe('certificate');
});

it.each([
  ['switched', 'EWDX2CH'],
  ['moved', 'EWDX2CHS'],
])('a receiver that has %s is offered its new host, and keeps its accessories', async (kind, model) => {
  const before = await start(model, { serial: '1', ...(kind === 'moved' && { password }) });
  const block = { password, devices: [at(before)], identifySwitches: 'none' };
  const bridge = await startBridge(block);
  const ids = bridge.ids();
  await before.close();
  await bridge.close();
  const rx = await receiver('1');
  const page = await openPage({ ...block, ...(await announcing(rx)) }, bridge);
  const host = `${rx.host}:${rx.port}`;
  expect(page.state('1')).toEqual({ kind, host });
  page.draft().setAccess(page.card('1').access, { host, port: undefined });
  expect([page.state('1').kind, page.changes(), rx.passwordsSeen]).toEqual(['untested', [], 0]);
  await bridge.start(page.block);
  expect([bridge.ids(), await bridge.set('1-1', false)]).toEqual([ids, true]);
});

it('a spare brings its own password to the place that it takes, and the old certificate goes', async () => {
  const [old, spare] = [await receiver('1'), await receiver('2', { password: 'Spare-one-2' })];
  const devices = [at(old, { ...hall, password, fingerprint: old.fingerprint })];
  const block = { devices, identifySwitches: 'none', ...(await announcing(spare)) };
  const bridge = await startBridge(block);
  const scene = bridge.id('1-1');
  await old.close();
  const page = await openPage(block, bridge);
  page.draft().add(page.card('2'));
  expect(page.state('2').kind).toBe('needs-password');
  page.draft().setAccess(page.card('2').access, { password: 'Spare-one-2' });
  await page.test('2', true);
  page.draft().replace(page.card('2').predecessors[0], page.card('2'));
  expect(page.changes()).toEqual(['handOver', 'handOver']);
  await bridge.start(page.block);
  expect([await bridge.set(scene, false), mutesOf(spare), spare.passwordsRefused]).toEqual([true, '10', 0]);
});

it('an entry that is deleted in the page is shown as retired, though its device has answered', async () => {
  const rx = await receiver('1');
  const block = {
    password,
    devices: [at(rx, hall)],
    discover: true,
    identifySwitches: 'none',
    ...(await announcing(rx)),
  };
  const page = await openPage(block, await startBridge(block));
  page.block.devices = [];
  expect([page.state('Rack').kind, page.changes()]).toEqual(['unlisted', ['retire', 'retire']]);
});
