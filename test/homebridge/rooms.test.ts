import { describe, expect, it, vi } from 'vitest';
import { pass, start } from '../support/clock';
import { control } from '../support/memory-dgram';
import { NO_RESPONSE, startBridge } from '../support/platform';
import { at, mutesOf } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const inRoom = (sim, room, more?) => at(sim, { serial: sim.serial, room, ...more });
const onlyRooms = (devices, more?) => ({ devices, roomAccessories: true, microphones: false, ...more });
const NOBODY = { host: '127.0.0.1', port: 9 };

async function site(more?) {
  const sims = [
    await start('SLDW2CH', { serial: '1' }),
    await start('SLDW', { serial: '2' }),
    await start('SLDW', { serial: '3' }),
  ];
  const [a, b, other] = sims;
  const charger = await start('CHG2N', { serial: '4' });
  const devices = [inRoom(a, 'Hall'), inRoom(b, 'Hall'), inRoom(other, 'Chapel'), inRoom(charger, 'Hall')];
  const config = onlyRooms(devices, more);
  return {
    a,
    b,
    other,
    charger,
    devices,
    config,
    bridge: await startBridge(config),
    mutes: () => sims.map(mutesOf).join(' '),
  };
}

describe('a room’s switch', () => {
  it('is on while any microphone is unmuted, and switches them all', async () => {
    const { a, bridge, mutes } = await site();
    expect([bridge.serials(), await bridge.read('room-hall')]).toEqual([['room-chapel', 'room-hall'], 1]);
    expect([await bridge.set('room-hall', false), mutes(), await bridge.read('room-hall')]).toEqual([
      true,
      '11 1 0',
      0,
    ]);
    const heard = bridge.listen('room-hall');
    a.transmitter(2).pressMute();
    await pass(500);
    expect([heard, await bridge.set('room-hall', true), mutes()]).toEqual([[1], true, '00 0 0']);
  });

  it('is reversed by "switchMeans", and passes over a channel that is excluded', async () => {
    const { bridge, mutes } = await site({ switchMeans: 'muted', exclude: ['1-2'] });
    expect([await bridge.read('room-hall'), await bridge.set('room-hall', true), mutes()]).toEqual([0, true, '10 1 0']);
    expect(await bridge.read('room-hall')).toBe(1);
  });

  it('fails if a receiver does, after muting the rest, and never reads as muted then', async () => {
    const { b, charger, bridge, config, mutes } = await site();
    charger.switchOff();
    await pass(12_000);
    expect(await bridge.set('room-hall', false)).toBe(true);
    await bridge.set('room-hall', true);
    b.switchOff();
    expect([await bridge.set('room-hall', false), mutes()]).toEqual([false, '11 0 0']);
    await bridge.start(config);
    expect([
      await bridge.read('room-hall'),
      await bridge.set('room-hall', false),
      await bridge.set('room-chapel', false),
    ]).toEqual([NO_RESPONSE, false, true]);
  });

  it.each([
    ['an entry that has never answered', { ...NOBODY, room: 'Hall' }, true],
    ['an entry that cannot be read', { host: 'b a d', room: 'Hall' }, true],
    ['a silent entry that could be in any room', NOBODY, false],
  ])('fails for %s', async (_, entry, doesChapelWork) => {
    const { bridge, devices, mutes } = await site();
    await bridge.start(onlyRooms([...devices, entry]));
    expect([await bridge.set('room-hall', false), mutes(), await bridge.read('room-hall', 'attention')]).toEqual([
      false,
      '11 1 0',
      1,
    ]);
    expect(await bridge.set('room-chapel', false)).toBe(doesChapelWork);
  });

  it('has only its own channels of a shared receiver, and none of one that two rooms claim', async () => {
    const [shared, disputed] = [await start('SLDW4CH'), await start('SLDW')];
    const shares = [inRoom(shared, 'Hall', { channels: '1-2' }), inRoom(shared, 'Foyer', { channels: '3-4' })];
    const bridge = await startBridge(onlyRooms([...shares, inRoom(disputed, 'A1'), inRoom(disputed, 'B1')]));
    expect([await bridge.set('room-foyer', false), mutesOf(shared)]).toEqual([true, '0011']);
    expect([await bridge.set('room-a1', false), await bridge.set('room-b1', false), mutesOf(disputed)]).toEqual([
      false,
      false,
      '0',
    ]);
  });

  it('takes in a spare at the address of an entry without a serial', async () => {
    const old = await start('SLDW');
    const bridge = await startBridge(onlyRooms([at(old, { room: 'Hall' })]));
    await old.close();
    const spare = await start('SLDW', { serial: '9', port: old.port });
    await pass(12_000);
    expect([await bridge.set('room-hall', false), mutesOf(spare), await bridge.read('room-hall', 'attention')]).toEqual(
      [true, '1', 0],
    );
  });

  it('does not take in the unit at an address that its own had left before it fell silent', async () => {
    const [a, b] = [await start('SLDW', { serial: '1' }), await start('SLDW', { serial: '2' })];
    const [hall, chapel] = [at(a, { room: 'Hall' }), at(b, { room: 'Chapel' })];
    const bridge = await startBridge(onlyRooms([hall, chapel]));
    await Promise.all([a.close(), b.close()]);
    const inHall = await start('SLDW', { serial: '1', port: b.port });
    const inChapel = await start('SLDW', { serial: '2', port: a.port });
    await bridge.start(onlyRooms([hall, chapel]));
    await inChapel.close();
    await bridge.start(onlyRooms([chapel]), { days: 1 });
    await bridge.start(onlyRooms([chapel]), { days: 30 });
    expect([await bridge.set('room-chapel', false), mutesOf(inHall)]).toEqual([false, '0']);
  });

  it('works on a slow and lossy link', async () => {
    let count = 0;
    control.tap = () => (++count % 7 === 0 ? Infinity : 150);
    const { bridge, mutes } = await site();
    await pass(30_000);
    expect([await bridge.set('room-hall', false), mutes(), await bridge.read('room-hall', 'attention')]).toEqual([
      true,
      '11 1 0',
      0,
    ]);
  });
});

