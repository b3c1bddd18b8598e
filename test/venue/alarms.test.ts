import { describe, expect, it, vi } from 'vitest';
import { pass, settled, start } from '../support/clock';
import { at, venueOf } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

async function watching(model, events?, options?) {
  const sim = await start(model, options);
  const venue = venueOf(sim);
  const after = venue.watch({ events });
  await after();
  return { sim, after, microphone: model.startsWith('CHG') ? undefined : sim.transmitter(), ...venue };
}

describe.each(['SLDW', 'EWDX2CH'])('the battery of a %s', (model) => {
  const events = ['battery-low', 'battery-ok'];

  it('is low when its transmitter says so, whatever the gauge', async () => {
    const { after, microphone, run } = await watching(model, events);
    microphone.setCells('disposable');
    expect(await after(() => microphone.setBattery(45), 2500)).toEqual(['battery-low']);
    expect((await settled(run('read'))).states[0]).toMatchObject({
      battery: 45,
      lowBattery: true,
      minutesLeft: null,
      health: null,
    });
  });

  it('is neither low nor fine again for one sample', async () => {
    const { after, microphone } = await watching(model, events);
    const heard = [];
    for (const [level, ms] of [
      [3, 1000],
      [67, 3000],
      [0, 1000],
      [90, 3000],
      [15, 3000],
      [90, 1000],
      [15, 3000],
    ])
      heard.push(...(await after(() => microphone.setBattery(level), ms)));
    expect(heard).toEqual(['battery-low']);
  });

  it('of another pack gets an alarm of its own', async () => {
    const { after, microphone } = await watching(model, events);
    await after(() => microphone.setBattery(15), 2500);
    await after(() => microphone.switchOff());
    expect([
      await after(() => microphone.replace(24), 5000),
      await after(() => microphone.setBattery(3), 2500),
    ]).toEqual([[], ['battery-low']]);
  });
});

describe('a state', () => {
  it('has the time left that is given only under bat_state', async () => {
    const { sim, after, run } = await watching('SLDW2CH', ['state']);
    for (const [address, value] of [
      ['lifetime', null],
      ['gauge', null],
      ['state', 7200],
    ])
      sim.set(`/mates/tx1/bat_${address}`, value);
    expect([(await after(undefined, 20_000)).at(-1), (await settled(run('read'))).states[0]]).toMatchObject([
      { minutesLeft: 120 },
      { minutesLeft: 120 },
    ]);
  });

  it('is no news for a wobble of the radio', async () => {
    const { after, microphone } = await watching('SLDW', ['state']);
    const heard = [];
    for (const rf of [89, 88, 89, 87, 85]) heard.push(...(await after(() => microphone.setRf(rf))));
    expect(heard).toMatchObject([{ rf: 85 }]);
  });

  it('is docked, with the name in its bay, for somebody who only reads', async () => {
    const [sim, charger] = [await start('SLDW2CH', { serial: '1' }), await start('CHG2N', { serial: '2' })];
    sim.transmitter(1).dock(charger, 2);
    sim.transmitter(2).switchOff();
    expect((await settled(venueOf(sim, charger).run('read', { serial: '1' }))).states).toMatchObject([
      { docked: true, battery: 80, health: 100, live: false },
      { docked: false },
    ]);
    expect((await settled(venueOf(sim, charger).run('read', { serial: '2' }))).states).toMatchObject([
      { name: null },
      { name: 'rx1' },
    ]);
  });
});

