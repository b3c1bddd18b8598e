// Buildings with real Node-RED, joined by real mosquitto.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { freePort } from '../../launch/process';
import { wordOf } from '../../src/board/tile';
import { example, released } from '../support/examples';
import { startNodeRed } from '../support/node-red';
import { sleep, start } from '../support/real';
import { startMosquitto } from '../support/services';

const run = promisify(execFile);
const read = async (url) => (await fetch(url)).json();

async function site() {
  const port = await freePort();
  const client = ['-h', '127.0.0.1', '-p', String(port)];
  const flowOf = (name, sims, load = example) => {
    const text = JSON.stringify(load('MQTT bridge', { Broker: port })).replaceAll('/main/', `/${name}/`);
    const devices = Object.entries(sims).map(([room, sim]) => ({ host: sim.host, port: sim.port, room }));
    return JSON.parse(text).map((node) => (node.type === 'ssc-venue' ? { ...node, devices } : node));
  };
  return {
    port,
    flowOf,
    broker: await startMosquitto(port),
    publish: (topic, payload) => run('mosquitto_pub', [...client, '-t', topic, '-m', payload]),
    async retained() {
      const subscriber = run('mosquitto_sub', [
        ...client,
        '-t',
        'speechline/#',
        '--retained-only',
        '-F',
        '%t',
        '-W',
        '1',
      ]);
      return (await subscriber.catch((timedOut) => timedOut)).stdout.trim().split('\n').sort();
    },
  };
}

async function building(flows, options?) {
  const red = await startNodeRed(flows, { settings: { mqttReconnectTime: 300 }, ...options });
  /** "Hall south live" for each microphone. */
  async function shown() {
    const { tiles = [] } = await read(`${red.url}/campus/updates`);
    const microphones = tiles.filter(({ kind }) => kind === 'microphone');
    return microphones.map((tile) => `${tile.room} ${tile.building ?? 'here'} ${wordOf(tile)}`).sort();
  }
  return {
    ...red,
    shown,
    shows: (...lines) => expect.poll(shown).toEqual(lines.sort()),
    check: async () => (await read(`${red.url}/campus/check`)).text,
  };
}

const racks = (...serials) => Promise.all(serials.map((serial) => start('SLDW', { serial, name: `Rack ${serial}` })));
const releasedExample = (name, ports) => released(name, ports, 2);

it.each(['dies', 'hangs'])('when the broker %s, another building is unknown until it is back', async (fate) => {
  const { port, broker, flowOf } = await site();
  const [own, other] = await racks('1', '2');
  other.transmitter().pressMute();
  const north = await building(flowOf('north', { Hall: own }));
  await building(flowOf('south', { Hall: other }));
  await north.shows('Hall here live', 'Hall south muted');

  broker.child.kill(fate === 'dies' ? 'SIGKILL' : 'SIGSTOP');
  other.transmitter().pressMute();
  await expect.poll(north.shown, { timeout: 15_000 }).toEqual(['Hall here live', 'Hall south unknown']);
  await expect
    .poll(north.check)
    .toBe(
      'Not ready: 1 problem. 1 microphone checked.\n\nsouth:\n- There is no connection to the broker, so the microphones of this building were not checked.',
    );
  expect(north.program.output).toContain('Nothing comes back from the broker');
  const metrics = async () => (await fetch(`${north.url}/campus/metrics`)).text();
  await expect.poll(metrics).toContain('{building="south",kind="building"} 1\nssc_attention{kind="broker"} 1');

  if (fate === 'dies') await startMosquitto(port);
  else broker.child.kill('SIGCONT');
  await north.shows('Hall here live', 'Hall south live');
  await expect.poll(north.check).toBe('All ready: 2 microphones checked.');
});

it('a building that is down is missed also after a restart of the broker and a deploy, until it is cleared', async () => {
  const { port, broker, flowOf, publish } = await site();
  const [own, other] = await racks('1', '2');
  const north = await building(flowOf('north', { Hall: own }));
  const south = await building(flowOf('south', { Hall: other }));
  await north.shows('Hall here live', 'Hall south live');
  await south.program.stop();
  broker.child.kill('SIGKILL');
  await once(broker.child, 'exit');
  await startMosquitto(port);
  await north.deploy(flowOf('north', { Hall: own }));
  await expect.poll(north.check).toContain('south:\n- Nothing is heard from this building');
  await north.shows('Hall here live', 'Hall south unknown');

  await publish('speechline/bridge/south/status', '');
  await north.shows('Hall here live');
  await expect.poll(north.check).toBe('All ready: 1 microphone checked.');
});

