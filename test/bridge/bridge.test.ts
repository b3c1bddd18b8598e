// RUNS sets the number of generated days, and SEED another seed.
import fc from 'fast-check';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { parseStatusTopic } from '../../src';
import { building, memoryBroker } from '../support/buildings';
import { closeAll, pass, settled, start } from '../support/clock';
import { folder } from '../support/real';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const OPTIONS = { seed: Number(process.env.SEED ?? 22), numRuns: Number(process.env.RUNS ?? 40) };
const rack = (serial) => start('SLDW', { serial, name: `Rack ${serial}` });
const errorsOn = (broker) => broker.sent.filter(({ topic }) => topic === 'speechline/error').map(({ text }) => text);

async function pair() {
  const broker = memoryBroker();
  const [own, other] = [await rack('1'), await rack('2')];
  const [north, south] = [building(broker, 'north', { Hall: own }), building(broker, 'south', { Annex: other })];
  await pass(5000);
  expect(north.others()).toEqual(['Annex south live']);
  return { broker, own, other, north, south };
}

it('publishes retained states under the released topics, and is quiet while nothing changes', async () => {
  const { broker } = await pair();
  expect(JSON.parse(broker.retained.get('speechline/1/1'))).toMatchObject({
    kind: 'microphone',
    room: 'Hall',
    live: true,
    bridge: 'speechline/bridge/north/status',
    building: 'north',
  });
  broker.sent.length = 0;
  await pass(30_000);
  expect(broker.sent.map(({ topic }) => topic.split('/').at(-1))).toEqual(Array(20).fill('heartbeat'));
});

it('mends a mute whose message was lost, on the board and on the broker', async () => {
  const { broker, other, north } = await pair();
  broker.loses = (topic) => topic === 'speechline/2/1';
  other.transmitter().pressMute();
  await pass(500);
  expect(north.others()).toEqual(['Annex south live']);
  broker.loses = () => false;
  await pass(4000);
  expect([north.others(), JSON.parse(broker.retained.get('speechline/2/1')).muted]).toEqual([
    ['Annex south muted'],
    true,
  ]);
});

it('calls a building unknown whose heartbeats come and whose states do not', async () => {
  const { broker, other, north } = await pair();
  broker.loses = (topic) => !topic.endsWith('heartbeat');
  other.transmitter().pressMute();
  await pass(11_000);
  expect(north.others()).toEqual(['Annex south unknown']);
});

it('never believes what the broker has retained of a building that died without a last will', async () => {
  const { broker, own, north, south } = await pair();
  south.disconnect({ will: false });
  await settled(north.close());
  const later = building(broker, 'north', { Hall: own });
  const seen = new Set();
  for (let ms = 0; ms < 12_000; ms += 20) {
    await pass(20);
    later.others().forEach((line) => seen.add(line));
  }
  expect([...seen]).toEqual(['Annex south unknown']);
  expect((await settled(later.check())).problems.map(({ cause, building }) => [cause, building])).toEqual([
    ['silent', 'south'],
  ]);
});

describe('the history of a microphone', () => {
  const eventsOf = ({ tiles }, key) => tiles.pastOf(tiles.get(key), Date.now()).events.map(([, event]) => event);

  it('has no outage for a lost broker, which the check names, and has what changed meanwhile', async () => {
    const { broker, other, north } = await pair();
    broker.loses = () => true;
    other.transmitter().pressMute();
    await pass(15_000);
    expect((await settled(north.check())).problems).toMatchObject([{ cause: 'unreachable', building: 'south' }]);
    broker.loses = () => false;
    await pass(15_000);
    expect([north.others(), eventsOf(north, '2-1')]).toEqual([['Annex south muted'], ['muted']]);
  });

  it('has no outage for a restart of its building', async () => {
    const { broker, other, north, south } = await pair();
    await settled(south.close());
    await pass(15_000);
    building(broker, 'south', { Annex: other });
    await pass(15_000);
    expect([north.others(), eventsOf(north, '2-1'), eventsOf(north, '2-device')]).toEqual([
      ['Annex south live'],
      [],
      [],
    ]);
  });

  it('has an outage of its receiver once, on the boards of both buildings', async () => {
    const { other, north, south } = await pair();
    other.network.loss = 1;
    await pass(15_000);
    other.network.loss = 0;
    await pass(15_000);
    expect([eventsOf(north, '2-1'), eventsOf(south, '2-1')]).toEqual(Array(2).fill(['offline', 'online']));
  });
});

