// Rule 12: a scene belongs to a place.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { advertise } from '../../src/simulator';
import { pass, start, track } from '../support/clock';
import { DAY, NO_RESPONSE, startBridge } from '../support/platform';
import { folder } from '../support/real';
import { at, mutesOf } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const MUTED = { '/rx1/mute_state': true };
const rack = (serial, more?) => start('SLDW', { serial, values: MUTED, ...more });
const known = (sim, more?) => at(sim, { serial: sim.serial, ...more });
const hall = { name: 'Lectern', room: 'Hall' };
const chapel = { name: 'Altar', room: 'Chapel' };
const block = (...devices) => ({ devices, identifySwitches: 'none' });

function inventory(text) {
  const path = join(folder(), 'campus.csv');
  writeFileSync(path, text);
  return path;
}

describe('two units that are swapped', () => {
  it.each([
    ['room and name', hall, chapel],
    ['name', { name: 'Hall' }, { name: 'Chapel' }],
    ['room', { room: 'Hall' }, { room: 'Chapel' }],
    ['"replaces" alone', { replaces: '1' }, { replaces: '2' }],
  ])('leave each switch with its place, by %s', async (_, first, second) => {
    const [a, b] = [await rack('1'), await rack('2')];
    const bridge = await startBridge(
      block(known(a, { ...first, replaces: undefined }), known(b, { ...second, replaces: undefined })),
    );
    const [ids, hallSwitch] = [bridge.ids(), bridge.id('1-1')];
    const swapped = block(known(b, first), known(a, second));
    for (const restart of [1, 2]) {
      await bridge.start(swapped);
      expect([await bridge.set(hallSwitch, true), mutesOf(a), mutesOf(b), bridge.ids()], `start ${restart}`).toEqual([
        true,
        '1',
        '0',
        ids,
      ]);
    }
  });

  it.each([known, at])('leave each switch with its room also if their names go with them', async (entry) => {
    const [a, b] = [await rack('1'), await rack('2')];
    const inRooms = (first, second) =>
      block(entry(a, { name: 'RX 1', room: first }), entry(b, { name: 'RX 2', room: second }));
    const bridge = await startBridge(inRooms('Hall', 'Chapel'));
    const hallSwitch = bridge.id('1-1');
    await bridge.start(inRooms('Chapel', 'Hall'));
    expect([await bridge.set(hallSwitch, true), mutesOf(a), mutesOf(b)]).toEqual([true, '1', '0']);
  });

  it('open nothing in the other room while one of them is still off', async () => {
    const [a, b] = [await rack('1'), await rack('2')];
    const bridge = await startBridge(block(known(a, hall), known(b, chapel)));
    const hallSwitch = bridge.id('1-1');
    b.switchOff();
    await bridge.start(block(known(b, hall), known(a, chapel)), { ms: 0 });
    expect([await bridge.set(hallSwitch, true), mutesOf(a)]).toEqual([false, '1']);
    await pass(6000);
    expect([await bridge.set(hallSwitch, true), mutesOf(a), new Set(bridge.serials()).size]).toEqual([false, '1', 2]);
    b.switchOn();
    await pass(6000);
    expect([await bridge.set(hallSwitch, true), mutesOf(a), mutesOf(b)]).toEqual([true, '1', '0']);
  });

  it('may take their addresses along, with only the serials corrected', async () => {
    const [a, b] = [await rack('1'), await rack('2')];
    const bridge = await startBridge(block(known(a, hall), known(b, chapel)));
    const hallSwitch = bridge.id('1-1');
    await bridge.start(block(at(a, { ...hall, serial: '2' }), at(b, { ...chapel, serial: '1' })));
    expect([await bridge.set(hallSwitch, true), mutesOf(a), mutesOf(b)]).toEqual([true, '1', '0']);
  });
});

it.each([
  ['mistyped', '10'],
  ['copied from another entry', '2'],
])('a serial that is %s changes nothing while the unit is still at its address', async (_, serial) => {
  const [a, b] = [await rack('1'), await rack('2')];
  const bridge = await startBridge(block(known(a, hall), known(b, chapel)));
  const ids = [bridge.id('1-1'), bridge.id('2-1')];
  await bridge.start(block(at(a, { ...hall, serial }), known(b, chapel)));
  expect([await bridge.set(ids[0], true), mutesOf(a), mutesOf(b), await bridge.set(ids[1], true)]).toEqual([
    true,
    '0',
    '1',
    true,
  ]);
  await bridge.start(block(known(a, hall), known(b, chapel)));
  expect([ids.map(bridge.serial), bridge.ids().length]).toEqual([['1-1', '2-1'], 2]);
});