describe('a room’s sensor', () => {
  it.each([
    ['a low battery', ({ a }) => a.transmitter(2).setBattery(8), ({ a }) => a.transmitter(2).setBattery(90)],
    ['a receiver that is off', ({ b }) => b.switchOff(), ({ b }) => b.switchOn()],
    ['a charger that is off', ({ charger }) => charger.switchOff(), ({ charger }) => charger.switchOn()],
    [
      'a microphone that has died flat',
      async ({ a }) => (a.transmitter(2).setBattery(3), await pass(5000), a.transmitter(2).switchOff()),
      () => pass(30 * 60_000),
    ],
  ])('opens for %s, stays open over a restart on a slow link, and closes once', async (_, cause, mend) => {
    const parts = await site();
    const { bridge, config } = parts;
    expect(await bridge.read('room-hall', 'attention')).toBe(0);
    await cause(parts);
    await pass(12_000);
    expect([await bridge.read('room-hall', 'attention'), await bridge.read('room-chapel', 'attention')]).toEqual([
      1, 0,
    ]);

    control.tap = () => 200;
    await bridge.start(config, { ms: 0 });
    const heard = [bridge.listen('room-hall', 'attention'), bridge.listen('room-chapel', 'attention')];
    await pass(40_000);
    expect([heard, await bridge.read('room-hall', 'attention')]).toEqual([[[], []], 1]);
    await mend(parts);
    await pass(40_000);
    expect(heard).toEqual([[0], []]);
  });
});

it('a value that is late after a start opens no sensor, and one that never comes does, with a line that says why', async () => {
  const { a, bridge, config } = await site();
  Object.assign(a.quirks, { deaf: ['/mates/tx1/bat_gauge'], unsubscribable: ['/mates/tx1/bat_gauge'] });
  await bridge.start(config, { ms: 0 });
  const heard = bridge.listen('room-hall', 'attention');
  await pass(100_000);
  expect([heard, await bridge.read('room-hall', 'attention')]).toEqual([[], NO_RESPONSE]);
  await pass(30_000);
  expect([heard, bridge.lines(/needs attention/)]).toEqual([
    [1],
    [expect.stringMatching(/Hall needs attention\. .*: unknown\./)],
  ]);
});