describe('after a restart, with a broker that has lost all', () => {
  async function restarted(change = () => {}) {
    const broker = memoryBroker();
    const [own, other, spare] = [await rack('1'), await rack('2'), await rack('3')];
    const file = { path: join(folder(), 'bridge.json'), warn: vi.fn() };
    const first = building(broker, 'north', { Hall: own }, file);
    const south = building(broker, 'south', { Annex: other, Lab: spare });
    await pass(8000);
    // As after a power cut, which leaves no time for a last write.
    const text = readFileSync(file.path);
    await settled(Promise.all([first.close(), south.close()]));
    writeFileSync(file.path, text);
    broker.retained.clear();
    change(file.path);
    const north = building(broker, 'north', { Hall: own }, file);
    await pass(6000);
    return { broker, other, north, file };
  }

  it('a building that is down is still missed, and comes back as it is then', async () => {
    const { broker, other, north } = await restarted();
    expect(north.others()).toEqual(['Annex south unknown', 'Lab south unknown']);
    expect((await settled(north.check())).problems).toMatchObject([{ cause: 'silent', building: 'south' }]);
    building(broker, 'south', { Annex: other });
    await pass(8000);
    expect([north.others(), (await settled(north.check())).ready]).toEqual([['Annex south live'], true]);
  });

  it('a building is forgotten when its status is cleared, unless it runs', async () => {
    const { broker, north, file } = await restarted();
    building(broker, 'east', { Annex: await rack('4') });
    await pass(5000);
    for (const name of ['south', 'east']) broker.publish(`speechline/bridge/${name}/status`, '', true);
    await pass(100);
    expect(north.others()).toEqual(['Annex east live']);
    await pass(3000);
    expect(readFileSync(file.path, 'utf8')).not.toContain('south');
  });

  it.each(['{', '{"version":2,"states":[]}', '{"version":1,"states":[{"topic":"speechline/2/1","state":{}}]}'])(
    'the file %s is set aside with a warning',
    async (text) => {
      const { north, file } = await restarted((path) => writeFileSync(path, text));
      expect([north.others(), file.warn.mock.calls]).toEqual([[], [[expect.stringContaining('It is kept as')]]]);
    },
  );
});

it('is not ready while the broker has never been reached, since there may be other buildings', async () => {
  const broker = Object.assign(memoryBroker(), { loses: () => true });
  const north = building(broker, 'north', { Hall: await rack('1') });
  for (const ms of [2000, 10_000]) {
    await pass(ms);
    expect((await settled(north.check())).text).toContain('no other building was checked');
  }
  expect((await settled(north.check({ room: 'hall' }))).ready).toBe(true);
});

it('gives its states again to a broker that has lost them, and its status too', async () => {
  const { broker, south } = await pair();
  broker.loses = (topic) => topic.endsWith('/status');
  south.bridge.accept('speechline/bridge/south/status', 'offline', false);
  await pass(300);
  south.disconnect({ will: false });
  broker.retained.clear();
  broker.loses = () => false;
  south.connect();
  await pass(5000);
  expect(JSON.parse(broker.retained.get('speechline/2/1')).live).toBe(true);
});

it('shows a receiver of another building that has never answered, and checks it', async () => {
  const broker = memoryBroker();
  const [own, off] = [await rack('1'), await rack('2')];
  off.switchOff();
  const north = building(broker, 'north', { Hall: own });
  building(broker, 'south', { Annex: off });
  await pass(15_000);
  expect((await settled(north.check())).text).toMatch(/^Not ready: 1 problem.*Annex \(south\):\n- .* does not answer/s);
  off.switchOn();
  await pass(15_000);
  expect((await settled(north.check())).text).toBe('All ready: 2 microphones checked.');
  expect([...broker.retained.keys()].filter((topic) => topic.includes('/entry/'))).toEqual([]);
});

it('follows a unit that is carried to another building', async () => {
  const { broker, other, north, south } = await pair();
  other.switchOff();
  await pass(10_000);
  building(broker, 'east', { Lab: await rack('2') });
  await pass(10_000);
  expect(north.others()).toEqual(['Lab east live']);
  await settled(south.close());
  building(broker, 'south', {});
  await pass(10_000);
  expect([north.others(), JSON.parse(broker.retained.get('speechline/2/1')).building]).toEqual([
    ['Lab east live'],
    'east',
  ]);
});

it('carries out a command in its own building alone, and says why one has failed', async () => {
  const { broker, own, other } = await pair();
  const mutes = async (topic, action) => {
    broker.publish(`speechline/${topic}/set`, action);
    await pass(1000);
    return [own, other].map((sim) => sim.transmitter().muted);
  };
  expect(await mutes('2/1', 'mute')).toEqual([false, true]);
  expect(await mutes('all/all', 'mute')).toEqual([true, true]);
  expect(await mutes('1/all', 'toggle')).toEqual([false, true]);
  expect(errorsOn(broker)).toEqual([]);
  expect(await mutes('2/1', 'louder')).toEqual([false, true]);
  expect(errorsOn(broker)).toEqual([expect.stringContaining('"louder"')]);
});