describe('a spare', () => {
  it.each([
    ['at the address of the old unit', true, hall],
    ['at that address, for an entry without a name', true, {}],
    ['by discovery', false, hall],
  ])('that was seen first %s takes over, and its own accessory is retired', async (_, isAtOldAddress, label) => {
    const old = await rack('1');
    const announced = [];
    const search = { discover: true, discoverVia: track(await advertise(announced)).via };
    const bridge = await startBridge({ ...block(at(old, label)), ...search });
    const hallSwitch = bridge.id('1-1');
    await old.close();
    const spare = await rack('2', { port: isAtOldAddress ? old.port : undefined });
    announced.push(spare);
    await bridge.start({ ...block(at(old, label)), ...search });
    expect([bridge.serials(), await bridge.set(hallSwitch, true), mutesOf(spare)]).toEqual([
      ['1-1', '2-1'],
      false,
      '1',
    ]);

    await bridge.start({ ...block(known(spare, label)), ...search });
    expect([bridge.id('2-1'), await bridge.set(hallSwitch, true), mutesOf(spare)]).toEqual([hallSwitch, true, '0']);
    expect(bridge.lines(/Removed|is retired/)).toEqual([
      expect.stringContaining('another accessory has its unit or its room now'),
    ]);
    await bridge.start({ ...block(known(spare, label)), ...search }, { days: 8 });
    expect(bridge.ids()).toEqual([hallSwitch]);
  });

  it('that has the old unit’s own name from a backup takes over, though host and serial are both new', async () => {
    const [old, spare, other] = [await rack('1', { name: 'Aula' }), await rack('2', { name: 'Aula' }), await rack('3')];
    const bridge = await startBridge(block(known(old)));
    const id = bridge.id('1-1');
    await old.close();
    await bridge.start({ ...block(known(other), known(spare)), exclude: ['1'] });
    expect(bridge.serial(id)).toBe('2-1');
  });

  it.each([
    ['in place of the old entry', (old, spare) => [known(spare, { replaces: '1' })]],
    ['beside the old entry', (old, spare) => [known(old, hall), known(spare, { name: 'Spare', replaces: '1' })]],
    ['beside an old entry without a serial', (old, spare) => [at(old, hall), known(spare, { replaces: '1' })]],
    ['by a corrected serial', (old, spare) => [known(spare, hall)]],
  ])('listed %s takes over although the dead unit is left out, also if it comes late', async (_, entries) => {
    const [old, spare] = [await rack('1'), await rack('2')];
    const bridge = await startBridge({ devices: [known(old, hall)] });
    const [ids, hallSwitch] = [bridge.ids(), bridge.id('1-1')];
    await old.close();
    spare.switchOff();
    const config = { devices: entries(old, spare), exclude: ['1'] };
    await bridge.start(config);
    await bridge.start(config, { days: 10 });
    spare.switchOn();
    await pass(6000);
    expect([bridge.ids(), await bridge.set(hallSwitch, true), mutesOf(spare)]).toEqual([ids, true, '0']);
  });

  describe.each(['old', 'spare'])('that has accessories of its own, where the %s unit answered first,', (first) => {
    async function startInOrder(config, old, other) {
      const [early, late] = first === 'old' ? [old, other] : [other, old];
      late.network.delay = 300;
      const bridge = await startBridge(config, { ms: 15_000 });
      late.network.delay = 0;
      const cached = JSON.parse(bridge.cache).flatMap(({ context }) => context.serial ?? []);
      expect([...new Set(cached)]).toEqual([early.serial, late.serial]);
      return bridge;
    }

    async function listedSideBySide(write, label, more?) {
      const [old, spare] = [await rack('1'), await rack('2')];
      const bridge = await startInOrder({ devices: [write(old, label), write(spare, label)], ...more }, old, spare);
      const scenes = [bridge.id('1-1'), bridge.id('1-identify')];
      await old.close();
      return { bridge, spare, scenes };
    }

    it.each([
      ['its host', at, {}],
      ['its serial', known, {}],
      ['its host, in the same room', at, { room: 'Hall' }],
      ['its serial, under the same name', known, hall],
    ])('keeps the place that it takes when it is listed by %s', async (_, write, label) => {
      const { bridge, spare, scenes } = await listedSideBySide(write, label, { roomAccessories: true });
      const config = { devices: [write(spare, { ...label, replaces: '1' })], roomAccessories: true };
      for (const days of [0, 1, 8]) {
        await bridge.start(config, { days });
        expect(scenes.map(bridge.serial)).toEqual(['2-1', '2-identify']);
      }
      expect(bridge.serials().filter((serial) => !serial.startsWith('room'))).toEqual(['2-1', '2-identify']);
      expect([await bridge.set(scenes[0], true), mutesOf(spare)]).toEqual([true, '0']);
    });

    it('keeps the place though "replaces" is deleted before its own accessories were retired', async () => {
      const { bridge, spare, scenes } = await listedSideBySide(known, {});
      // While an entry cannot be read, nothing is retired.
      await bridge.start({ devices: [known(spare, { replaces: '1' }), { host: '' }] });
      for (const days of [0, 8]) await bridge.start({ devices: [known(spare)] }, { days });
      expect([await bridge.set(scenes[0], true), mutesOf(spare)]).toEqual([true, '0']);
    });

    it('keeps the place that it has taken last, if it has replaced another unit before', async () => {
      const [old, earlier, spare] = [await rack('1'), await rack('9'), await rack('2')];
      const bridge = await startInOrder(block(known(old), known(earlier)), old, earlier);
      const scene = bridge.id('1-1');
      await earlier.close();
      await bridge.start(block(known(old), known(spare, { replaces: '9' })));
      await old.close();
      for (const days of [0, 8]) await bridge.start(block(known(spare, { replaces: '1' })), { days });
      expect([bridge.ids(), await bridge.set(scene, true), mutesOf(spare)]).toEqual([[scene], true, '0']);
    });
  });

  it('takes over by the column Replaces, and keeps the names of the place', async () => {
    const old = await start('SLDW2CH', { serial: '1', name: 'Hall', values: { '/rx1/name': 'Lectern' } });
    const spare = await start('SLDW2CH', { serial: '1050000200' });
    const bridge = await startBridge(block(known(old)));
    const id = bridge.id('1-1');
    await bridge.start({ inventory: inventory(`Host;Replaces\n127.0.0.1:${spare.port};1,00\n`) });
    expect([bridge.serial(id), bridge.name(id)]).toEqual(['1050000200-1', 'Hall Lectern']);
  });

  it('does not take what the old unit has got since, in another room', async () => {
    const [old, spare, third] = [await rack('1'), await rack('2'), await rack('3')];
    const bridge = await startBridge(block(known(old, hall)));
    await bridge.start(block(known(spare, { ...hall, replaces: '1' })));
    await bridge.start(block(known(spare, { ...hall, replaces: '1' }), known(old, chapel)));
    const ids = [bridge.id('2-1'), bridge.id('1-1')];
    await bridge.start(block(known(third, { ...hall, replaces: '1' }), known(old, chapel)));
    expect(ids.map(bridge.serial)).toEqual(['3-1', '1-1']);
  });

  it('with fewer channels leaves the others retired, for a bigger one that comes in time', async () => {
    const [old, small, big] = [await start('SLDW4CH'), await start('SLDW2CH'), await start('SLDW4CH', { serial: '3' })];
    const bridge = await startBridge(block(known(old, hall)));
    const ids = bridge.ids();
    await bridge.start(block(known(small, hall)));
    expect([bridge.lines(/is retired.*no such channel/).length, await bridge.set(`${small.serial}-4`, false)]).toEqual([
      2,
      false,
    ]);
    await bridge.start(block(known(big, hall)), { days: 6 });
    await bridge.start(block(known(big, hall)), { days: 6 });
    expect([bridge.ids(), await bridge.set('3-4', false), mutesOf(big)]).toEqual([ids, true, '0001']);
  });

  it.each([true, false])(
    'under a name of its own gives the place back, with the old entry kept: %s',
    async (isKept) => {
      const [old, spare] = [await rack('1'), await rack('2')];
      const bridge = await startBridge(block(known(old, hall)));
      const scene = bridge.id('1-1');
      const meanwhile = block(
        ...(isKept ? [known(old, hall)] : []),
        known(spare, { name: 'Spare', room: 'Hall', replaces: '1' }),
      );
      await bridge.start(meanwhile);
      await bridge.start(meanwhile);
      expect(bridge.serial(scene)).toBe('2-1');
      for (const days of [21, 8]) await bridge.start(block(known(old, hall)), { days });
      expect([await bridge.set(scene, true), mutesOf(old), mutesOf(spare)]).toEqual([true, '0', '1']);
    },
  );

  it('gets the place and its room, though the old unit was first moved to the workshop', async () => {
    const [old, spare] = [await rack('1'), await rack('2')];
    const withRooms = (...devices) => ({ ...block(...devices), roomAccessories: true });
    const bridge = await startBridge(withRooms(known(old, hall)));
    const scenes = [bridge.id('1-1'), bridge.id('room-hall')];
    const broken = known(old, { name: 'Broken', room: 'Workshop' });
    await bridge.start(withRooms(broken));
    for (const days of [2, 9]) await bridge.start(withRooms(broken, known(spare, hall)), { days });
    expect([scenes.map(bridge.serial), bridge.serials()]).toEqual([
      ['2-1', 'room-hall'],
      ['1-1', '2-1', 'room-hall', 'room-workshop'],
    ]);
  });

  it('is no charger', async () => {
    const [old, charger] = [await rack('1'), await start('CHG2N', { serial: '2' })];
    const bridge = await startBridge(block(known(old, { room: 'Hall' })));
    await bridge.start(block(known(charger, { room: 'Hall' })));
    expect([bridge.serials(), bridge.lines(/is retired/).length]).toEqual([['1-1', '2-bay1', '2-bay2'], 1]);
  });
});

