// What users imported from the first release, unchanged. These fixtures stay for good.
import { once } from 'node:events';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createServer } from 'node:net';
import { Aedes } from 'aedes';
import { expect, it, onTestFinished } from 'vitest';
import { released as example } from '../support/examples';
import { startHomebridge } from '../support/homebridge';
import { startNodeRed } from '../support/node-red';
import { closing, folder, start } from '../support/real';

async function run(name, ports?) {
  const [hall, foyer] = [await start('SLDW4CH', { serial: '1' }), await start('CHG4N', { serial: '2' })];
  const nodes = example(name, { Hall: hall.port, Foyer: foyer.port, ...ports });
  const red = await startNodeRed(nodes);
  const press = (label) => red.send(nodes.find((node) => node.type === 'inject' && node.name === label).id);
  const shows = (probe, payloads) =>
    expect.poll(() => red.heard(probe).map(({ payload }) => payload)).toEqual(payloads);
  return { hall, foyer, red, press, shows };
}

it('low-battery alert', async () => {
  const { hall, shows } = await run('Low-battery alert');
  hall.transmitter(1).switchOff();
  hall.transmitter(2).setBattery(18);
  await shows('Alert', ['rx2 (Hall) is down to 18 %']);
});

it('on-air light', async () => {
  const { press, shows } = await run('On-air light');
  await shows('On-air light', [true]);
  press('Mute');
  await shows('On-air light', [true, false]);
  press('Ask');
  await shows('Muted?', [true]);
});

it('mute the whole venue', async () => {
  const { hall, press } = await run('Mute the whole venue');
  press('Mute');
  await expect.poll(() => [1, 2, 3, 4].map((n) => hall.transmitter(n).muted)).toEqual([true, true, true, true]);
});

it('not back in the charger', async () => {
  const { hall, foyer, press, shows } = await run('Not back in the charger');
  hall.transmitter(1).dock(foyer, 3);
  hall.transmitter(2).dock(foyer, 1);
  hall.transmitter(3).switchOff();
  press('19:00');
  await shows('Reminder', ['Not in a charger: rx3 (Hall), rx4 (Hall)']);
});

it('device offline', async () => {
  const { hall, shows } = await run('Device offline');
  hall.switchOff();
  await shows('Alert', ['Hall is offline']);
  hall.switchOn();
  await shows('Alert', ['Hall is offline', 'Hall is online']);
});

it('MQTT bridge', async () => {
  const broker = closing(await Aedes.createBroker());
  const server = createServer(broker.handle).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const latest = {};
  broker.on('publish', ({ topic, payload }) => (latest[topic] = String(payload)));
  const publish = (topic, payload, retain = false) =>
    new Promise((resolve) => broker.publish({ topic, payload, retain }, resolve));
  await publish('speechline/1/4/set', 'mute', true);
  const subscribed = once(broker, 'subscribe');
  const { hall } = await run('MQTT bridge', { Broker: server.address().port });
  await subscribed;
  await expect.poll(() => latest['speechline/1/1']).toContain('"battery":80');
  await publish('speechline/1/2/set', 'mute');
  await expect.poll(() => latest['speechline/1/2']).toContain('"muted":true');
  await publish('speechline/all/all/set', 'standby');
  await expect.poll(() => latest['speechline/error']).toContain('out of service');
  expect([1, 2, 3, 4].map((n) => hall.transmitter(n).muted)).toEqual([false, true, false, false]);
});

it('mic board, with probes in place of the dashboard', async () => {
  const [hall, foyer] = [await start('SLDW2CH', { serial: '1' }), await start('CHG2N')];
  const nodes = example('Mic board', { Hall: hall.port, Foyer: foyer.port })
    .filter(({ type, wires }) => wires || !type.startsWith('ui-'))
    .map((node) => (node.type.startsWith('ui-') ? { ...node, type: 'probe' } : node));
  const red = await startNodeRed(nodes);
  await expect
    .poll(() => red.heard(nodes.find(({ name }) => name === 'Board').id).at(-1)?.payload)
    .toMatchObject([{ channel: 1, rf: 90 }, { channel: 2 }, { bay: 1 }, { bay: 2 }]);
  red.send(nodes.find(({ type }) => type === 'ssc-control').id, {
    payload: 'mute',
    target: { serial: '1', channel: 2 },
  });
  await expect.poll(() => [1, 2].map((n) => hall.transmitter(n).muted)).toEqual([false, true]);
});

it('a Homebridge config with its cached accessories', async () => {
  const sims = [await start('SLDW', { serial: '1' }), await start('CHG2N', { serial: '2', name: 'Foyer' })];
  const storage = folder();
  cpSync('test/fixtures/cached-accessories-1.json', join(storage, 'accessories/cachedAccessories'));
  const config = JSON.parse(readFileSync('test/fixtures/release-1/homebridge-config.json', 'utf8'));
  for (const [i, { port }] of sims.entries()) config.devices[i].port = port;
  const bridge = await startHomebridge(config, { storage });
  await bridge.shows(['1-1', '2-bay1']);
  await bridge.reads('1-1', { on: 1, level: 80, lowSensor: 0, live: 1, identifySwitch: 0, label: 'My lectern' });
  await bridge.reads('2-bay1', { docked: 0, identifySwitch: 0 });
  expect([await bridge.home.write('1-1', 'on', false), sims[0].transmitter().muted]).toEqual([0, true]);
  await bridge.shows(['1-1', '2-bay1']);
  expect(bridge.lines(/Removed|ignored/)).toEqual([]);
});
