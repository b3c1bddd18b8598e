import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { Aedes } from 'aedes';
import { expect, it, onTestFinished } from 'vitest';
import { freePort } from '../../launch/process';
import { boardStream } from '../support/board';
import { example } from '../support/examples';
import { startNodeRed } from '../support/node-red';
import { closing, folder, start } from '../support/real';

async function run(name, change = (node) => node, ports = {}) {
  const [chapel, hall, foyer] = [
    await start('SLDW', { serial: '3' }),
    await start('SLDW4CH', { serial: '1' }),
    await start('CHG4N', { serial: '2' }),
  ];
  const nodes = example(name, { Chapel: chapel.port, Hall: hall.port, Foyer: foyer.port, ...ports }).map(change);
  const red = await startNodeRed(nodes);
  const press = (label) => red.send(nodes.find((node) => node.type === 'inject' && node.name === label).id);
  const shows = (probe, payloads) =>
    expect.poll(() => red.heard(probe).map(({ payload }) => payload)).toEqual(payloads);
  return { chapel, hall, foyer, red, press, shows };
}

it('low-battery alert', async () => {
  const { hall, shows } = await run('Low-battery alert');
  hall.set('/rx2/name', 'Panel');
  hall.transmitter(2).setBattery(12);
  await shows('Alert', ['Panel (Hall) has a low battery: 12 %']);
});

it('device offline', async () => {
  const foyer = await start('CHG4N');
  foyer.switchOff();
  const { shows } = await run('Device offline', undefined, { Foyer: foyer.port });
  await shows('Alert', ['Foyer in Hall does not answer']);
  foyer.switchOn();
  await shows('Alert', ['Foyer in Hall does not answer', 'Foyer in Hall is back']);
});

it('morning check', async () => {
  const { hall, press, shows } = await run('Morning check');
  hall.set('/rx2/name', 'Panel');
  hall.transmitter(2).setBattery(40);
  press('At 7:00');
  await shows('Report', [expect.stringMatching(/Hall[^]*Panel.*40 %/)]);
});

it('on-air light', async () => {
  const { hall, shows } = await run('On-air light');
  await shows('Lamp', ['on']);
  hall.transmitter(1).switchOff();
  await shows('Lamp', ['on', 'off']);
});

it('camera follows the speaker', async () => {
  const { hall, shows } = await run('Camera follows the speaker');
  hall.transmitter(2).speak(60_000);
  await shows('Preset', [2]);
  hall.transmitter(2).hush();
  hall.transmitter(4).speak(60_000);
  await shows('Preset', [2, 3]);
});

it('mute a room', async () => {
  const { hall, chapel, press, shows } = await run('Mute a room');
  press('Mute the hall');
  await shows('Muted', [Array(4).fill(expect.objectContaining({ room: 'Hall', muted: true }))]);
  expect([hall.transmitter(4).muted, chapel.transmitter().muted]).toEqual([true, false]);
  press('Mute everything');
  await expect.poll(() => chapel.transmitter().muted).toBe(true);
});

it('read and write an address', async () => {
  const { hall, press, shows } = await run('Read and write an address');
  press('Ask');
  await shows('Batteries', [expect.objectContaining({ '/mates/tx4/bat_gauge': 80 })]);
  press('Rename');
  await expect.poll(() => hall.get('/rx1/name')).toBe('Lectern');
});

it('nightly backup', async () => {
  const to = folder();
  const { press } = await run('Nightly backup', (node) =>
    JSON.parse(JSON.stringify(node).replace('ssc-backups/', `${to.replaceAll('\\', '/')}/`)),
  );
  press('At 3:00');
  const saved = () => readdirSync(to).map((name) => [name, JSON.parse(readFileSync(join(to, name), 'utf8')).serial]);
  await expect
    .poll(saved)
    .toEqual(['1', '2', '3'].map((serial) => [expect.stringMatching(`^${serial}-\\d.json`), serial]));
});

it('MQTT bridge: two buildings, a broker that starts late, and a Node-RED that dies', async () => {
  const port = await freePort();
  const quick = { settings: { mqttReconnectTime: 300 } };
  const [hall, foyer, annex] = [
    await start('SLDW4CH', { serial: '1' }),
    await start('CHG4N', { serial: '2' }),
    await start('SLDW', { serial: '9' }),
  ];
  const main = await startNodeRed(example('MQTT bridge', { Hall: hall.port, Foyer: foyer.port, Broker: port }), quick);
  const other = await startNodeRed(
    JSON.parse(
      JSON.stringify(example('MQTT bridge', { Chapel: annex.port, Broker: port })).replace(
        'bridge/main/',
        'bridge/annex/',
      ),
    ),
    quick,
  );
  const board = await boardStream(`${main.url}/campus`);
  await expect.poll(() => board.tiles['1-1']?.live).toBe(true);

  const broker = closing(await Aedes.createBroker());
  const latest = {};
  broker.on('publish', ({ topic, payload }) => (latest[topic] = String(payload)));
  const publish = (topic, payload, retain = false) =>
    new Promise((resolve) => broker.publish({ topic, payload, retain }, resolve));
  await publish('speechline/1/4/set', 'mute', true);
  const server = createServer(broker.handle).listen(port, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  await expect.poll(() => latest['speechline/1/1']).toContain('"battery":80');
  await expect.poll(() => board.tiles['9-1']).toMatchObject({ live: true, remote: true, room: 'Chapel' });
  // The annex must know the charger first, or it reports the next command as an error.
  const annexBoard = await boardStream(`${other.url}/campus`);
  await expect.poll(() => annexBoard.tiles['2-3']).toMatchObject({ online: true, remote: true });

  await publish('speechline/2/3/set', 'identify');
  await expect.poll(() => foyer.get('/bays/identify')).toEqual([false, false, true, false]);
  await publish('speechline/9/1/set', 'mute');
  await expect.poll(() => board.tiles['9-1'].muted).toBe(true);
  expect([latest['speechline/error'], hall.transmitter(4).muted]).toEqual([undefined, false]);

  other.program.child.kill('SIGKILL');
  await expect.poll(() => board.tiles['9-1']).toMatchObject({ online: false, muted: null });
  expect(latest['speechline/bridge/annex/status']).toBe('offline');
  expect(board.tiles['1-1'].live).toBe(true);
});