describe('a unit that is lent to another room', () => {
  it.each([
    ['is deleted', () => []],
    ['stays as it was', (a) => [known(a, hall)]],
  ])('is out of reach of the switch whose entry %s, until it is back', async (_, rest) => {
    const [a, b] = [await rack('1'), await rack('2')];
    const before = block(known(a, hall), known(b, chapel));
    const bridge = await startBridge(before);
    const [hallSwitch, chapelSwitch] = [bridge.id('1-1'), bridge.id('2-1')];
    await Promise.all([a.close(), b.close()]);
    const lent = await rack('1', { port: b.port });
    await bridge.start(block(...rest(a), known(lent, chapel)));
    expect([await bridge.read(hallSwitch), await bridge.set(hallSwitch, true), mutesOf(lent)]).toEqual([
      NO_RESPONSE,
      false,
      '1',
    ]);
    expect([await bridge.set(chapelSwitch, true), mutesOf(lent)]).toEqual([true, '0']);

    await lent.close();
    await Promise.all([rack('1', { port: a.port }), rack('2', { port: b.port })]);
    await bridge.start(before, { days: 5 });
    expect([hallSwitch, chapelSwitch].map(bridge.serial)).toEqual(['1-1', '2-1']);
  });

  it('is out of reach of the switch whose entry was deleted, if it gets a new one', async () => {
    const [a, b] = [await rack('1'), await rack('2')];
    const bridge = await startBridge(block(known(a, hall), known(b, chapel)));
    const hallSwitch = bridge.id('1-1');
    await bridge.start(block(known(b, chapel)));
    await bridge.start(block(known(b, chapel), known(a, { name: 'Guest', room: 'Chapel' })));
    expect([await bridge.set(hallSwitch, true), mutesOf(a), await bridge.set('1-1', true)]).toEqual([false, '1', true]);
  });

  it('stays out of reach when the borrower’s entry is deleted', async () => {
    const [a, b] = [await rack('1'), await rack('2')];
    const bridge = await startBridge(block(at(a, hall), at(b, chapel)));
    const hallSwitch = bridge.id('1-1');
    await Promise.all([a.close(), b.close()]);
    const lent = await rack('1');
    await bridge.start(block(at(a, hall), at(lent, chapel)));
    await bridge.start(block(at(a, hall)));
    expect([await bridge.set(hallSwitch, true), mutesOf(lent)]).toEqual([false, '1']);
  });

  it.each([
    ['is deleted', () => []],
    ['stays as it was', (a) => [at(a, hall)]],
  ])('is looked for where it last answered, and not with the lender, whose entry %s', async (_, rest) => {
    const [b, a, c] = [await rack('2'), await rack('1'), await rack('3')];
    const rooms = (...devices) => ({ devices, roomAccessories: true, microphones: false });
    const foyer = at(c, { room: 'Foyer' });
    const bridge = await startBridge(rooms(at(b, chapel), at(a, hall), foyer));
    await Promise.all([a.close(), b.close()]);
    const lent = await rack('1');
    const entries = [at(lent, chapel), ...rest(a)];
    await bridge.start(rooms(...entries, foyer));
    await Promise.all([lent.close(), c.close()]);
    const moved = await rack('1', { port: c.port });
    await rack('3', { port: lent.port });
    await bridge.start(rooms(...entries, foyer));
    await bridge.start(rooms(...entries));
    expect([await bridge.set('room-chapel', true), mutesOf(moved)]).toEqual([true, '0']);
  });

  it('is out of reach of its former bridge too', async () => {
    const a = await rack('1');
    const bridge = await startBridge({ ...block(known(a, hall)), rooms: ['Hall'] });
    await bridge.start({ ...block(known(a, chapel)), rooms: ['Hall'] });
    expect([await bridge.set('1-1', true), mutesOf(a)]).toEqual([false, '1']);
  });
});