describe('events', () => {
  it('`live` comes at start-up and on every change, also for a receiver that is off', async () => {
    const sim = await start('SLDW');
    sim.switchOff();
    const after = venueOf(sim).watch({ events: ['live'] });
    const lives = [];
    for (const change of [undefined, () => sim.switchOn(), () => sim.transmitter().switchOff(), () => sim.switchOff()])
      lives.push((await after(change, 10_000), after.last.map(({ state }) => state.live)));
    expect(lives).toEqual([[null], [true], [false], [null]]);
  });

  it.each([
    ['CHG4N', 'overcurrent'],
    ['CHG70N', 'overcurrent, bay fault'],
  ])('`warning` names the fault of a bay of a %s', async (model, words) => {
    const { sim, after } = await watching(model);
    expect([
      await after(() => sim.setBayFault(1, 'overcurrent'), 4000),
      after.last[0].state.warnings.join(', '),
    ]).toEqual([['warning'], words]);
  });

  it('`warning` names a receiver that is in error', async () => {
    const { sim, after } = await watching('SLDW2CH');
    expect([await after(() => sim.set('/device/state', 'ERROR')), after.last[0].state.warnings]).toEqual([
      ['warning'],
      ['device fault'],
    ]);
  });

  it('of docking come for a microphone only when asked for, and when its bay is not heard', async () => {
    const [sim, charger] = [await start('SLDW', { serial: '1' }), await start('CHG2N')];
    const { watch } = venueOf(sim, charger);
    const events = ['docked', 'charged', 'undocked'];
    const watches = [watch({ events }, { serial: '1' }), watch({ events }), watch({}, { serial: '1' })];
    const microphone = sim.transmitter();
    for (const change of [
      () => {},
      () => microphone.dock(charger, 1),
      () => microphone.setBattery(100),
      () => microphone.undock(),
    ])
      await pass((change(), 1000));
    const heard = [];
    for (const after of watches)
      heard.push((await after(), after.last.map(({ event, state }) => `${state.kind} ${event}`)));
    expect(heard).toEqual([
      events.map((event) => `microphone ${event}`),
      events.map((event) => `bay ${event}`),
      ['microphone unlinked'],
    ]);
  });

  it('`battery-worn` comes once for each pack, in its microphone or its bay', async () => {
    const [sim, charger] = [await start('SLDW'), await start('CHG2N')];
    const after = venueOf(sim, charger).watch({ events: ['battery-worn'] });
    const microphone = sim.transmitter();
    const heard = [];
    for (const change of [
      () => microphone.setHealth(69, 400),
      () => microphone.dock(charger, 1),
      () => microphone.switchOn(),
      () => microphone.setHealth(60, 700),
    ])
      heard.push((await after(change, 4000)).length);
    expect(heard).toEqual([1, 0, 0, 1]);
  });

  it('`speaker` follows the word in a room, past a cough, crosstalk and a muted microphone', async () => {
    const [sim, ceiling, elsewhere] = [
      await start('SLDW2CH'),
      await start('SLCM2', { name: 'Ceiling' }),
      await start('SLDW'),
    ];
    const after = venueOf(at(sim, { room: 'A' }), at(ceiling, { room: 'A' }), at(elsewhere, { room: 'B' })).watch(
      { events: ['speaker'] },
      { room: 'A' },
    );
    const [one, two] = [sim.transmitter(1), sim.transmitter(2)];
    const speakers = async (change, ms = 2000) => (
      await after(change, ms),
      after.last.map(({ state }) => state.name).join()
    );
    await after();
    expect([
      await speakers(() => (one.speak(7000, -25), elsewhere.transmitter().speak(2000))),
      await speakers(() => two.speak(300, -5)),
      await speakers(() => two.speak(1500, -27)),
      await speakers(() => two.speak(2000, -10), 3000),
      await speakers(() => (one.pressMute(), one.speak(2000))),
      await speakers(() => ceiling.transmitter().speak(2000)),
    ]).toEqual(['rx1', '', '', 'rx2', '', 'Ceiling']);
  });

  it('`speaker` does not take the gap between two coughs for speech, and does follow words with such gaps', async () => {
    const { after, microphone } = await watching('SLDW', ['speaker']);
    const sounds = async (count) => {
      const heard = [];
      for (let i = 0; i < count; i++) {
        heard.push(...(await after(() => microphone.setLevel(-20), 200)));
        heard.push(...(await after(() => microphone.setLevel(-60), 200)));
      }
      return heard;
    };
    expect(await sounds(2)).toEqual([]);
    await after();
    expect(await sounds(3)).toEqual(['speaker']);
  });

  it('`offline` does not come when a venue is opened anew while a receiver is in standby', async () => {
    const { sim, run, venue } = await watching('SLDW2CH');
    await settled(run('standby', undefined, { allowDisruptive: true }));
    await settled(venue.close());
    expect(await venueOf(sim).watch()(undefined, 20_000)).toEqual([]);
  });
});

