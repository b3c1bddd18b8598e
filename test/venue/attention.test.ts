import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { pass, settled, start } from '../support/clock';
import { folder } from '../support/real';
import { at, venueOf, venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const MINUTE = 60_000;

/** Watches channel 1. `states` holds every state of it so far, and `after` gives the other events. */
async function watching(model, { events = undefined, prepare = undefined, others = [], ...options } = {}) {
  const sim = await start(model, { serial: '1', ...options });
  prepare?.(sim);
  const opened = venueOf(at(sim, { room: 'Hall' }), ...others);
  const scope = { serial: '1', channel: 1 };
  const states = [];
  opened.venue.watch(scope, { events: ['state'] }, ({ state }) => states.push(state));
  const after = opened.watch({ events }, scope);
  await pass(1000);
  return { ...opened, sim, microphone: sim.transmitter(1), states, now: () => states.at(-1), after };
}

describe.each(['SLDW', 'SLDW2CH', 'EWDX2CH'])('a microphone of a %s', (model) => {
  const events = ['battery-low', 'battery-ok'];

  it('that dies of its battery needs attention for 30 minutes, and keeps its last level', async () => {
    const { microphone, states, now, after, venue } = await watching(model, { events });
    expect(await after(() => microphone.setBattery(3), 40 * MINUTE)).toEqual(['battery-low']);
    const lastSeen = new Date().toISOString();
    const alarmed = states.length;
    expect(await after(() => microphone.switchOff(), 29 * MINUTE)).toEqual([]);
    expect(states.slice(alarmed).map(({ attention }) => attention)).toEqual([['battery']]);
    expect(now()).toMatchObject({ battery: null, lastBattery: 3, lastSeen });
    expect((await settled(venue.check({ channel: 1 }))).problems).toMatchObject([
      {
        problem: 'battery',
        text: expect.stringMatching(/went off with a low battery\. Last seen at 3 % on .*\d\d:\d\d/),
      },
    ]);

    expect(await after(undefined, 2 * MINUTE)).toEqual([]);
    expect(now()).toMatchObject({ attention: [], lastBattery: 3, lastSeen });
    expect(await settled(venue.check({ channel: 1 }))).toMatchObject({ ready: true, unchecked: [{ state: now() }] });
    const lapsed = states.length;
    expect(await after(() => microphone.replace(100), 3000)).toEqual(['battery-ok']);
    expect(states.slice(lapsed).flatMap(({ attention }) => attention)).toEqual([]);
    expect(now()).toMatchObject({ battery: 100, lastBattery: null, lastSeen: null, lowBattery: false });
  });

  it('that dies before its alarm was due still gets one', async () => {
    const { microphone, after, now } = await watching(model, { events });
    await after(() => microphone.setBattery(2), 500);
    expect([await after(() => microphone.switchOff(), 3000), now().attention]).toEqual([['battery-low'], ['battery']]);
  });

  it('on disposable cells that dies with a high gauge needs attention too', async () => {
    const { microphone, after, venue } = await watching(model, { events });
    await after(() => (microphone.setCells('disposable'), microphone.setBattery(45)), 3000);
    await after(() => microphone.switchOff());
    expect((await settled(venue.check({ channel: 1 }, { minBattery: 30 }))).problems).toMatchObject([
      { problem: 'battery', state: { lastBattery: 45, attention: ['battery'] } },
    ]);
  });

  it('whose gauge falls to 0 as it is switched off has not died', async () => {
    const { sim, microphone, after, now } = await watching(model, { events });
    await after(() => sim.set(model === 'EWDX2CH' ? '/mates/tx1/battery/gauge' : '/mates/tx1/bat_gauge', 0), 500);
    expect(await after(() => microphone.switchOff(), 5000)).toEqual([]);
    expect(now()).toMatchObject({ lastBattery: 80, attention: [] });
  });

  it.each([
    [18, 6, ['battery-low']],
    [12, 18, ['battery-low']],
    [18, 17, []],
    [12, 14, []],
    [12, 23, []],
  ])('that is low at %i and comes back with %i stays low throughout, and raises %j', async (before, later, told) => {
    const { microphone, after, states } = await watching(model, { events });
    await after(() => microphone.setBattery(before), 3000);
    const alarmed = states.length;
    await after(() => microphone.switchOff(), MINUTE);
    expect(await after(() => (microphone.setBattery(later), microphone.switchOn()), 3000)).toEqual(told);
    expect(await after(undefined, MINUTE)).toEqual([]);
    for (const state of states.slice(alarmed)) {
      expect([state.attention, state.lowBattery === false]).toEqual([['battery'], false]);
    }
  });

  it.each([100, 3])('whose gauge says %i for a moment after a pause is the same low pack', async (level) => {
    const { microphone, after, states } = await watching(model, { events });
    await after(() => microphone.setBattery(15), 3000);
    const alarmed = states.length;
    await after(() => microphone.switchOff());
    const heard = await after(() => (microphone.setBattery(level), microphone.switchOn()));
    expect([...heard, ...(await after(() => microphone.setBattery(15), 5000))]).toEqual([]);
    expect(states.slice(alarmed).filter(({ attention }) => attention.length === 0)).toEqual([]);
  });

  it('that is low stays so through an outage of its receiver', async () => {
    const { sim, microphone, after, now, states } = await watching(model, { events });
    await after(() => microphone.setBattery(15), 3000);
    await after(() => sim.switchOff(), MINUTE);
    expect(now()).toMatchObject({ attention: ['offline', 'battery'], lastBattery: 15 });
    const away = states.length;
    expect(await after(() => (microphone.setBattery(7), sim.switchOn()), MINUTE)).toEqual([]);
    expect(new Set(states.slice(away).map(({ attention }) => attention.join()))).toEqual(new Set(['battery']));
  });

  it('that is low at first sight is at no time shown as fine', async () => {
    const { states, after } = await watching(model, { events, prepare: (sim) => sim.transmitter(1).setBattery(5) });
    await after(undefined, 3000);
    expect(states.map(({ attention, lowBattery }) => [attention, lowBattery])).toEqual([
      [['battery'], null],
      [['battery'], true],
    ]);
    expect(after.last).toMatchObject([{ event: 'battery-low', initial: true }]);
  });
});

it('another pack at the same level is known by its cycles', async () => {
  const { microphone, after } = await watching('SLDW', { events: ['battery-low', 'runtime-low'] });
  expect(await after(() => microphone.setBattery(3), 3000)).toEqual(['battery-low', 'runtime-low']);
  await after(() => microphone.switchOff());
  expect(await after(() => (microphone.setHealth(100, 200), microphone.switchOn()), MINUTE)).toEqual([
    'battery-low',
    'runtime-low',
  ]);
  expect(after.last.map(({ initial }) => initial)).toEqual([false, false]);
});

describe('in a charger', () => {
  async function withCharger(events?) {
    const charger = await start('CHG2N');
    return { charger, ...(await watching('SLDW', { events, others: [at(charger, { room: 'Store' })] })) };
  }

  it('a flat microphone needs no attention, and its last level is the one that it is taken out with', async () => {
    const { microphone, charger, after, now } = await withCharger();
    await after(() => microphone.setBattery(3), 3000);
    await after(() => microphone.dock(charger, 1));
    expect(now()).toMatchObject({ docked: true, battery: 3, lastBattery: null, attention: [] });
    await after(() => microphone.setBattery(100), MINUTE);
    await after(() => microphone.undock());
    expect(now()).toMatchObject({ docked: false, battery: null, lastBattery: 100, attention: [] });
  });

  it('the fault of its bay is its own, and is told once to each watch', async () => {
    const { microphone, charger, after, now, watch, venue } = await withCharger(['warning']);
    const ofAll = watch({ events: ['warning'] });
    await after(() => microphone.dock(charger, 1));
    await after(() => charger.setBayFault(1, 'overcurrent'), 5000);
    await ofAll();
    expect([after, ofAll].map(({ last }) => last.map(({ state }) => state.kind))).toEqual([['microphone'], ['bay']]);
    expect(now()).toMatchObject({ warnings: ['overcurrent'], attention: ['warning'] });
    const kindsIn = async (scope) => (await settled(venue.check(scope))).problems.map(({ state }) => state.kind);
    expect([await kindsIn({ room: 'Hall' }), await kindsIn({})]).toEqual([['microphone'], ['bay']]);
  });
});

describe('an EW-DX that its own switch mutes', () => {
  it('is not unmuted by being turned off', async () => {
    const { microphone, after, states } = await watching('EWDX2CH', {
      prepare: (sim) => sim.transmitter(1).pressMute(),
    });
    expect([await after(() => microphone.switchOff(), MINUTE), await after(() => microphone.switchOn())]).toEqual([
      ['unlinked'],
      ['linked'],
    ]);
    expect(states.map(({ muted, live }) => [muted, live])).toEqual([
      [true, false],
      [null, false],
      [true, false],
    ]);
  });

  it('is unmuted when it comes back with the switch off', async () => {
    const { microphone, after } = await watching('EWDX2CH', { prepare: (sim) => sim.transmitter(1).pressMute() });
    await after(() => microphone.switchOff());
    expect(await after(() => (microphone.pressMute(), microphone.switchOn()))).toEqual(['linked', 'unmuted']);
  });

  it('is not unmuted if the switch goes a moment before the link, but is if the link stays', async () => {
    const { sim, microphone, after } = await watching('EWDX2CH', {
      prepare: (each) => each.transmitter(1).pressMute(),
    });
    const heard = await after(() => sim.set('/mates/tx1/mute', null), 500);
    expect([...heard, ...(await after(() => microphone.switchOff(), 5000))]).toEqual(['unlinked']);
    expect(await after(() => microphone.switchOn(), 5000)).toEqual(['linked', 'unmuted']);
  });
});

describe('a warning', () => {
  it('of a low battery is not new when its transmitter comes back with it', async () => {
    const { microphone, after } = await watching('SLDW', { events: ['warning'] });
    expect(await after(() => microphone.setBattery(8))).toEqual(['warning']);
    expect([await after(() => microphone.switchOff(), MINUTE), await after(() => microphone.switchOn())]).toEqual([
      [],
      [],
    ]);
  });

  async function flap({ sim, after }, address, warning) {
    const heard = [];
    for (let i = 0; i < 10; i++) {
      heard.push(...(await after(() => sim.set(address, [warning]), 200)));
      heard.push(...(await after(() => sim.set(address, []), 300)));
    }
    return heard;
  }

  it.each([
    ['EWDX2CH', 'LowSignal'],
    ['SLDW', 'Bad Link'],
  ])('of a weak signal on a %s counts once it has lasted', async (model, warning) => {
    const watched = await watching(model);
    const { sim, after, states, now } = watched;
    expect([await flap(watched, '/rx1/warnings', warning), states.flatMap(({ attention }) => attention)]).toEqual([
      [],
      [],
    ]);
    expect([await after(() => sim.set('/rx1/warnings', [warning]), 3500), now().attention]).toEqual([
      ['warning'],
      ['warning'],
    ]);
    expect([await flap(watched, '/rx1/warnings', warning), now().attention]).toEqual([[], ['warning']]);
    expect([await after(undefined, 3500), now().attention]).toEqual([[], []]);
  });

  it.each([
    ['/rx1/warnings', 'Aes256Error'],
    ['/mates/tx1/warnings', 'LowBattery'],
  ])('at %s that flaps is told at once, and when it is first back', async (address, warning) => {
    expect(await flap(await watching('EWDX2CH'), address, warning)).toEqual(['warning', 'warning']);
  });
});

it('a poor radio link needs attention only where it is read, and while there is a link', async () => {
  const { microphone, after, now } = await watching('SLDW', { events: ['battery-low'] });
  await after(() => (microphone.setRf(10), microphone.setBattery(10)), 3500);
  expect(now().attention).toEqual(['battery', 'radio']);
  expect(after.last[0].state.attention).toEqual(['battery']);
  await after(() => microphone.switchOff());
  expect(now().attention).toEqual(['battery']);
});

it('a value that a device has stopped giving becomes unknown, and known again', async () => {
  const { sim, after, now } = await watching('SLDW');
  const gauge = ['/mates/tx1/bat_gauge'];
  await after(() => (Object.assign(sim.quirks, { deaf: gauge, unsubscribable: gauge }), sim.reboot(0)), MINUTE);
  expect(now()).toMatchObject({ online: true, battery: null, attention: ['unknown'] });
  await after(() => (sim.quirks.deaf = []), 10_000);
  expect(now()).toMatchObject({ battery: 80, attention: [] });
});

it('a standby that was asked for needs no attention', async () => {
  const { run, now, after } = await watching('SLDW2CH');
  await settled(run('standby', undefined, { allowDisruptive: true }));
  await after();
  expect(now()).toMatchObject({ online: false, attention: [] });
});

describe("a venue's memory", () => {
  async function site() {
    const sim = await start('SLDW2CH', { serial: '1' });
    const memory = join(folder(), 'venue.json');
    return { sim, memory, open: () => venueWith({ devices: [at(sim)], memory }) };
  }

  it('keeps the last level with its time, also of a microphone that went off while nobody watched', async () => {
    const { sim, open } = await site();
    const first = open();
    await first.watch()(() => sim.transmitter(1).setBattery(4), 50 * MINUTE);
    const lastSeen = new Date().toISOString();
    await settled(first.venue.close());
    for (const channel of [1, 2]) sim.transmitter(channel).switchOff();
    await pass(MINUTE);
    expect(await settled(open().venue.check())).toMatchObject({
      problems: [{ problem: 'battery', state: { lastBattery: 4, lastSeen, attention: ['battery'] } }],
      unchecked: [{ state: { lastBattery: 80, lastSeen, attention: [] } }],
    });
  });

  it('is written at once when a microphone goes off, and seldom while it runs down', async () => {
    const { sim, memory, open } = await site();
    const after = open().watch();
    const stored = () => JSON.parse(readFileSync(memory, 'utf8')).devices[0].batteries[0].level;
    await after(undefined, 5000);
    const levels = [];
    for (const [change, ms] of [
      [() => sim.transmitter(1).setBattery(70), MINUTE],
      [undefined, 5 * MINUTE],
      [() => sim.transmitter(1).setBattery(60), 5000],
      [() => sim.transmitter(1).switchOff(), 1500],
    ]) {
      await after(change, ms);
      levels.push(stored());
    }
    expect(levels).toEqual([80, 70, 70, 60]);
  });

  it('loses only the level if that is damaged', async () => {
    const { sim, memory, open } = await site();
    const first = open();
    await settled(first.venue.check());
    await settled(first.venue.close());
    writeFileSync(memory, readFileSync(memory, 'utf8').replace(/"seen": "[^"]*"/, '"seen": "lately"'));
    for (const channel of [1, 2]) sim.transmitter(channel).switchOff();
    const { venue, lines } = open();
    const { unchecked } = await settled(venue.check());
    expect([unchecked.map(({ state }) => state.lastBattery), lines]).toEqual([[null, 80], []]);
  });
});

describe('a watch with an alarm file', () => {
  const ALARMS = ['battery-low', 'battery-ok', 'runtime-low', 'rf-poor', 'rf-ok', 'battery-worn', 'warning'];

  async function site(events = [...ALARMS, 'offline', 'online']) {
    const sim = await start('SLDW2CH', { serial: '1' });
    const place = folder();
    const alarmFile = join(place, 'alarms.json');
    /** Opens a venue, and gives what it tells until it is closed again. */
    const run = async (options = {}, change = () => {}) => {
      const { venue, watch, lines } = venueOf(sim);
      const after = watch({ events, alarmFile, ...options });
      await pass(10_000);
      await after(change, 15_000);
      await settled(venue.close());
      return [...lines.filter((line) => line.includes(place)), ...after.last.map(describeEvent).sort()];
    };
    return { sim, run, place, alarmFile };
  }
  const describeEvent = ({ event, state }) => `${event} ${state.channel ?? 'device'}`;

  it('repeats no alarm, and tells what has begun or ended meanwhile', async () => {
    const { sim, run } = await site();
    const [one, two] = [sim.transmitter(1), sim.transmitter(2)];
    one.setBattery(3);
    one.setRf(10);
    one.setHealth(50, 400);
    expect(await run()).toEqual(['battery-low 1', 'battery-worn 1', 'rf-poor 1', 'runtime-low 1']);
    expect(await run()).toEqual([]);
    one.setRf(90);
    two.setBattery(8);
    expect(await run()).toEqual(['battery-low 2', 'rf-ok 1', 'warning 2']);
    one.replace(100);
    two.replace(9);
    expect(await run()).toEqual(['battery-low 2', 'battery-ok 1']);
    expect(await run({}, () => one.setBattery(15))).toEqual(['battery-low 1']);
  });

  it('tells of an outage once, also when the serial is no longer known, and of its end', async () => {
    const { sim, run } = await site();
    sim.transmitter(1).setBattery(15);
    expect(await run({}, () => sim.switchOff())).toEqual(['battery-low 1', 'offline device']);
    expect(await run()).toEqual([]);
    sim.switchOn();
    expect(await run()).toEqual(['online device']);
  });

  it('sends an alarm that stood while its event was not chosen', async () => {
    const { sim, run } = await site(['offline']);
    sim.transmitter(1).setBattery(15);
    expect([await run(), await run({ events: ['battery-low'] })]).toEqual([[], ['battery-low 1']]);
  });

  it('sets a damaged file aside, and sends the alarms again', async () => {
    const { sim, run, place, alarmFile } = await site();
    sim.transmitter(1).setBattery(15);
    await run();
    expect(JSON.parse(readFileSync(alarmFile, 'utf8')).format).toBe(1);
    writeFileSync(alarmFile, '{"format":1,');
    expect(await run()).toEqual([expect.stringContaining('cannot be read'), 'battery-low 1']);
    expect(readdirSync(place)).toHaveLength(2);
  });
});

describe('at a round trip of 300 ms', () => {
  it('a receiver that is slow to give its values raises no alarm', async () => {
    const { states, after } = await watching('SLDW4CH', { network: { delay: 150 } });
    await after(undefined, MINUTE);
    expect([states.at(-1).battery, states.flatMap(({ attention }) => attention)]).toEqual([80, []]);
  });

  it.each([1, 2, 3, 4, 5])('and heavy loss, the low battery of a fourth channel is told (seed %i)', async (seed) => {
    const sim = await start('SLDW4CH', { seed, network: { delay: 150, loss: 0.15 } });
    sim.transmitter(4).setBattery(15);
    expect(await venueOf(sim).watch({ events: ['battery-low', 'rf-poor'] })(undefined, MINUTE)).toEqual([
      'battery-low',
    ]);
  });
});
