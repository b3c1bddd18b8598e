// What users imported from the second release, and what it wrote for them, unchanged. These fixtures stay for good.
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { Aedes } from 'aedes';
import { expect, it, onTestFinished } from 'vitest';
import { randomBridge } from '../../launch/homebridge';
import { boardStream } from '../support/board';
import { released } from '../support/examples';
import { startHomebridge } from '../support/homebridge';
import { flow, startNodeRed } from '../support/node-red';
import { closing, folder, start } from '../support/real';
import { movedTo, RELEASE_2, startSite } from '../support/release-2';

const NO_RESPONSE = -70402;

function save(file, text) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

/** Several flows side by side, which saves starting Node-RED for each. */
async function run(names, { ports = {}, change = (node) => node, before = (sims) => void sims } = {}) {
  const sims = {
    chapel: await start('SLDW', { serial: '3' }),
    hall: await start('SLDW4CH', { serial: '1', values: { '/rx2/name': 'Panel' } }),
    foyer: await start('CHG4N', { serial: '2' }),
  };
  before(sims);
  const all = { Chapel: sims.chapel.port, Hall: sims.hall.port, Foyer: sims.foyer.port, ...ports };
  const nodes = names.flatMap((name) => released(name, all, 2)).map(change);
  const red = await startNodeRed(nodes);
  const press = (label) => red.send(nodes.find((node) => node.type === 'inject' && node.name === label).id);
  const shows = (probe, payloads) =>
    expect.poll(() => red.heard(probe).map(({ payload }) => payload)).toEqual(payloads);
  return { ...sims, red, press, shows };
}

it('the flows that watch a venue light a lamp, steer a camera, raise an alert, report and show the board', async () => {
  const { hall, red, press, shows } = await run([
    'On-air light',
    'Camera follows the speaker',
    'Low-battery alert',
    'Morning check',
    'Mic board',
  ]);
  await shows('Lamp', ['on']);
  hall.transmitter(1).pressMute();
  hall.transmitter(2).speak(60_000);
  hall.transmitter(2).setBattery(12);
  await shows('Lamp', ['on', 'off']);
  await shows('Preset', [2]);
  await shows('Alert', ['Panel (Hall) has a low battery: 12 %']);
  press('At 7:00');
  await shows('Report', [expect.stringMatching(/Hall[^]*Panel.*12 %/)]);
  const { tiles } = await boardStream(`${red.url}/mics`);
  await expect
    .poll(() => tiles)
    .toMatchObject({ '1-1': { muted: true }, '2-4': { bay: 4 }, '3-1': { room: 'Chapel' } });
});

it('the flows that act mute a room, read and write an address, and save backups', async () => {
  const to = folder();
  const { hall, chapel, red, press, shows } = await run(
    ['Mute a room', 'Read and write an address', 'Nightly backup'],
    {
      change: (node) => JSON.parse(JSON.stringify(node).replace('ssc-backups/', `${to.replaceAll('\\', '/')}/`)),
    },
  );
  press('Mute the hall');
  await shows('Muted', [Array(4).fill(expect.objectContaining({ room: 'Hall', muted: true }))]);
  expect([hall.transmitter(4).muted, chapel.transmitter().muted]).toEqual([true, false]);
  press('Mute everything');
  await expect.poll(() => chapel.transmitter().muted).toBe(true);

  press('Ask');
  await shows('Batteries', [expect.objectContaining({ '/mates/tx4/bat_gauge': 80 })]);
  press('Rename');
  await expect.poll(() => hall.get('/rx1/name')).toBe('Lectern');
  // The subscriber passes over its first value, which may be any of these.
  let renames = 0;
  const rename = () => (hall.set('/rx1/name', `Mic ${++renames}`), red.heard('Name').at(-1)?.payload);
  await expect.poll(rename).toMatch(/^Mic \d+$/);

  press('At 3:00');
  await expect
    .poll(() => readdirSync(to).map((name) => [name, JSON.parse(readFileSync(join(to, name), 'utf8')).serial]))
    .toEqual(['1', '2', '3'].map((serial) => [expect.stringMatching(`^${serial}-\\d.json`), serial]));
});

