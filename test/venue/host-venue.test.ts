import { describe, expect, it, vi } from 'vitest';
import { openHostVenue, ParsedScope } from '../../src/venue';
import { choosePrimary } from '../../src/venue/roster/primary';
import { pass, settled, start, track } from '../support/clock';
import { sockets } from '../support/memory-dgram';
import { at } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const open = (options?, hooks?) => track(openHostVenue({ discoverVia: '127.0.0.1:9', ...options }, hooks));

it('listing entries connects nothing', () => {
  const venue = open();
  venue.addEntry({ host: '127.0.0.1', port: 9, name: 'Rack', room: 'Hall' }, { id: 'a' });
  expect(venue.entriesIn({ room: 'hall' })).toMatchObject([{ id: 'a', label: 'Rack', status: 'connecting' }]);
  expect([venue.availability({}).connecting, sockets.size]).toEqual([1, 0]);
});

it('an entry is added, heard of, described and removed by its id', async () => {
  const sim = await start('SLDW2CH', { serial: '7', name: 'Aula' });
  const venue = open();
  const changed = new Set();
  venue.onEntryChange((id) => changed.add(id));
  venue.addEntry(at(sim), { id: 'a' });
  await settled(venue.readNames());
  expect(venue.entry('a')).toMatchObject({
    status: 'online',
    serial: '7',
    label: 'Aula',
    microphoneNames: ['rx1', 'rx2'],
  });
  await settled(venue.removeEntry('a'));
  expect([venue.entries(), [...changed], sim.subscribers]).toEqual([[], ['a'], []]);
});

it('an entry that cannot be read counts in its room until it is removed, and is logged under its id', async () => {
  const lines = [];
  const venue = open({}, { log: (line) => lines.push(line) });
  venue.addWrittenEntry({ host: 'a b', room: 'Hall' }, { id: 'a' });
  const counts = () => ['Hall', 'Foyer'].map((room) => venue.availability({ room }).invalid);
  expect([counts(), lines]).toMatchObject([[1, 0], [{ level: 'error', entryId: 'a' }]]);
  await venue.removeEntry('a');
  expect([counts(), venue.invalidEntry('a')]).toEqual([[0, 0], undefined]);
});

it('a unit that is listed twice is in a scope once, but either entry can be picked by its id', async () => {
  const sim = await start('SLDW');
  const venue = open();
  venue.addEntry(at(sim), { id: 'a' });
  venue.addEntry(at(sim, { room: 'Hall' }), { id: 'b' });
  await settled(venue.identifyAll({ withRoom: true }));
  const idsIn = (scope) => venue.entriesIn(scope).map(({ id }) => id);
  expect([idsIn({}), idsIn(ParsedScope.ofFields({ id: 'a' }))]).toEqual([['b'], ['a']]);
});

it('a level is not wiped by a second entry with the same serial, at whose host another unit answers', async () => {
  const sim = await start('SLDW', { serial: '7', values: { '/audio/out1/level_db': -20 } });
  const other = await start('SLDW', { serial: '8' });
  const venue = open();
  venue.addEntry(at(sim, { serial: '7' }), { id: 'a' });
  venue.addEntry(at(other, { serial: '7' }), { id: 'b' });
  await settled(venue.identifyAll({ withRoom: true }));
  const levels = [];
  venue.watchLevel('7', 1, (level) => levels.push(level));
  await pass(3000);
  expect([venue.entry('b').isInConflict, [...new Set(levels)]]).toEqual([true, [-20]]);
});

describe('a scope that is followed', () => {
  it('gains and loses a device as that changes its room', async () => {
    const sim = await start('SLDW', { values: { '/device/location': 'Hall' } });
    const steps = [];
    open({ devices: [at(sim)] }).follow({ room: 'Hall' }, (entry) => {
      steps.push(`enters ${entry.status().room}`);
      return () => steps.push(`leaves for ${entry.status().room}`);
    });
    await pass(1000);
    sim.set('/device/location', 'Foyer');
    await pass(20_000);
    expect(steps).toEqual(['enters Hall', 'leaves for Foyer']);
  });

  it('by a host that throws does not keep others from hearing of changes', async () => {
    const sim = await start('SLDW');
    const venue = open();
    venue.addEntry(at(sim, { room: 'Hall' }));
    const warned = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    const fail = () => expect.unreachable('A mistake.');
    venue.follow({}, fail);
    venue.follow({}, (entry) => entry.watchNames(fail));
    venue.onEntryChange(fail);
    venue.watchLevel(sim.serial, 1, fail);
    const states = [];
    venue.watch({}, { events: ['state'] }, ({ state }) => states.push(state));
    await pass(3000);
    expect(states).toMatchObject([{ kind: 'device' }, { kind: 'microphone', battery: 80 }]);
    expect(warned).toHaveBeenCalledWith(expect.stringContaining('A mistake.'), 'SscWarning');
  });
});

describe('of the entries of one unit, the primary is', () => {
  const entry = (more?) => ({ status: 'online', origin: 'listed', entry: {}, ...more });

  it.each([
    ['one that answers', entry({ status: 'offline', entry: { room: 'Hall' } }), entry({ origin: 'found' })],
    ['a listed one', entry({ origin: 'kept', entry: { room: 'Hall' } }), entry()],
    ['one that is kept, before one that was found', entry({ origin: 'found' }), entry({ origin: 'kept' })],
    ['one with a room', entry(), entry({ entry: { room: 'Hall' } })],
  ])('%s', (_, worse, better) => {
    expect(choosePrimary([worse, better], worse)).toBe(better);
  });

  it('the present one, among equals', () => {
    const entries = [entry(), entry()];
    expect(choosePrimary(entries, entries[1])).toBe(entries[1]);
  });
});

describe('a watch that may wait', () => {
  async function watched(...allOptions) {
    const sim = await start('SLDW4CH', { serial: '7' });
    const venue = open({ devices: [at(sim)] });
    const heard = allOptions.map((options) => {
      const states = [];
      venue.watch({}, { events: ['state'], ...options }, ({ state }) => states.push(state));
      return states;
    });
    await pass(5000);
    heard.forEach((states) => states.splice(0));
    const mute = async () => {
      let errors;
      void venue.act('mute', ParsedScope.of({ channel: 2 })).then((result) => (errors = result));
      while (!errors) await vi.advanceTimersToNextTimerAsync();
      expect(errors).toEqual([]);
    };
    return { sim, venue, heard, mute };
  }

  it('hears of a mute after its caller, or when it catches up', async () => {
    const { venue, heard, mute } = await watched({ mayWait: true });
    await mute();
    expect(heard).toEqual([[]]);
    venue.catchUp('7');
    expect(heard).toMatchObject([[{ channel: 2, muted: true }]]);
    await pass(1000);
    expect(heard[0]).toHaveLength(1);
  });

  it('holds no other watch back', async () => {
    const { heard, mute } = await watched({ mayWait: true }, {});
    await mute();
    expect(heard[1]).toMatchObject([{ channel: 2, muted: true }]);
  });

  it('hears of all channels that change together', async () => {
    const { sim, heard } = await watched({ mayWait: true });
    sim.set('/rx1/mute_state', true);
    sim.set('/rx3/mute_state', true);
    sim.transmitter(4).setBattery(50);
    await pass(1000);
    const last = (channel) => heard[0].findLast((state) => state.channel === channel);
    expect([1, 2, 3, 4].map(last)).toMatchObject([{ muted: true }, undefined, { muted: true }, { battery: 50 }]);
  });
});