describe('the channels of one receiver', () => {
  it('keep their accessories when they are first divided, and leave them with the room when they are divided anew', async () => {
    const sim = await start('SLDW4CH', { serial: '1' });
    const divided = (first, second) =>
      block(at(sim, { ...hall, channels: first }), at(sim, { ...chapel, channels: second }));
    const bridge = await startBridge(block(at(sim, hall)));
    const [ids, second] = [bridge.ids(), bridge.id('1-2')];
    await bridge.start(divided('1-2', '3-4'));
    expect([bridge.ids(), await bridge.set('1-3', false), bridge.lines(/retired/)]).toEqual([ids, true, []]);
    await bridge.start(divided('1', '2-4'));
    expect([await bridge.set(second, false), mutesOf(sim)]).toEqual([false, '0010']);
    expect([await bridge.set('1-2', false), mutesOf(sim)]).toEqual([true, '0110']);
  });
});

describe('an accessory that is not wanted', () => {
  const rowOf = (sim) => `host,room\n127.0.0.1:${sim.port},Hall\n`;

  it.each([
    [
      'an inventory with only its header',
      (a) => ({ inventory: inventory(rowOf(a)) }),
      () => ({ inventory: inventory('host,room\n') }),
    ],
    ['a second block that Homebridge 2 refuses', (a, b) => [block(at(b)), block(at(a))], (a, b) => block(at(b))],
    ['a deleted entry', (a, b) => block(at(a), at(b)), (a, b) => block(at(b))],
    [
      'a narrower "rooms"',
      (a, b) => block(at(a, hall), at(b, chapel)),
      (a, b) => ({ ...block(at(a, hall), at(b, chapel)), rooms: ['Chapel'] }),
    ],
  ])('for %s is retired, works, and goes after seven days', async (_, before, after) => {
    const [a, b] = [await rack('1'), await rack('2')];
    vi.setSystemTime(new Date(2027, 0, 4, 12));
    const bridge = await startBridge(before(a, b));
    await bridge.start(after(a, b));
    expect(bridge.lines(/is retired/)[0]).toContain('It goes with its scenes on 2027-01-11.');
    await bridge.start(after(a, b), { days: 6.99 });
    expect([await bridge.read('1-1'), await bridge.set('1-1', true), mutesOf(a)]).toEqual([0, true, '0']);
    await pass(0.02 * DAY);
    expect([bridge.id('1-1'), bridge.id('1-identify'), a.subscribers]).toEqual([undefined, undefined, []]);
  });

  it('is kept for good once it is wanted again, and goes at once if the settings name it', async () => {
    const [a, b] = [await rack('1'), await rack('2')];
    const bridge = await startBridge(block(at(a), at(b)));
    const ids = bridge.ids();
    await bridge.start(block(at(b)));
    const exclude = /put "(.*?)" in "exclude"/.exec(bridge.lines(/is retired/)[0]).slice(1);
    await bridge.start({ ...block(at(a), at(b)), exclude }, { days: 9 });
    expect([bridge.ids(), bridge.lines(/no longer retired/).length]).toEqual([ids, 1]);
    await bridge.start({ ...block(at(b)), exclude });
    expect(bridge.serials()).toEqual(['2-1']);
  });

  it.each([
    ['an entry that cannot be read', (a, b) => block(at(b), { host: 'b a d' })],
    ['a misspelt key', (a, b) => ({ devcies: [at(a)], ...block(at(b)) })],
    ['a missing inventory', () => ({ inventory: join(folder(), 'gone.csv') })],
    ['a misspelt room', (a, b) => ({ ...block(at(a, hall), at(b, chapel)), rooms: ['Hlal', 'Chapel'] })],
    ['a new entry that has never answered', (a, b) => (a.switchOff(), block(at(b), { host: '127.0.0.1', port: 9 }))],
  ])('stays beside %s', async (_, after) => {
    const [a, b] = [await rack('1'), await rack('2')];
    const bridge = await startBridge(block(at(a, hall), at(b, chapel)));
    await bridge.start(after(a, b));
    await bridge.start(after(a, b), { days: 30 });
    expect(bridge.serials()).toEqual(expect.arrayContaining(['1-1', '2-1']));
  });

  it('keeps its week when the clock is set right', async () => {
    const [a, b] = [await rack('1'), await rack('2')];
    const bridge = await startBridge(block(at(a), at(b)));
    await bridge.start(block(at(b)));
    vi.setSystemTime(Date.now() + 30 * DAY);
    await pass(700_000);
    await bridge.start(block(at(b)), { days: 6 });
    expect(bridge.serials()).toEqual(['1-1', '2-1']);
  });
});