it('does not unmute by a command that is retained, or that may have been held up', async () => {
  const { broker, own, north } = await pair();
  own.transmitter().pressMute();
  north.bridge.accept('speechline/1/1/set', 'unmute', true);
  broker.delayMs = 12_000;
  broker.publish('speechline/1/1/set', 'unmute');
  await pass(14_000);
  expect([own.transmitter().muted, errorsOn(broker)]).toEqual([
    true,
    [expect.stringContaining('may have been held up')],
  ]);
});

it('refuses what is no state, passes over foreign topics, and goes on', async () => {
  const { north } = await pair();
  for (const payload of [
    'hello',
    '[1]',
    '{"kind":"microphone"}',
    JSON.stringify({ kind: 'device', device: 'x'.repeat(10_000) }),
  ])
    expect(() => north.bridge.accept('speechline/9/1', payload, false)).toThrow('is not a state');
  for (const topic of [
    'speechline/error',
    'other/9/1',
    'speechline/bridge/south/heartbeat',
    'speechline/bridge/south/states',
  ])
    north.bridge.accept(topic, 'hello', false);
  await pass(5000);
  expect(north.others()).toEqual(['Annex south live']);
});

it.each(['north', 'speechline/bridge/a/b/status', 'speechline/bridge/+/status', 'speechline/bridge//status', 7])(
  'refuses the status topic %s',
  (topic) => expect(() => parseStatusTopic(topic)).toThrow('Give one such as speechline/bridge/north/status'),
);

const happenings = fc.array(
  fc.tuple(
    fc.constantFrom('press', 'press', 'press', 'swap', 'cut south', 'cut north', 'wipe', 'lossy', 'slow'),
    fc.constantFrom(200, 2000, 7000, 16_000),
  ),
  { minLength: 4, maxLength: 12 },
);

it('never shows for 15 s what is not so, and ends with the truth, whatever happens to the broker', async () => {
  const seen = { unknown: 0, wrong: 0 };
  async function live(day) {
    const { broker, other, north, south: first } = await pair();
    const spare = await rack('3');
    let [south, rooms, count, wrongSince] = [first, { Annex: other, Lab: undefined }, 0, {}];
    const present = () => Object.entries(rooms).filter(([, sim]) => sim);
    const truth = () => present().map(([room, sim]) => `${room} south ${sim.transmitter().muted ? 'muted' : 'live'}`);
    const reconnect = () => [north, south].forEach((each) => (each.disconnect({ will: false }), each.connect()));
    const changes = {
      press: () => other.transmitter().pressMute(),
      async swap() {
        await settled(south.close());
        rooms = { Annex: other, Lab: rooms.Lab ? undefined : spare };
        south = building(broker, 'south', Object.fromEntries(present()));
      },
      'cut south': () => south.disconnect({ will: false }),
      'cut north': () => north.disconnect(),
      wipe: () => (broker.retained.clear(), reconnect()),
      lossy: () => (broker.loses = () => ++count % 3 === 0 || count % 7 === 0),
      slow: () => (broker.delayMs = 1500),
    };
    for (const [change, ms] of day) {
      await changes[change]();
      // The same wrong word may be that of a newer, true state.
      if (change === 'press') wrongSince = {};
      for (let passed = 0; passed < ms; passed += 200) {
        await pass(200);
        const known = north.others().filter((line) => !line.endsWith('unknown'));
        const wrong = known.filter((line) => !truth().includes(line));
        wrongSince = Object.fromEntries(wrong.map((line) => [line, wrongSince[line] ?? performance.now()]));
        expect(performance.now() - Math.min(...Object.values(wrongSince))).toBeLessThan(15_000);
        seen.wrong += wrong.length;
        seen.unknown += north.others().length - known.length;
      }
    }
    Object.assign(broker, { loses: () => false, delayMs: 10 });
    reconnect();
    await pass(15_000);
    expect(north.others()).toEqual(truth());
    expect([broker.retained.has('speechline/2/1'), broker.retained.has('speechline/3/1')]).toEqual([true, !!rooms.Lab]);
  }
  await fc.assert(
    fc.asyncProperty(happenings, (day) => live(day).finally(closeAll)),
    OPTIONS,
  );
  expect(Math.min(seen.unknown, seen.wrong)).toBeGreaterThan(20);
}, 1_200_000);

it('reports a command for an unknown unit only once it has had the time to hear of the other buildings', async () => {
  const broker = memoryBroker();
  const other = await rack('2');
  building(broker, 'north', { Hall: await rack('1') });
  await pass(500);
  broker.publish('speechline/2/1/set', 'mute');
  broker.publish('speechline/9/1/set', 'mute');
  await pass(500);
  building(broker, 'south', { Annex: other });
  await pass(6000);
  expect(errorsOn(broker)).toEqual([expect.stringContaining('"serial":"9"')]);
});