it('a receiver that is removed goes from the other board and the broker, however that is done', async () => {
  const { flowOf, retained } = await site();
  const [own, a, b, c, d] = await racks('1', '2', '3', '4', '5');
  const north = await building(flowOf('north', { Hall: own }));
  const south = await building(flowOf('south', { A: a, B: b, C: c, D: d }));
  const showsRooms = (...rooms) => north.shows('Hall here live', ...rooms.map((room) => `${room} south live`));
  await showsRooms('A', 'B', 'C', 'D');

  await south.deploy(flowOf('south', { A: a, B: b, C: c }), 'nodes');
  await showsRooms('A', 'B', 'C');
  await south.deploy(flowOf('south', { A: a, B: b }));
  await showsRooms('A', 'B');
  south.program.child.kill('SIGKILL');
  await north.shows('Hall here live', 'A south unknown', 'B south unknown');
  await building(flowOf('south', { A: a }));
  await showsRooms('A');
  await expect
    .poll(retained)
    .toEqual(
      ['1/1', '1/device', '2/1', '2/device', 'bridge/north/status', 'bridge/south/status'].map(
        (topic) => `speechline/${topic}`,
      ),
    );

  // Its own deploys, and a start that comes last.
  const renamed = (type) =>
    flowOf('north', { Hall: own }).map((node) => (node.type === type ? { ...node, name: 'New' } : node));
  for (const type of ['ssc-board', 'ssc-bridge']) {
    await north.deploy(renamed(type), 'nodes');
    await showsRooms('A');
  }
  await north.program.stop();
  await (await building(flowOf('north', { Hall: own }))).shows('Hall here live', 'A south live');
});

it('a building whose bridge node is deleted is unknown, though its connection stays', async () => {
  const { flowOf } = await site();
  const [own, other] = await racks('1', '2');
  const north = await building(flowOf('north', { Hall: own }));
  const south = await building(flowOf('south', { Annex: other }));
  await north.shows('Hall here live', 'Annex south live');
  await south.deploy(
    flowOf('south', { Annex: other }).filter(({ type }) => type !== 'ssc-bridge'),
    'nodes',
  );
  await north.shows('Hall here live', 'Annex south unknown');
});

it('the check covers the other building, and names each room with its building', async () => {
  const { flowOf } = await site();
  const [own, flat, off] = await racks('1', '2', '3');
  flat.transmitter().setBattery(4);
  const north = await building(flowOf('north', { Hall: own }));
  await building(flowOf('south', { Hall: flat, Annex: off }));
  await north.shows('Hall here live', 'Hall south live', 'Annex south live');
  off.switchOff();
  await expect
    .poll(north.check)
    .toMatch(
      /^Not ready: 2 problems. 2 microphones checked.\n\nAnnex \(south\):\n- Rack 3 does not answer.\n\nHall \(south\):\n- .* 4 %/,
    );
  expect((await read(`${north.url}/campus/check?room=Hall&building=north`)).ready).toBe(true);
});

it('the released example works beside the node, and can be replaced by it', async () => {
  const { flowOf, publish, retained } = await site();
  const [own, kept, gone] = await racks('1', '2', '3');
  const north = await building(flowOf('north', { Hall: own }));
  const south = await building(flowOf('south', { Hall: kept, Annex: gone }, releasedExample));
  await north.shows('Hall here live', 'Hall south live', 'Annex south live');
  await south.shows('Hall north live', 'Hall here live', 'Annex here live');

  for (const serial of ['1', '2']) await publish(`speechline/${serial}/1/set`, 'mute');
  // It sends no heartbeats, and must not be taken for silent.
  await sleep(12_000);
  await north.shows('Hall here muted', 'Hall south muted', 'Annex south live');
  await south.shows('Hall north muted', 'Hall here muted', 'Annex here live');
  expect(south.program.output + north.program.output).not.toMatch(/\[(error|warn)\].*(ssc-|function)/);

  await south.program.stop();
  const restarted = await building(flowOf('south', { Hall: kept }, releasedExample));
  await north.shows('Hall here muted', 'Hall south muted');
  await restarted.deploy(flowOf('south', { Hall: kept }));
  await expect.poll(retained).not.toContain('speechline/3/1');
  await north.shows('Hall here muted', 'Hall south muted');
  await restarted.shows('Hall north muted', 'Hall here muted');
});

it('two buildings that have kept the same topic say so, and neither reads as ready', async () => {
  const { flowOf } = await site();
  const [a, b] = await racks('1', '2');
  const twins = [await building(flowOf('main', { A: a })), await building(flowOf('main', { B: b }))];
  for (const twin of twins) {
    await expect.poll(twin.check).toContain('Another building has the same status topic');
    expect(twin.program.output).toContain('Give each a topic of its own.');
  }
  await twins[1].deploy(flowOf('annex', { B: b }));
  await twins[0].shows('A here live', 'B annex live');
  await expect.poll(twins[0].check).toBe('All ready: 2 microphones checked.');
});

it("the manual's command retires a building", async () => {
  const { port, flowOf } = await site();
  const [own, other] = await racks('1', '2');
  const north = await building(flowOf('north', { Hall: own }));
  const south = await building(flowOf('south', { Annex: other }));
  await north.shows('Hall here live', 'Annex south live');
  await south.program.stop();
  await north.shows('Hall here live', 'Annex south unknown');
  const [line] = /^mosquitto_sub .*/m.exec(readFileSync(join('docs', 'buildings.md'), 'utf8'));
  await run('sh', ['-c', `${line.replace('<broker>', `127.0.0.1 -p ${port}`)} || true`]);
  await north.shows('Hall here live');
  await expect.poll(north.check).toBe('All ready: 1 microphone checked.');
});
