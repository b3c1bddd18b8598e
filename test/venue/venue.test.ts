import { describe, expect, it, vi } from 'vitest';
import { EVENTS } from '../../src/venue/state';
import { pass, settled, start } from '../support/clock';
import { venueOf } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

describe('states', () => {
  it('come once and whole at start-up, alike for all families', async () => {
    const [rack, charger] = [
      await start('SLDW', { name: 'Chapel', serial: '1' }),
      await start('CHG2N', { name: 'Foyer', serial: '2' }),
    ];
    const common = { serial: '2', device: 'Foyer', room: null, online: true, attention: [] };
    const empty = {
      kind: 'bay',
      ...common,
      name: null,
      health: null,
      cycles: null,
      warnings: [],
      docked: false,
      battery: null,
      charging: false,
      minutesToFull: null,
    };
    expect((await venueOf(rack, charger).watch({ events: ['state'] })()).sort((a, b) => a.serial - b.serial)).toEqual([
      {
        kind: 'device',
        serial: '1',
        device: 'Chapel',
        room: null,
        online: true,
        model: 'SL Rack Receiver DW',
        warnings: [],
        attention: [],
      },
      {
        kind: 'microphone',
        serial: '1',
        device: 'Chapel',
        online: true,
        channel: 1,
        name: 'Chapel',
        linked: true,
        muted: false,
        battery: 80,
        minutesLeft: 576,
        room: null,
        live: true,
        docked: false,
        health: 100,
        cycles: 0,
        charging: null,
        lowBattery: false,
        rf: 90,
        warnings: [],
        attention: [],
        lastBattery: null,
        lastSeen: null,
      },
      { kind: 'device', ...common, model: 'CHG 2N', warnings: [] },
      { ...empty, bay: 1 },
      { ...empty, bay: 2 },
    ]);
  });

  it('have null for an impossible reading, a microphone that is off and a device that is away', async () => {
    const sim = await start('SLDW2CH');
    const after = venueOf(sim).watch({ events: ['state'] }, { channel: 2 });
    await after();
    expect(await after(() => sim.set('/mates/tx2/bat_gauge', 65280))).toMatchObject([
      { battery: null, lowBattery: null, linked: true },
    ]);
    expect(await after(() => sim.transmitter(2).switchOff())).toMatchObject([
      { linked: false, minutesLeft: null, rf: null, muted: false },
    ]);
    expect(await after(() => sim.switchOff(), 10_000)).toMatchObject([
      { online: false, linked: null, muted: null, name: 'rx2' },
    ]);
  });

  it('show a docked microphone with the level of its bay', async () => {
    const [sim, charger] = [await start('SLDW2CH'), await start('CHG4N')];
    const after = venueOf(sim, charger).watch({ events: ['state'] }, { channel: 2 });
    const microphone = async (change) => (await after(change)).findLast(({ kind }) => kind === 'microphone');
    sim.transmitter(2).setBattery(10);
    await after();
    expect(await microphone(() => sim.transmitter(2).dock(charger, 4))).toMatchObject({
      linked: false,
      battery: 10,
      charging: true,
      lowBattery: false,
    });
    expect(await microphone(() => sim.transmitter(2).setBattery(100))).toMatchObject({ battery: 100, charging: false });
    expect(await microphone(() => sim.transmitter(2).undock())).toMatchObject({ battery: null, charging: null });
  });
});