describe('a room’s accessory', () => {
  it('stays through a rename, also with its devices off, and keeps a name that the user gave', async () => {
    const { a, b, bridge, devices } = await site();
    const id = bridge.id('room-hall');
    const label = (name) =>
      bridge.service(id, name).characteristics.find(({ displayName }) => displayName === 'Configured Name');
    await label('mute').handleSetRequest('Big room');
    await pass(1000);
    [a, b].forEach((sim) => sim.switchOff());
    await bridge.start(
      onlyRooms(devices.map((entry) => ({ ...entry, room: entry.room.replace('Hall', 'Hörsaal 1') }))),
    );
    expect([bridge.serials(), bridge.serial(id)]).toEqual([['room-chapel', 'room-hörsaal 1'], 'room-hörsaal 1']);
    expect([label('mute').value, label('attention').value]).toEqual(['Big room', 'Hörsaal 1 Needs Attention']);
  });

  it('stays through a rename that is made device by device, in their own locations', async () => {
    const sims = [
      await start('SLDW', { values: { '/device/location': 'Hall' } }),
      await start('SLDW', { values: { '/device/location': 'Hall' } }),
    ];
    const bridge = await startBridge(onlyRooms(sims.map((sim) => at(sim))));
    const id = bridge.id('room-hall');
    for (const sim of sims) {
      sim.set('/device/location', 'Aula');
      await pass(20_000);
    }
    expect([bridge.serial(id), await bridge.set(id, false), sims.map(mutesOf)]).toEqual([
      'room-aula',
      true,
      ['1', '1'],
    ]);
  });

  it('and those of its microphones wait for "rooms" to follow a rename', async () => {
    const sim = await start('SLDW', { serial: '1' });
    const config = (room, wanted) => ({ devices: [inRoom(sim, room)], rooms: [wanted], roomAccessories: true });
    const bridge = await startBridge(config('North', 'North'));
    const ids = bridge.ids();
    await bridge.start(config('Nord', 'North'));
    await bridge.start(config('Nord', 'North'), { days: 20 });
    await bridge.start(config('Nord', 'Nord'));
    expect([bridge.ids(), bridge.lines(/is retired/), await bridge.set('room-nord', false)]).toEqual([ids, [], true]);
  });

  it('does not follow its devices into a room that was there before', async () => {
    const { bridge, devices, mutes } = await site();
    const id = bridge.id('room-chapel');
    await bridge.start(onlyRooms(devices.map((entry) => ({ ...entry, room: 'Hall' }))));
    expect([await bridge.set(id, false), mutes(), bridge.lines(/Chapel Microphones is retired/).length]).toEqual([
      false,
      '00 0 0',
      1,
    ]);
  });

  it('does not follow them into a room of another bridge either, when that comes to this one', async () => {
    const { bridge, devices } = await site({ rooms: ['Chapel'] });
    const id = bridge.id('room-chapel');
    const allInHall = devices.map((entry) => ({ ...entry, room: 'Hall' }));
    await bridge.start(onlyRooms(allInHall, { rooms: ['Chapel'] }));
    await bridge.start(onlyRooms(allInHall));
    expect([bridge.serial(id), await bridge.set(id, false), await bridge.set('room-hall', false)]).toEqual([
      'room-chapel',
      false,
      true,
    ]);
  });

  it('goes at once only if the settings say so', async () => {
    const { bridge, devices } = await site();
    const roomsWith = async (more) =>
      (await bridge.start({ devices, ...more })).serials().filter((each) => each.startsWith('room'));
    expect(await roomsWith({})).toHaveLength(2);
    expect([bridge.lines(/is retired/).length, await bridge.set('room-hall', false)]).toEqual([2, true]);
    expect(await roomsWith({ roomAccessories: 'yse' })).toHaveLength(2);
    expect(await roomsWith({ roomAccessories: true, exclude: ['Room-Hall'] })).toEqual(['room-chapel']);
    expect(await roomsWith({ roomAccessories: false })).toEqual([]);
    await bridge.start(onlyRooms(devices));
    expect(bridge.serials()).toEqual(['room-chapel', 'room-hall']);
  });

  it('has no switch in a room of chargers, and a device without a room is named', async () => {
    const devices = [
      inRoom(await start('CHG2N'), 'Store'),
      at(await start('SLDW', { values: { '/device/location': '' } }), { name: 'Stray' }),
    ];
    const bridge = await startBridge(onlyRooms(devices));
    expect([bridge.serials(), bridge.service('room-store', 'mute')]).toEqual([['room-store'], undefined]);
    expect(bridge.lines(/^warn/)).toEqual([expect.stringContaining("No room's switch reaches Stray.")]);
  });

  it('has a seat for each of 149 rooms, before any microphone has', async () => {
    const sims = await Promise.all(Array.from({ length: 149 }, () => start('SLDW')));
    const bridge = await startBridge({
      devices: sims.map((sim, i) => inRoom(sim, `Room ${i}`)),
      roomAccessories: true,
    });
    expect([bridge.serials().filter((each) => each.startsWith('room-')).length, bridge.ids().length]).toEqual([
      149, 149,
    ]);
    expect([bridge.lines(/^warn/).length, await bridge.set('room-room 148', false), mutesOf(sims[148])]).toEqual([
      1,
      true,
      '1',
    ]);
  });
});