describe('bridges that share an inventory', () => {
  async function campus(northHasCharger) {
    const sims = {
      north: await rack('1'),
      south: await rack('2'),
      southCharger: await start('CHG2N'),
      northCharger: await start('CHG2N'),
    };
    const rooms = {
      north: 'North 1',
      south: 'South 1',
      southCharger: 'South 1',
      northCharger: northHasCharger ? 'North 1' : 'Store',
    };
    const rows = Object.entries(sims).map(([name, { port }]) => `127.0.0.1:${port},${name},${rooms[name]}`);
    const bridge = await startBridge({
      inventory: inventory(['host,name,room', ...rows].join('\n')),
      rooms: ['North*'],
    });
    const watched = Object.keys(sims).filter((name) => sims[name].sent('subscribe').length > 0);
    return { ...sims, bridge, watched };
  }

  it('subscribe to their own rooms alone, and log only their own outages', async () => {
    const { bridge, watched, north, south, southCharger } = await campus(true);
    [north, south, southCharger].forEach((sim) => sim.switchOff());
    await pass(12_000);
    expect([watched, bridge.lines(/offline/)]).toEqual([
      ['north', 'northCharger'],
      [expect.stringContaining('north (')],
    ]);
  });

  it('also hear the chargers elsewhere if a room of theirs has none', async () => {
    const { bridge, watched, north, northCharger } = await campus(false);
    north.transmitter().setBattery(33);
    north.transmitter().switchOff();
    north.transmitter().dock(northCharger, 1);
    await pass(3000);
    const charging = bridge
      .service('1-1', 'battery')
      .characteristics.find(({ displayName }) => displayName === 'Charging State');
    expect([watched, charging.value]).toEqual([['north', 'southCharger', 'northCharger'], 1]);
  });

  it('list the rooms once if "rooms" matches none', async () => {
    const devices = [at(await rack('1'), hall), at(await rack('2'), chapel)];
    const bridge = await startBridge({ devices, rooms: ['Nroth*'] }, { ms: 30_000 });
    expect(bridge.lines(/./)).toEqual(['warn No room matches "Nroth*" in "rooms". The rooms are Chapel, Hall.']);
  });
});