describe.each(['SLDW', 'SLDW4CH'])('events of a %s', (model) => {
  async function setUp(options?) {
    const sim = await start(model);
    const after = venueOf(sim).watch(options);
    expect(await after()).toEqual([]);
    return { sim, after, microphone: sim.transmitter() };
  }

  it('follow mute, link and warnings', async () => {
    const { sim, after, microphone } = await setUp();
    expect(await after(() => microphone.pressMute())).toEqual(['muted']);
    expect(await after(() => microphone.pressMute())).toEqual(['unmuted']);
    expect(await after(() => microphone.switchOff())).toEqual(['unlinked']);
    expect(await after(() => microphone.switchOn())).toEqual(['linked']);
    expect(await after(() => sim.set('/rx1/warnings', ['HW Failure']))).toEqual(['warning']);
    expect(await after(() => sim.set('/rx1/warnings', ['']))).toEqual([]);
  });

  it('have hysteresis for battery and runtime', async () => {
    const { sim, after, microphone } = await setUp();
    const events = [];
    for (const level of [21, 20, 21, 19, 24, 25, 21, 20])
      events.push(await after(() => microphone.setBattery(level), 2200));
    expect(events).toEqual([[], ['battery-low'], [], [], [], ['battery-ok'], [], ['battery-low']]);
    events.length = 0;
    for (const minutes of [0, 31, 30, 44, 30, 45, 30])
      events.push(await after(() => sim.set('/mates/tx1/bat_lifetime', minutes * 60), 2200));
    expect(events).toEqual([[], [], ['runtime-low'], [], [], [], ['runtime-low']]);
  });

  it('need poor radio for 3 s, and silence for 2 s', async () => {
    const { after, microphone } = await setUp({
      events: EVENTS.filter((event) => !['state', 'live', 'speaker'].includes(event)),
    });
    expect(await after(() => microphone.setRf(39), 2900)).toEqual([]);
    expect(await after(() => microphone.setRf(40), 5000)).toEqual([]);
    expect(await after(() => microphone.setRf(10), 3100)).toEqual(['rf-poor']);
    expect(await after(() => microphone.setRf(59))).toEqual([]);
    expect(await after(() => microphone.setRf(60))).toEqual(['rf-ok']);
    expect(await after(() => microphone.setLevel(-39))).toEqual(['speaking']);
    expect(await after(() => microphone.setLevel(-40), 1900)).toEqual([]);
    expect(await after()).toEqual(['silent']);
  });

  it('tell after an outage only what has changed', async () => {
    const { sim, after, microphone } = await setUp();
    expect(await after(() => microphone.setBattery(15), 2200)).toEqual(['battery-low']);
    expect(await after(() => sim.switchOff(), 10_000)).toEqual(['offline']);
    microphone.pressMute();
    expect(await after(() => sim.switchOn(), 5000)).toEqual(['online', 'muted']);
  });
});

describe('events', () => {
  it('at start-up are a low battery and a silent device, once for a device that is set up twice', async () => {
    const sim = await start('SLDW');
    sim.transmitter().setBattery(15);
    sim.transmitter().pressMute();
    expect(await venueOf(sim, sim, { host: '127.0.0.1', port: 9 }).watch()(undefined, 10_000)).toEqual([
      'battery-low',
      'offline',
    ]);
  });

  it('do not take a warning that is learnt late for a new one', async () => {
    const sim = await start('SLDW', {
      values: { '/rx1/warnings': ['Bad Link'] },
      quirks: { slots: 0, deaf: ['/rx1/warnings'] },
    });
    const after = venueOf(sim).watch();
    await pass(10_000);
    expect(await after(() => (sim.quirks.deaf = []), 20_000)).toEqual([]);
  });

  it('of a charger are docked, charged and undocked', async () => {
    const [microphone, charger] = [(await start('SLDW')).transmitter(), await start('CHG2N')];
    const after = venueOf(charger).watch();
    await after();
    expect(await after(() => microphone.dock(charger, 2))).toEqual(['docked']);
    expect(await after(() => microphone.setBattery(100))).toEqual(['charged']);
    expect(await after(() => microphone.undock())).toEqual(['undocked']);
    expect(await after(() => microphone.dock(charger, 2))).toEqual(['docked']);
  });

  it('subscribe to meters only for those who want them', async () => {
    const sim = await start('SLDW');
    const { watch } = venueOf(sim);
    const meters = () => sim.subscribers.flat().filter((address) => /rf_quality|level/.test(address));
    await watch({ events: ['muted'] })();
    expect(meters()).toEqual([]);
    const speech = watch({ events: ['speaking'] });
    await speech();
    expect(meters()).toEqual(['/audio/out1/level_db']);
    await speech(speech.stop);
    expect(meters()).toEqual([]);
  });
});

