// What a command and the check take from a watch, in place of asking.
import { describe, expect, it, vi } from 'vitest';
import { pass, settled, start } from '../support/clock';
import { control } from '../support/memory-dgram';
import { at, venueOf } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

async function watched(model = 'SLDW4CH', options?) {
  const sim = await start(model, options);
  const opened = venueOf(at(sim, { room: 'Hall' }));
  const after = opened.watch({ events: ['state', 'muted', 'unmuted', 'live', 'battery-low'] });
  await after(() => {}, 2000);
  sim.requests.length = 0;
  return { sim, after, ...opened };
}

describe('a check of a watched receiver', () => {
  it('reads the links and the levels, and takes the names and the health from memory', async () => {
    const { sim, venue } = await watched();
    expect((await settled(venue.check())).text).toBe('All ready: 4 microphones checked.');
    expect(['active', 'bat_gauge', 'bat_health', 'name'].map((part) => sim.sent(part).length)).toEqual([1, 1, 0, 0]);
  });

  it('notices that it has just been switched off', async () => {
    const { sim, venue } = await watched();
    sim.switchOff();
    expect((await settled(venue.check())).problems).toMatchObject([{ problem: 'offline' }]);
  });

  it('reads all anew if a notification has been lost', async () => {
    const { sim, venue } = await watched();
    control.tap = () => Infinity;
    sim.transmitter(2).setBattery(30);
    sim.transmitter(2).setHealth(50);
    control.tap = undefined;
    const { problems } = await settled(venue.check());
    expect(problems.map(({ problem }) => problem)).toEqual(['battery', 'worn']);
  });
});

describe('at a round trip of 300 ms', () => {
  it.each([
    ['a watch that has only just begun', true],
    ['no watch', false],
  ])('the result of a mute takes one round trip, with %s', async (_, isWatched) => {
    const { venue, watch, run } = venueOf(at(await start('SLDW4CH', { network: { delay: 150 } }), { room: 'Hall' }));
    if (isWatched) watch();
    await settled(venue.ready);
    let result;
    void run('mute').then((given) => (result = given));
    await pass(320);
    expect(result).toMatchObject({ errors: [], states: Array(4).fill({ muted: true, live: false, battery: null }) });
  });

  it('the result has all values once the watch has them', async () => {
    const { run } = await watched('SLDW4CH', { network: { delay: 150 } });
    await pass(15_000);
    expect((await settled(run('mute'))).states).toMatchObject(Array(4).fill({ muted: true, battery: 80 }));
  });
});

it.each([
  ['its battery', (microphone) => microphone.setBattery(10), { battery: 10, attention: ['battery'] }],
  ['its radio', (microphone) => microphone.setRf(20), { rf: 20, attention: ['radio'] }],
  ['its link', (microphone) => microphone.switchOff(), { linked: false, battery: null, lastBattery: 80 }],
])('the result of a mute shows what has just become of a watched microphone: %s', async (_, change, expected) => {
  const { sim, run } = await watched('SLDW');
  await settled(run('unmute'));
  change(sim.transmitter());
  await pass(20);
  expect((await settled(run('mute'))).states).toMatchObject([{ muted: true, live: false, ...expected }]);
});

describe('a change of nothing but the mute', () => {
  it('gives its events, and a state that keeps all else', async () => {
    const { sim, after } = await watched('SLDW');
    const state = expect.objectContaining({ muted: true, live: false, battery: 80, attention: [] });
    expect(await after(() => sim.transmitter().pressMute())).toEqual(['muted', 'live', state]);
  });

  it('is not undone when an alarm that began before it falls due', async () => {
    const { sim, after } = await watched('SLDW');
    await after(() => sim.transmitter().setBattery(10), 500);
    await after(() => sim.transmitter().pressMute(), 500);
    const state = expect.objectContaining({ muted: true, lowBattery: true });
    expect(await after(() => {}, 2000)).toEqual(['battery-low', state]);
  });

  it('leaves the states that were given before as they were', async () => {
    const { run, after } = await watched('SLDW');
    const { states } = await settled(run('mute'));
    const told = (await after()).at(-1);
    await settled(run('unmute'));
    expect([states[0].muted, told.muted]).toEqual([true, true]);
  });
});