it('a restart while a receiver is off gives no all-clear, and one while it is on no alarm', async () => {
  const sim = await rack('1');
  const config = { ...block(known(sim)), sensors: ['offline'] };
  const bridge = await startBridge(config);
  const restart = async () => {
    await bridge.start(config, { ms: 0 });
    const heard = bridge.listen('1-1', 'offline');
    const atOnce = bridge
      .service('1-1', 'offline')
      .characteristics.find(({ displayName }) => /Contact/.test(displayName)).value;
    await pass(10_000);
    return [atOnce, ...heard];
  };
  expect(await restart()).toEqual([0]);
  sim.switchOff();
  await pass(12_000);
  expect([await restart(), await bridge.read('1-1', 'offline')]).toEqual([[1], 1]);
  sim.switchOn();
  await pass(3000);
  expect(await bridge.read('1-1', 'offline')).toBe(0);
});

describe('names', () => {
  it('tell new accessories apart, and leave alone those that are there', async () => {
    const sims = [await rack('1'), await rack('2'), await rack('3'), await rack('4'), await rack('5')];
    const entries = ['Hall', 'Chapel', 'Foyer', 'Foyer'].map((room, i) => known(sims[i], { name: 'Rack', room }));
    const bridge = await startBridge({ devices: entries.slice(0, 1) });
    sims[2].switchOff();
    await bridge.start({ devices: [...entries, known(sims[4], { name: 'Aula', room: 'Aula' })] });
    sims[2].switchOn();
    await pass(3000);
    expect(['1-1', '2-1', '4-1', '3-1', '5-1', '2-identify'].map(bridge.name)).toEqual([
      'Rack',
      'Chapel Rack',
      'Foyer Rack',
      'Foyer Rack No. 2',
      'Aula',
      'Chapel Rack Identify',
    ]);
  });

  it('that have not been read change nothing, and a new accessory waits for them', async () => {
    const values = { '/rx1/name': 'Lectern', '/rx2/name': 'Panel' };
    const sim = await start('SLDW2CH', { serial: '1', name: 'Hall', values, quirks: { deaf: ['/rx1/name'] } });
    const config = { devices: [known(sim)] };
    const bridge = await startBridge(config, { ms: 1500 });
    sim.quirks.deaf = [];
    await pass(6000);
    const names = () => [
      bridge.name('1-1'),
      bridge.service('1-1', 'mute').displayName,
      bridge.context('1-identify').switches[1],
    ];
    expect(bridge.lines(/Added.*1-1/)).toEqual(['info Added Hall Lectern (1-1).']);

    for (const quirks of [{ deaf: ['/rx1/name'] }, { deaf: ['/device/name'] }]) {
      Object.assign(sim.quirks, quirks);
      await bridge.start(config, { ms: 30_000 });
      expect(names()).toEqual(['Hall Lectern', 'Hall Lectern', 'Hall Lectern Identify']);
    }
  });
});