describe('the check', () => {
  async function room() {
    const [hall, foyer] = [await start('SLDW4CH', { name: 'Hall' }), await start('CHG2N', { name: 'Foyer' })];
    return { hall, foyer, ...venueOf(at(hall, { room: 'A' }), at(foyer, { room: 'A' })) };
  }

  it('lists each cause once, worst first', async () => {
    const { hall, foyer, venue } = await room();
    expect(await settled(venue.check())).toEqual({
      ready: true,
      problems: [],
      unchecked: [],
      text: 'All ready: 4 microphones checked.',
    });
    hall.transmitter(1).setHealth(60, 500);
    hall.transmitter(1).setBattery(50);
    hall.transmitter(1).dock(foyer, 1);
    hall.transmitter(2).switchOff();
    hall.set('/rx3/warnings', ['Bad Link']);
    expect((await settled(venue.check({ room: 'a' }))).text.split('\n')).toEqual([
      'Not ready: 4 problems. 4 microphones checked.',
      '',
      'A:',
      expect.stringMatching(/^- rx2 \(Hall\) is neither switched on nor in a charger. Last seen at 80 % on /),
      '- rx1 (Hall) is at 50 % and charging.',
      '- rx1 (Hall) has a worn pack: 60 % health after 500 cycles.',
      '- rx3 (Hall): poor radio link.',
    ]);
  });

  it('misses no microphone while its charger is offline', async () => {
    const { hall, foyer, venue } = await room();
    hall.transmitter(1).dock(foyer, 1);
    await settled(venue.ready);
    foyer.switchOff();
    expect((await settled(venue.check())).problems).toMatchObject([
      { problem: 'offline', state: { device: 'Foyer', room: 'A' } },
    ]);
  });

  it('reads all of a receiver on a slow link', async () => {
    const { hall, venue } = await room();
    hall.network.delay = 300;
    hall.transmitter(4).setHealth(50);
    expect((await settled(venue.check())).problems).toMatchObject([{ problem: 'worn' }]);
  });
});

describe('the later families', () => {
  it('an EW-DX is muted by either mute, and an unmute says that its own switch is on', async () => {
    const { sim, after, microphone, run } = await watching('EWDX2CH', ['muted', 'unmuted', 'live']);
    expect(await after(() => microphone.pressMute())).toEqual(['muted', 'live']);
    expect(await settled(run('unmute'))).toMatchObject({
      states: [{ channel: 2 }],
      errors: [{ message: expect.stringContaining('own mute switch is on') }],
    });
    sim.transmitter(2).switchOff();
    expect((await settled(run('read'))).states).toMatchObject([
      { linked: true, minutesLeft: 576, charging: null, warnings: [] },
      { linked: false, docked: null, battery: null, warnings: [] },
    ]);
  });

  it('a room of all families is muted, with a charger passed over and an ew D1 as an error', async () => {
    const sims = [
      await start('SLDW'),
      await start('EWDX2CH'),
      await start('SLCM2'),
      await start('CHG70N'),
      await start('SLDW', { values: { '/device/identity/product': 'EWD1' } }),
    ];
    sims[1].transmitter().dock(sims[3], 2);
    const { run, venue } = venueOf(...sims);
    const { states, errors } = await settled(run('mute'));
    expect([states.map(({ muted }) => muted), errors.map(({ serial }) => serial), sims[4].transmitter().muted]).toEqual(
      [[true, true, true, true], [sims[4].serial], false],
    );
    expect(states[3]).toMatchObject({ linked: true, battery: null, lowBattery: null, docked: false });
    expect((await settled(run('read', { bay: 2 }))).states).toMatchObject([
      { docked: true, charging: true, battery: 80, name: null },
    ]);
    expect([
      (await settled(venue.check())).problems.map(({ state }) => state.model),
      (await settled(run('power-off', {}, { allowDisruptive: true }))).states.length,
    ]).toEqual([['EWD1'], 1]);
  });

  it('a rack without a mute says so once, and keeps its battery and identify', async () => {
    const { run, lines } = await watching('SLDW', ['state'], { quirks: { missing: ['/rx1/mute_state'] } });
    expect((await settled(run('mute'))).errors[0].message).toContain('cannot be muted over the network');
    await pass(60_000);
    expect([lines, (await settled(run('identify'))).states]).toMatchObject([
      [expect.stringContaining('has no /rx1/mute_state')],
      [{ battery: 80, muted: null }],
    ]);
  });
});
