import { readFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { advertise } from '../../src/simulator';
import { closeAll, pass, settled, start, track } from '../support/clock';
import { at, venueOf, venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const NEVER_ANSWERS = { host: '127.0.0.1', port: 9 };
const HALL = { room: 'Hall' };

async function switchedOff(model, options?) {
  const sim = await start(model, { name: 'Rack', ...options });
  sim.transmitter(1).switchOff();
  return sim;
}

/** Each problem with the room of its state, and then the channels that are unchecked. */
async function verdictOf({ venue }, scope = HALL) {
  const { problems, unchecked } = await settled(venue.check(scope));
  return [
    ...problems.map(({ problem, state }) => `${problem} in ${state.room}`),
    ...unchecked.map(({ state }) => `unchecked ${state.channel}`),
  ];
}

describe('a microphone that is off', () => {
  it.each(['SLDW2CH', 'EWDX2CH'])('on a %s without a charger is unchecked, with its last level', async (model) => {
    const sim = await switchedOff(model);
    const { venue } = venueOf(at(sim, HALL));
    expect((await settled(venue.check())).text.split('\n')).toEqual([
      'No problem found: 1 microphone checked, 1 not checked.',
      '',
      'Hall:',
      '- rx1 (Rack) is off, and was not checked. No level is known.',
    ]);
    sim.transmitter(2).switchOff();
    expect(await settled(venue.check())).toMatchObject({
      ready: true,
      unchecked: [
        { state: { channel: 1, lastBattery: null, lastSeen: null } },
        {
          state: { channel: 2, lastBattery: 80 },
          text: expect.stringMatching(/Last seen at 80 % on \d+ \w+ at \d\d:/),
        },
      ],
    });
  });

  it('is a problem if an earlier check found it flat', async () => {
    const sim = await start('SLDW');
    const opened = venueOf(at(sim, HALL), at(await start('CHG2N'), HALL));
    sim.transmitter().setBattery(3);
    await verdictOf(opened);
    sim.transmitter().switchOff();
    expect(await verdictOf(opened)).toEqual(['battery in Hall']);
    await pass(30 * 60_000);
    expect(await verdictOf(opened)).toEqual(['missing in Hall']);
  });

  it('is a problem if it was low and had recovered by only a point', async () => {
    const sim = await start('SLDW');
    const opened = venueOf(at(sim, HALL));
    const after = opened.watch();
    for (const level of [19, 21]) await after(() => sim.transmitter().setBattery(level), 3000);
    await after(() => sim.transmitter().switchOff());
    expect(await verdictOf(opened)).toEqual(['battery in Hall']);
  });

  it('is not missing if it is taken from its charger and switched on during the check', async () => {
    const [sim, charger] = [await start('SLDW'), await start('CHG2N', { network: { delay: 150 } })];
    sim.transmitter().dock(charger, 1);
    const opened = venueOf(at(sim, HALL), at(charger, { room: 'Store' }));
    await settled(opened.venue.ready);
    setTimeout(() => sim.transmitter().switchOn(), 100);
    expect(await verdictOf(opened)).toEqual([]);
  });

  it('is no microphone if none has been paired', async () => {
    const sim = await switchedOff('SLDW2CH');
    sim.set('/rx1/last_paired_ipei', '0000000000');
    expect((await settled(venueOf(at(sim, HALL), { ...NEVER_ANSWERS, room: 'Store' }).venue.check(HALL))).text).toBe(
      'All ready: 1 microphone checked. No transmitter is paired with 1 further channel.',
    );
  });
});

describe('a charger in another room', () => {
  it('whose entry cannot be read makes the room not ready, unless every microphone is on', async () => {
    const sim = await switchedOff('SLDW');
    const opened = venueOf(at(sim, HALL), { host: '127.0.0.1:45x1', room: 'Store' });
    expect(await verdictOf(opened)).toEqual(['offline in Store', 'unchecked 1']);
    expect(await verdictOf(opened, {})).toEqual(['offline in Store', 'unchecked 1']);
    sim.transmitter().switchOn();
    expect(await verdictOf(opened)).toEqual([]);
  });

  it.each([
    [{ quirks: { missing: ['/bays/bat_gauge'] } }, [true, false], 'has not told its battery level'],
    [{}, [false, false], 'is at 50 % and not charging'],
  ])('with %j and charging %j says that the microphone %s', async (options, charging, words) => {
    const [sim, charger] = [await start('SLDW'), await start('CHG2N', options)];
    sim.transmitter().setBattery(50);
    sim.transmitter().dock(charger, 1);
    charger.set('/bays/charging', charging);
    const { problems } = await settled(venueOf(at(sim, HALL), at(charger, { room: 'Store' })).venue.check(HALL));
    expect(problems).toMatchObject([{ text: expect.stringContaining(words) }]);
  });

  it('that has never answered makes the room not ready', async () => {
    const opened = venueOf(at(await switchedOff('SLDW'), HALL), { ...NEVER_ANSWERS, room: 'Store' });
    expect(await verdictOf(opened)).toEqual(['offline in Store', 'unchecked 1']);
    expect((await settled(opened.venue.check(HALL))).text).toContain('It may be the charger for Rack.');
  });

  it.each([
    ['SLDW', 'CHG2N', ['offline in Store', 'unchecked 1']],
    ['EWDX2CH', 'CHG70N', ['offline in Store', 'unchecked 1']],
    ['SLDW', 'CHG70N', ['unchecked 1']],
    ['EWDX2CH', 'CHG2N', ['unchecked 1']],
  ])('of a %s, a %s that has just fallen silent, gives %j', async (model, chargerModel, verdict) => {
    const charger = await start(chargerModel);
    const opened = venueOf(at(await switchedOff(model), HALL), at(charger, { room: 'Store' }));
    await opened.watch()();
    charger.switchOff();
    expect(await verdictOf(opened)).toEqual(verdict);
  });

  it('is no problem while every microphone is on or in another', async () => {
    const [sim, charger] = [await start('SLDW2CH'), await start('CHG2N')];
    sim.transmitter(1).dock(charger, 1);
    const store = { room: 'Store' };
    expect(await verdictOf(venueOf(at(sim, HALL), at(charger, store), { ...NEVER_ANSWERS, ...store }))).toEqual([]);
  });

  it.each([
    ['Chapel', ['missing in Hall']],
    ['Store', ['offline in Store', 'unchecked 1']],
  ])('that is empty, with a device in %s that has never answered, gives %j', async (room, verdict) => {
    const [sim, charger] = [await switchedOff('SLDW'), await start('CHG2N')];
    const opened = venueOf(at(sim, HALL), at(charger, { room: 'Store' }), { ...NEVER_ANSWERS, room });
    expect(await verdictOf(opened)).toEqual(verdict);
  });

  it('shows its pack at 10 % in each of 36 checks, at a round trip of 300 ms and 15 % loss', async () => {
    const verdicts = [];
    for (let seed = 1; seed <= 36; seed++) {
      const options = { seed, network: { delay: 150, loss: 0.15 } };
      const [sim, charger] = [await start('SLDW', options), await start('CHG2N', { ...options, seed: seed + 100 })];
      sim.transmitter().setBattery(10);
      sim.transmitter().dock(charger, 1);
      const opened = venueOf(at(sim, HALL), at(charger, { room: 'Store' }));
      await settled(opened.venue.ready);
      verdicts.push((await verdictOf(opened)).join());
      await closeAll();
    }
    expect(verdicts).toEqual(Array(36).fill('battery in Hall'));
  }, 60_000);

  it.each([
    ['/bays/ipei', ['unknown in Store', 'unchecked 1']],
    ['/bays/bat_gauge', ['unknown in Hall']],
    ['/bays/bat_health', ['unknown in Hall']],
    ['/bays/bat_cycles', []],
  ])('that ignores %s gives %j', async (address, verdict) => {
    const [sim, charger] = [await start('SLDW'), await start('CHG2N', { quirks: { deaf: [address] } })];
    sim.transmitter().dock(charger, 1);
    expect(await verdictOf(venueOf(at(sim, HALL), at(charger, { room: 'Store' })))).toEqual(verdict);
  });
});

describe('a receiver', () => {
  async function hall(options?) {
    const sim = await start('SLDW', options);
    const opened = venueOf(at(sim, HALL));
    await settled(opened.venue.ready);
    return { sim, ...opened };
  }

  it.each([[{ channel: 1 }], [{ name: 'rx2' }], [{ ...HALL, except: { channel: 1 } }]])(
    'that has a fault is a problem of %j',
    async (scope) => {
      const sim = await start('SLDW2CH', { values: { '/device/warnings': ['HW_FAILURE'] } });
      expect(await verdictOf(venueOf(at(sim, HALL)), scope)).toEqual(['warning in Hall']);
    },
  );

  it('that misses the first call is read if it is there before the others are done', async () => {
    const [slow, late] = [await start('SLDW4CH', { network: { delay: 150 } }), await start('SLDW')];
    late.switchOff();
    setTimeout(() => late.switchOn(), 2500);
    expect(await verdictOf(venueOf(at(slow, HALL), at(late, HALL)))).toEqual([]);
  });

  it.each([300, 4000])('that is busy for %i ms is asked again', async (ms) => {
    const opened = await hall();
    opened.sim.transmitter().setBattery(50);
    opened.sim.quirks.busy = true;
    setTimeout(() => (opened.sim.quirks.busy = false), ms);
    expect(await verdictOf(opened)).toEqual(['battery in Hall']);
  });

  it.each([
    ['/mates/tx1/bat_gauge', ['unknown in Hall']],
    ['/mates/active', ['unknown in Hall']],
    ['/mates/tx1/warnings', ['unknown in Hall']],
    ['/device/state', ['unknown in Hall']],
    ['/mates/tx1/bat_cycles', []],
  ])('that ignores %s gives %j', async (address, verdict) => {
    expect(await verdictOf(await hall({ quirks: { deaf: [address] } }))).toEqual(verdict);
  });

  it.each([[65280], [null]])('whose gauge stays %s is not ready, and is once a level follows', async (level) => {
    const opened = await hall({ values: { '/mates/tx1/bat_gauge': level } });
    expect(await verdictOf(opened)).toEqual(['unknown in Hall']);
    setTimeout(() => opened.sim.transmitter().setBattery(90), 1000);
    expect(await verdictOf(opened)).toEqual([]);
  });

  it.each([
    ['/rx1/warnings', ['Bad Link'], []],
    ['/rx1/rf_quality', 10, 90],
  ])('has a problem if %s stays %j, and none if that passes', async (address, bad, good) => {
    const opened = await hall({ values: { [address]: bad } });
    expect(await verdictOf(opened)).toEqual(['warning in Hall']);
    setTimeout(() => opened.sim.set(address, good), 1000);
    expect(await verdictOf(opened)).toEqual([]);
  });

  it('has the warning Link Disabled put in words', async () => {
    const { venue } = await hall({ values: { '/rx1/warnings': ['Link Disabled'] } });
    const { problems } = await settled(venue.check());
    expect(problems).toMatchObject([{ problem: 'warning', text: expect.stringContaining('radio link switched off') }]);
  });
});

describe('a device that announces itself and does not answer', () => {
  async function discovering(more?) {
    const [sim, silent] = [await start('SLDW'), await start('EWDX2CH', { name: 'Stage', serial: '1050000999' })];
    const { via } = track(await advertise([sim, silent]));
    silent.network.loss = 1;
    const opened = venueWith({ discover: true, discoverVia: via, ...more?.(silent) });
    await settled(opened.venue.ready);
    return { sim, silent, ...opened };
  }

  it('fails the check and is among the errors of a mute, until it answers', async () => {
    const { sim, silent, venue, run } = await discovering();
    const text = expect.stringMatching(/^Stage \(.*\) announces itself and does not answer.*Legacy/);
    expect((await settled(venue.check())).problems).toMatchObject([{ problem: 'offline', text }]);
    expect((await settled(run('mute'))).errors).toMatchObject([{ device: 'Stage', code: 'timeout' }]);
    expect((await settled(run('mute', { serial: sim.serial }))).errors).toEqual([]);
    silent.network.loss = 0;
    await pass(30_000);
    expect((await settled(venue.check())).text).toBe('All ready: 3 microphones checked.');
  });

  it.each([['stage'], ['1050000999']])('can be excluded as %s', async (name) => {
    const { venue } = await discovering(() => ({ exclude: [name] }));
    expect((await settled(venue.check())).ready).toBe(true);
  });

  it('is one problem if it is listed too', async () => {
    const { venue } = await discovering((silent) => ({ devices: [at(silent, HALL)] }));
    expect((await settled(venue.check())).problems).toMatchObject([{ state: HALL }]);
  });
});

it('gives the state and the result that the manual shows', async () => {
  const page = readFileSync('docs/attention.md', 'utf8');
  const [state, result] = [...page.matchAll(/```json\n(.*?)```/gs)].map(([, json]) => JSON.parse(json));
  const values = { '/rx1/name': 'Lectern', '/rx2/name': 'Panel' };
  const sim = await start('EWDX2CH', { serial: state.serial, name: 'Rack', values });
  const { venue, run } = venueOf(at(sim, { room: 'Hall A' }));
  vi.setSystemTime(new Date(2026, 2, 3, 17, 42));
  sim.transmitter(2).setBattery(85);
  await settled(venue.check());
  sim.transmitter(2).switchOff();
  expect(await settled(venue.check())).toMatchObject(result);
  sim.transmitter(1).setBattery(3);
  await settled(venue.check());
  sim.transmitter(1).switchOff();
  expect((await settled(run('read'))).states[0]).toEqual({ ...state, lastSeen: expect.any(String) });
});
