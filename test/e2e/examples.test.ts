import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { Aedes } from 'aedes';
import { expect, it, onTestFinished } from 'vitest';
import { example, examplesFolder } from '../support/examples';
import { startNodeRed } from '../support/node-red';
import { closing, start } from '../support/real';

async function run(name, ports?) {
  const [hall, foyer] = [await start('SLDW4CH', { serial: '1' }), await start('CHG4N', { serial: '2' })];
  const nodes = example(name, { Hall: hall.port, Foyer: foyer.port, ...ports });
  const red = await startNodeRed(nodes);
  const press = (label) => red.send(nodes.find((node) => node.type === 'inject' && node.name === label).id);
  const shows = (probe, payloads) =>
    expect.poll(() => red.heard(probe).map(({ payload }) => payload)).toEqual(payloads);
  return { hall, foyer, red, press, shows };
}

it('the examples use every node, and are in the import menu', async () => {
  const names = readdirSync(examplesFolder()).map((file) => file.replace('.json', ''));
  expect(
    new Set(
      names.flatMap((name) =>
        example(name, {})
          .map(({ type }) => type)
          .filter((type) => type.startsWith('ssc-')),
      ),
    ).size,
  ).toBe(6);
  const red = await startNodeRed([]);
  expect(await (await fetch(`${red.url}/library/examples/flows/homebridge-sennheiser-ssc`)).json()).toHaveLength(7);
});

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

it('mic board', async () => {
  const [hall, foyer] = [await start('SLDW2CH'), await start('CHG2N')];
  const nodes = example('Mic board', { Hall: hall.port, Foyer: foyer.port });
  const collector = nodes.find(({ type }) => type === 'function');
  collector.wires[0].push('tiles');
  const red = await startNodeRed([...nodes, { id: 'tiles', type: 'probe', z: collector.z, x: 0, y: 0, wires: [] }]);
  await expect
    .poll(() => red.heard('tiles').at(-1)?.payload)
    .toMatchObject([{ channel: 1, rf: 90 }, { channel: 2 }, { bay: 1 }, { bay: 2 }]);
  expect((await fetch(`${red.url}/dashboard/mics`)).status).toBe(200);
});