describe('actions', () => {
  const mutes = (sim) => [1, 2].map((channel) => sim.transmitter(channel).muted);

  it('are not held up by a dead device, which is named', async () => {
    const [dead, sim, charger] = [await start('SLDW', { name: 'Dead' }), await start('SLDW2CH'), await start('CHG2N')];
    const { run } = venueOf(dead, sim, charger);
    await pass(100);
    dead.switchOff();
    const report = run('mute');
    await pass(10);
    expect(mutes(sim)).toEqual([true, true]);
    expect(await settled(report)).toMatchObject({
      states: [
        { channel: 1, muted: true, battery: 80 },
        { channel: 2, muted: true },
      ],
      errors: [{ code: 'timeout', message: expect.stringContaining('Dead') }],
    });
    await pass(10_000);
    void run('toggle');
    await pass(500);
    expect(mutes(sim)).toEqual([false, false]);
  });

  it('are not held up by toggles on a dead device, and those are not made up for later', async () => {
    const [dead, sim] = [await start('SLDW', { serial: '1' }), await start('SLDW2CH')];
    const { run } = venueOf(dead, sim);
    await pass(100);
    dead.switchOff();
    const toggles = Promise.all([1, 2, 3].map(() => run('toggle', { serial: '1' })));
    void run('mute');
    await pass(10);
    expect(mutes(sim)).toEqual([true, true]);
    await pass(2490);
    dead.switchOn();
    await pass(10_000);
    expect([(await toggles).map(({ errors }) => errors[0].code), dead.transmitter().muted]).toEqual([
      ['timeout', 'timeout', 'timeout'],
      false,
    ]);
  });

  it('fail for a mute that the device does not apply', async () => {
    const { run } = venueOf(await start('SLDW2CH', { quirks: { stubborn: ['/rx1/mute_state'] } }));
    expect(await settled(run('mute'))).toMatchObject({
      states: [{ channel: 2 }],
      errors: [{ message: expect.stringContaining('left channel 1 unmuted') }],
    });
  });

  it('toggle a group by its most open member, in the order given', async () => {
    const sim = await start('SLDW2CH');
    const { run } = venueOf(sim);
    sim.transmitter(1).pressMute();
    await settled(run('toggle'));
    expect(mutes(sim)).toEqual([true, true]);
    await settled(Promise.all([run('toggle'), run('toggle'), run('toggle'), run('mute', { channel: 2 })]));
    expect(mutes(sim)).toEqual([false, true]);
  });

  it('are narrowed by a target', async () => {
    const [a, b] = [await start('SLDW2CH', { serial: '1' }), await start('SLDW2CH', { serial: '2' })];
    const { run } = venueOf(a, b);
    await settled(run('mute', { serial: 2, channel: '1' }));
    for (const target of [{ serial: '3' }, { bay: 1 }, { channel: 3 }])
      await expect(settled(run('mute', target))).rejects.toMatchObject({ code: 'invalid' });
    expect([mutes(a), mutes(b)]).toEqual([
      [false, false],
      [true, false],
    ]);
  });

  it.each([
    ['SLDW', {}, '/rx1/identify', true, false],
    ['SLDW4CH', {}, '/device/identification/visual', true, false],
    ['SLDW4CH', { channel: 3 }, '/rx3/identification/visual', true, false],
    ['CHG2N', { bay: 2 }, '/bays/identify', [false, true], [false, false]],
  ])('make a %s blink for %j, and stop it', async (model, target, address, on, off) => {
    const sim = await start(model);
    await settled(venueOf(sim).run('identify', target));
    expect(sim.get(address)).toEqual(on);
    await pass(5100);
    expect(sim.get(address)).toEqual(off);
  });

  it('need consent to switch off, and never widen a channel to a standby', async () => {
    const sim = await start('SLDW2CH');
    const { run, watch } = venueOf(sim);
    const consent = { allowDisruptive: true };
    for (const action of ['power-off', 'standby']) await expect(run(action)).rejects.toMatchObject({ code: 'guarded' });
    await expect(run('standby', { channel: 1 }, consent)).rejects.toMatchObject({ code: 'invalid' });
    sim.transmitter(1).switchOff();
    expect(await settled(run('power-off', undefined, consent))).toMatchObject({
      states: [{ linked: false }, { linked: false }],
      errors: [],
    });
    const after = watch();
    expect(await settled(run('standby', undefined, consent))).toMatchObject({
      states: [{ kind: 'device', online: false }],
      errors: [],
    });
    expect([sim.running, await after(undefined, 60_000)]).toEqual([false, []]);
  });
});