it('the other flows report an outage, follow the ceiling beam, and bridge to MQTT', async () => {
  const broker = closing(await Aedes.createBroker());
  const server = createServer(broker.handle).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const latest = {};
  broker.on('publish', ({ topic, payload }) => (latest[topic] = String(payload)));
  const publish = (topic, payload) => new Promise((resolve) => broker.publish({ topic, payload }, resolve));
  const ceiling = await start('SLCM2', { values: { '/m/beam/azimuth': 300 } });
  const { hall, foyer, red, shows } = await run(['Device offline', 'Camera follows the ceiling beam', 'MQTT bridge'], {
    ports: { Ceiling: ceiling.port, Broker: server.address().port },
    before: ({ foyer }) => foyer.switchOff(),
  });
  await shows('Preset', [3]);
  await shows('Alert', ['Foyer in Hall does not answer']);
  foyer.switchOn();
  await shows('Alert', ['Foyer in Hall does not answer', 'Foyer in Hall is back']);

  await expect.poll(() => latest['speechline/1/1']).toContain('"battery":80');
  await publish('speechline/1/2/set', 'mute');
  await expect.poll(() => latest['speechline/1/2']).toContain('"muted":true');
  expect([1, 2].map((n) => hall.transmitter(n).muted)).toEqual([false, true]);
  const { tiles } = await boardStream(`${red.url}/campus`);
  await publish('speechline/9/2', latest['speechline/1/2'].replace('"serial":"1"', '"serial":"9"'));
  await expect.poll(() => tiles['9-2']).toMatchObject({ remote: true, muted: true, name: 'Panel' });
});

it('a venue node finds its memory in the user folder', async () => {
  const sims = await startSite(start, { port: 0 });
  const red = await startNodeRed(flow());
  save(join(red.userDir, 'ssc-venues/v.json'), movedTo(sims, 'venue-memory.json'));
  await red.deploy(
    flow({ id: 'v', type: 'ssc-venue' }, { id: 't', type: 'ssc-trigger', venue: 'v', events: ['live'] }),
  );
  await expect
    .poll(() =>
      red
        .payloads('t')
        .filter(({ live }) => live)
        .map(({ device }) => device)
        .sort(),
    )
    .toEqual(['Ceiling', 'Studio', 'Studio']);
});

it('a Homebridge config with its cache keeps every id, a user’s name and a low battery', async () => {
  const sims = await startSite(start, { port: 0 });
  const [lectern, flat, docked] = ['1050000200-1', '1050000200-2', '1050000200-3'];
  sims.hall.transmitter(2).switchOff();
  sims.hall.transmitter(3).dock(sims.foyer, 1);
  sims.hall.switchOff();
  const storage = folder();
  save(join(storage, 'campus.csv'), movedTo(sims, 'campus.csv'));
  save(join(storage, 'accessories/cachedAccessories'), movedTo(sims, 'homebridge/cachedAccessories'));
  // HomeKit knows the members of a scene by these ids, which Homebridge keeps under the bridge's username.
  const idCache = 'IdentifierCache.0E0000000002.json';
  cpSync(`${RELEASE_2}/homebridge/${idCache}`, join(storage, 'persist', idCache));
  const ids = JSON.parse(readFileSync(`${RELEASE_2}/homebridge/ids.json`, 'utf8'));
  const bridge = await startHomebridge(JSON.parse(movedTo(sims, 'homebridge/platform.json')), {
    storage,
    identity: { ...randomBridge(), username: '0E:00:00:00:00:02' },
  });
  const expectSameIds = async () => {
    expect(await bridge.home.list()).toEqual(Object.keys(ids));
    for (const [serial, parts] of Object.entries(ids))
      for (const [part, id] of Object.entries(parts))
        expect(bridge.home.id(serial, part), `${serial} ${part}`).toBe(id);
  };

  await expectSameIds();
  await bridge.reads(lectern, { on: NO_RESPONSE, offline: 1, name: 'Hall Lectern', label: 'My lectern' });
  await bridge.reads(flat, { level: 25, low: 1, lowSensor: 1 });
  await bridge.reads(docked, { level: 55, low: 0 });

  sims.hall.switchOn();
  await bridge.reads(lectern, { on: 0, offline: 0, linked: 1, live: 1, label: 'My lectern' });
  await bridge.reads(flat, { linked: 0, level: 25, low: 1, lowSensor: 1 });
  await bridge.reads(docked, { level: 80, charging: 1 });
  await bridge.reads('1050000300-bay1', { docked: 1, level: 80 });
  const scene = ['1050000100-1', lectern, '1050000500-1'];
  expect(await bridge.home.write(scene, 'on', true)).toBe(0);
  expect([sims.chapel, sims.hall, sims.ceiling].map((sim) => sim.transmitter().muted)).toEqual([true, true, true]);
  expect(await bridge.home.write('1050000300-identify', 'identifySwitch', true)).toBe(0);
  expect(sims.foyer.get('/bays/identify')).toEqual([true, false]);
  sims.chapel.transmitter().setBattery(30);
  sims.hall.transmitter(2).switchOn();
  await bridge.reads('1050000100-1', { low: 1 });
  await bridge.reads(flat, { level: 80, low: 0, lowSensor: 0 });

  await expectSameIds();
  expect(bridge.lines(/Added|Removed|ignored|cannot be read|takes over/)).toEqual([]);
});