it("units that are given each other's address keep their switches if the inventory is saved while they boot", async () => {
  const [a, b] = [await rack('1'), await rack('2')];
  const [portA, portB] = [a.port, b.port];
  const rows = (first, second) =>
    `host,port,name,room\n127.0.0.1,${first},Lectern,Hall\n127.0.0.1,${second},Altar,Chapel`;
  const file = inventory(rows(portA, portB));
  const bridge = await startBridge({ inventory: file, discover: false, identifySwitches: 'none' });
  const ids = [bridge.id('1-1'), bridge.id('2-1')];
  await Promise.all([a.close(), b.close()]);
  await bridge.saveInventory(file, rows(portB, portA));
  const [inHall, inChapel] = [await rack('1', { port: portB }), await rack('2', { port: portA })];
  await pass(10_000);
  expect([bridge.ids(), ids.map(bridge.serial)]).toEqual([ids.toSorted(), ['1-1', '2-1']]);
  expect([await bridge.set(ids[0], true), mutesOf(inHall), mutesOf(inChapel)]).toEqual([true, '0', '1']);
});

it.each([
  ['names', 'Lectern', 'Altar'],
  ['no names', '', ''],
])('rooms that are renamed after their units have traded addresses keep their switches, with %s', async (_, x, y) => {
  const [a, b] = [await rack('1'), await rack('2')];
  const rows = (first, second) =>
    `host,port,name,room\n${a.host},${a.port},${x},${first}\n${b.host},${b.port},${y},${second}`;
  const config = { inventory: inventory(rows('Hall', 'Chapel')), discover: false };
  const bridge = await startBridge(config);
  const ids = [bridge.id('1-1'), bridge.id('2-1')];
  await Promise.all([a.close(), b.close()]);
  await rack('1', { port: b.port });
  await rack('2', { port: a.port });
  await bridge.start(config);
  await bridge.saveInventory(config.inventory, rows('Aula', 'Kapelle'));
  expect(ids.map((id) => [bridge.serial(id), bridge.context(id).room])).toEqual([
    ['1-1', 'Aula'],
    ['2-1', 'Kapelle'],
  ]);
});
