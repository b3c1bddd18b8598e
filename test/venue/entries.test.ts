import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { openHostVenue } from '../../src/venue';
import { pass, settled, start, track } from '../support/clock';
import { folder } from '../support/real';
import { at, mutesOf, venueOf, venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const DEAD = { host: '127.0.0.1', port: 9 };
const messagesOf = async (call) => (await settled(call)).errors.map(({ message }) => message);

async function shared(first, second, model = 'SLDW4CH') {
  const sim = await start(model, { serial: '1', name: 'Rack' });
  return { sim, ...venueOf(at(sim, { room: 'Hall', ...first }), at(sim, { room: 'Foyer', ...second })) };
}

describe('a receiver that two rooms share', () => {
  const halves = () => shared({ channels: '1-2' }, { channels: [3, 4] });

  it.each([
    [{ channels: '1-2' }, { channels: '3,4' }, '0011'],
    [{}, { channels: 2 }, '0100'],
    [{ channels: 1 }, { channels: 'Ch 2 + 4' }, '0101'],
    [{ channels: '1', serial: '1' }, { channels: '2 - 3' }, '0110'],
  ])('as %j and %j has %s muted for the second', async (first, second, expected) => {
    const { sim, run } = await shared(first, second);
    expect([await messagesOf(run('mute', { room: 'Foyer' })), mutesOf(sim)]).toEqual([[], expected]);
  });

  it('gives each microphone once, with its room, and is one device', async () => {
    const { venue, run } = await halves();
    const { states } = await settled(run('read'));
    expect(states.map(({ channel, room }) => `${channel} ${room}`)).toEqual(['1 Hall', '2 Hall', '3 Foyer', '4 Foyer']);
    expect(await settled(venue.devices())).toHaveLength(1);
  });

  it('is toggled as one group', async () => {
    const { sim, run } = await halves();
    await pass(1000);
    for (const expected of ['1111', '0000']) {
      await settled(run('toggle'));
      expect(mutesOf(sim)).toBe(expected);
    }
  });

  it('tells each room of its own microphones, and both of an outage', async () => {
    const { sim, watch, venue } = await halves();
    const [hall, foyer] = [watch({}, { room: 'Hall' }), watch({}, { room: 'Foyer' })];
    await pass(1000);
    expect([await foyer(() => sim.transmitter(3).pressMute()), await hall()]).toEqual([['muted'], []]);
    expect([await foyer(() => sim.switchOff(), 10_000), await hall()]).toEqual([['offline'], ['offline']]);
    expect((await settled(venue.check())).problems.map(({ state }) => state.room)).toEqual(['Hall', 'Foyer']);
  });

  it('is checked by room', async () => {
    const { sim, venue } = await halves();
    sim.transmitter(4).setBattery(50);
    expect((await settled(venue.check({ room: 'Hall' }))).text).toBe('All ready: 2 microphones checked.');
    expect((await settled(venue.check())).text).toContain('Foyer:\n- rx4 (Rack) is at 50 %.');
  });

  it('has a state in each room that stands for that room alone', async () => {
    const { sim, run } = await halves();
    await settled(run('mute', { kind: 'device', serial: '1', room: 'Foyer' }));
    expect(mutesOf(sim)).toBe('0011');
  });

  it('goes to standby only for both', async () => {
    const { sim, run } = await halves();
    const consent = { allowDisruptive: true };
    expect(await messagesOf(run('standby', { room: 'Hall' }, consent))).toEqual([
      expect.stringContaining('also serves Foyer'),
    ]);
    expect([sim.running, await messagesOf(run('standby', {}, consent)), sim.sent('"standby":true').length]).toEqual([
      true,
      [],
      1,
    ]);
  });

  it('may be a charger', async () => {
    const { run } = await shared({ channels: '1-3' }, { channels: '4' }, 'CHG4N');
    expect((await settled(run('read', { room: 'Foyer' }))).states).toMatchObject([{ bay: 4, room: 'Foyer' }]);
  });

  it.each([
    [{ channels: '1-3' }, { channels: '3-4' }, '0001', 'put the same channels of one device in two rooms'],
    [{ channels: '1-2' }, {}, '0000', 'put the same channels of one device in two rooms'],
    [{ channels: '1-2' }, { channels: '4-5' }, '0001', 'The device has no channel 5'],
    [{ channels: '01-Feb' }, { channels: '3-4' }, '0000', '"01-Feb" names no channels'],
    [{ channels: 4 }, { channels: 4 }, '0000', 'are one device in two rooms'],
  ])('as %j and %j has only %s muted, with an error', async (first, second, expected, text) => {
    const { sim, run } = await shared(first, second);
    expect([await messagesOf(run('mute', { room: 'Foyer' })), mutesOf(sim)]).toEqual([
      [expect.stringContaining(text)],
      expected,
    ]);
  });
});

it.each([
  ['has a bad MAC address', (host) => `Foyer,${host},3-4,xx`],
  ['has no host', () => 'Foyer,,3-4,'],
  ['names channels that are not there', (host) => `Foyer,${host},5-6,`],
  ['has a cell too many', (host) => `Foyer,${host},3,4,,spare`],
])('a second row that %s does not give its channels to the first room', async (_, rowOf) => {
  const sim = await start('SLDW4CH');
  const [host, inventory] = [`${sim.host}:${sim.port}`, join(folder(), 'campus.csv')];
  writeFileSync(inventory, `Room,IP,Channels,MAC\nHall,${host},1-2,\n${rowOf(host)}`);
  const { run } = venueWith({ inventory });
  expect([await messagesOf(run('mute', { room: 'Hall' })), mutesOf(sim)]).toEqual([
    [expect.stringMatching(/line 3/i)],
    '1100',
  ]);
  expect([(await messagesOf(run('mute'))).length, mutesOf(sim)]).toEqual([1, '1111']);
});

it.each([[[{ channels: '2' }]], [[{ channels: 'A/B' }]], [[{ channels: '21' }, { channels: '22', room: 'hall' }]]])(
  'channels mean nothing for a device in one room: %j',
  async (entries) => {
    const sim = await start('SLDW4CH');
    const { run } = venueOf(...entries.map((entry) => at(sim, { room: 'Hall', ...entry })));
    expect([await messagesOf(run('mute', { room: 'Hall' })), mutesOf(sim)]).toEqual([[], '1111']);
  },
);

describe('entries that disagree are an error in each of their rooms, which names both', () => {
  it('one device in two rooms is left alone unless both are meant, or its serial is', async () => {
    const { sim, run, lines } = await shared({ name: 'A' }, { name: 'B' });
    const both = /^A \(.*room Hall, device 1 of the list\) and B \(.*room Foyer, .*\) are one device in two rooms/;
    for (const room of ['Hall', 'Foyer']) {
      expect((await settled(run('mute', { room }))).errors).toMatchObject([
        { room, message: expect.stringMatching(both) },
      ]);
    }
    expect([mutesOf(sim), lines.length]).toEqual(['0000', 1]);
    expect([await messagesOf(run('mute', { serial: '1', channel: 1 })), mutesOf(sim)]).toEqual([[], '1000']);
    expect([(await messagesOf(run('mute'))).length, mutesOf(sim)]).toEqual([1, '1111']);
  });

  it('one serial with a second host that is silent', async () => {
    const sim = await start('SLDW', { serial: '1' });
    const { run } = venueOf(
      at(DEAD, { serial: '1', name: 'Copy', room: 'B' }),
      at(sim, { serial: '1', name: 'Hall', room: 'A' }),
    );
    await pass(5000);
    const error = [expect.stringMatching(/^Copy .* same serial, 1, as Hall .* nothing answers at its host/)];
    expect([await messagesOf(run('mute', { room: 'B' })), mutesOf(sim)]).toEqual([error, '0']);
    expect([await messagesOf(run('mute', { room: 'A' })), mutesOf(sim)]).toEqual([error, '1']);
    expect(await messagesOf(run('unmute', { serial: '1' }))).toEqual([]);
  });

  it('the same, just after the start and in one room', async () => {
    const sim = await start('SLDW', { serial: '1' });
    const venue = track(openHostVenue({ discoverVia: '127.0.0.1:9' }));
    for (const entry of [at(sim), DEAD]) venue.addEntry({ ...entry, serial: '1', room: 'A' });
    expect(await messagesOf(venue.control('mute', { room: 'A' }))).toEqual([
      expect.stringContaining('nothing answers'),
    ]);
  });

  it.each(['answer', 'are silent'])('a serial that was filled down over 60 rooms, whose units %s', async (kind) => {
    const sims = [];
    for (let i = 1; i <= 60; i++) sims.push(await start('SLDW', { serial: `${i}` }));
    if (kind === 'are silent') sims.slice(1).forEach((sim) => sim.switchOff());
    const { run, lines } = venueOf(...sims.map((sim, i) => at(sim, { serial: '1', room: `R${i + 1}` })));
    await pass(5000);
    const copies = sims.slice(1).map((_, i) => `R${i + 2}`);
    const { states, errors } = await settled(run('mute'));
    expect(states).toMatchObject([{ room: 'R1', muted: true }]);
    expect(errors.map(({ message }) => /room (R\d+)/.exec(message)[1]).sort()).toEqual(copies.sort());
    const logged = lines.flatMap((line) => /^error .*?room (R\d+).*same serial/.exec(line)?.[1] ?? []);
    expect(new Set(logged)).toEqual(new Set(copies));
    expect(lines.length).toBeLessThanOrEqual(2 * sims.length);
  });

  it('one host with two MAC addresses', async () => {
    const { sim, run } = await shared({ mac: '00:1b:66:00:00:01' }, { room: 'Hall', mac: '00:1b:66:00:00:02' });
    expect([await messagesOf(run('mute')), mutesOf(sim)]).toEqual([
      [expect.stringContaining('have the MAC addresses')],
      '1111',
    ]);
  });

  it('a copied serial that leads to the host of an entry without one', async () => {
    const [first, second] = [await start('SLDW', { serial: '1' }), await start('SLDW', { serial: '2' })];
    const { run } = venueOf(at(first, { name: 'Hall' }), at(second, { name: 'Copy', serial: '1' }));
    await pass(5000);
    expect(await messagesOf(run('mute'))).toEqual([expect.stringMatching(/^Copy .* is that of the unit at Hall/)]);
  });
});

describe('entries that agree are one device', () => {
  it('under either name, and in the room that one of them gives', async () => {
    const { sim, run } = await shared({ name: 'A' }, { name: 'B', room: undefined });
    expect(await settled(run('mute', { device: 'B', room: 'Hall', channel: 1 }))).toMatchObject({
      states: [{}],
      errors: [],
    });
    await settled(run('mute', { room: 'Hall', except: { device: 'B' } }));
    expect(mutesOf(sim)).toBe('1000');
  });

  it('with one error while it is off', async () => {
    const { run } = venueOf(at(DEAD, { room: 'Hall' }), at(DEAD, { room: 'hall' }));
    expect(await messagesOf(run('mute'))).toHaveLength(1);
  });
});

it('an entry whose unit has been lent to another room is an error of its own room alone', async () => {
  const sim = await start('SLDW', { serial: '1' });
  const { run } = venueOf(at(sim, { room: 'Chapel' }), { host: '127.0.0.1', port: 4599, room: 'Hall' });
  await pass(1000);
  await sim.close();
  const lent = await start('SLDW', { serial: '1', port: 4599 });
  await pass(15_000);
  expect([(await messagesOf(run('mute', { room: 'Chapel' }))).length, mutesOf(lent)]).toEqual([1, '0']);
  expect([await messagesOf(run('mute', { room: 'Hall' })), mutesOf(lent)]).toEqual([[], '1']);
});

describe('a device of no known family', () => {
  const other = (product, missing) =>
    start('SLDW', { values: { '/device/identity/product': product }, quirks: { missing } });

  it.each([
    ['EWD1', {}],
    ['EWD1', { channel: 1 }],
    ['XY 9', {}],
  ])('is an error if it may have a microphone: %s for %j', async (product, scope) => {
    const { run } = venueOf(await start('SLDW'), await other(product, ['/rx1/mute_state']));
    expect(await settled(run('mute', scope))).toMatchObject({
      states: [{ muted: true }],
      errors: [{ code: 'invalid', message: expect.stringContaining(`microphones of the model ${product}`) }],
    });
  });

  it('is passed over if it has none', async () => {
    const { run } = venueOf(await start('SLDW'), await other('KH 80', ['/rx1/mute_state']));
    expect(await messagesOf(run('mute'))).toEqual([]);
  });

  it('is an error while it boots, and is muted once it has', async () => {
    const missing = ['/device/identity/product', '/device/identity/serial', '/device/location', '/rx1/mute_state'];
    const sim = await start('SLDW', { values: { '/device/location': 'Hall' }, quirks: { missing } });
    const { run } = venueOf(at(await start('SLDW'), { room: 'Hall' }), sim);
    expect((await settled(run('mute', { room: 'Hall' }))).errors).toMatchObject([{ code: 'busy' }]);
    sim.quirks.missing = [];
    await pass(3000);
    expect([await messagesOf(run('mute', { room: 'Hall' })), mutesOf(sim)]).toEqual([[], '1']);
  });
});
