import { expect, it, vi } from 'vitest';
import { pass, settled, start } from '../support/clock';
import { PASSWORD } from '../support/secure';
import { at, venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));
vi.mock('node:net', () => import('../support/memory-net'));

async function hall(options?) {
  const [receiver, ceiling, rack] = [
    await start('EWDX4CHDS', options),
    await start('TCCM', options),
    await start('SLDW'),
  ];
  const opened = venueWith({
    password: PASSWORD,
    devices: [receiver, ceiling, rack].map((sim) => at(sim, { room: 'Hall' })),
  });
  await settled(opened.venue.ready);
  await pass(1000);
  return { receiver, ceiling, ...opened };
}

it.each([0, 150])(
  'a room of both protocols is muted, toggled, paused and checked at a delay of %i ms',
  async (delay) => {
    const { venue, run } = await hall({ network: { delay } });
    const mutesAfter = async (action) => {
      const { states, errors } = await settled(run(action, { room: 'Hall' }));
      return [states.map(({ muted }) => Number(muted ?? NaN)).join(''), ...errors.map(({ message }) => message)];
    };
    expect(await mutesAfter('read')).toEqual(['000000']);
    expect([await mutesAfter('mute'), await mutesAfter('mute')]).toEqual([['111111'], ['111111']]);
    expect([await mutesAfter('unmute'), await mutesAfter('unmute')]).toEqual([['000000'], ['000000']]);
    expect([await mutesAfter('toggle'), await mutesAfter('toggle')]).toEqual([['111111'], ['000000']]);
    expect([await mutesAfter('pause'), await mutesAfter('resume')]).toEqual([['111111'], ['000000']]);
    expect(await settled(venue.check())).toMatchObject({ ready: true, problems: [] });
  },
);

it('a watch hears the events of the other families', async () => {
  const { receiver, ceiling, watch } = await hall();
  const after = watch();
  await after();
  const microphone = receiver.transmitter(2);
  expect(await after(() => microphone.pressMute())).toEqual(['muted']);
  expect(await after(() => microphone.setBattery(15), 3000)).toEqual(['battery-low']);
  expect(await after(() => ceiling.set('/audio/mute', true))).toEqual(['muted']);
  expect(await after(() => ceiling.set('/api/device/state/warnings', ['Overheated']), 12_000)).toEqual(['warning']);
  expect(await after(() => (ceiling.password = 'Another-one-2'), 5000)).toEqual(['offline']);
});

it('a transmitter whose values go before its link does is never unmuted or live', async () => {
  const { receiver, watch } = await hall();
  receiver.transmitter().pressMute();
  const after = watch({ events: ['state', 'unmuted'] }, { serial: receiver.serial, channel: 1 });
  await after();
  const heard = await after(() => receiver.set('/api/transmitters/0/mute', null), 5000);
  expect(heard).toMatchObject([{ linked: true, muted: null, live: null }]);
});

it('identify blinks a channel or a Ceiling Medium, and stops it', async () => {
  const { receiver, ceiling, run } = await hall();
  const blinking = () => [
    receiver.get('/api/channel/0/identify/enabled'),
    ceiling.get('/api/device/identification/visual'),
  ];
  expect((await settled(run('identify', { channel: 1 }))).errors).toEqual([]);
  expect(blinking()).toEqual([true, true]);
  await pass(6000);
  expect(blinking()).toEqual([false, false]);
});

it.each([75, 150])('a stream that has fallen silent vouches for nothing at a delay of %i ms', async (delay) => {
  async function afterSilence(ask) {
    const { receiver, venue, run } = await hall({ network: { delay } });
    venue.watch({}, {}, () => {});
    await pass(5000);
    await settled(run('mute', { room: 'Hall' }));
    await pass(700);
    receiver.silenceStreams();
    receiver.set('/rx1/mute', false);
    receiver.quirks.stubborn = ['/rx1/mute'];
    receiver.transmitter(2).setBattery(5);
    return settled(ask(venue, run));
  }
  const { states } = await afterSilence((_, run) => run('read', { room: 'Hall' }));
  // If there is no time to read it all, it is unknown.
  expect([false, null]).toContain(states[0].muted);
  const { errors } = await afterSilence((_, run) => run('mute', { room: 'Hall' }));
  expect(errors).toHaveLength(1);
  expect((await afterSilence((venue) => venue.check())).ready).toBe(false);
});

it('a mute that is cut short names all channels that it has not confirmed', async () => {
  const sim = await start('EWDX4CHDS', { network: { delay: 180 } });
  const { run } = venueWith({ password: PASSWORD, devices: [at(sim)] });
  const { errors } = await settled(run('mute', {}));
  expect(errors).toMatchObject([{ message: expect.stringMatching(/not confirmed for channels [\d, ]*3, 4\.$/) }]);
});

it('at a round trip of 300 ms, a watched room pauses and resumes at any moment of the heartbeat', async () => {
  const { receiver, venue, run } = await hall({ network: { delay: 150 } });
  venue.watch({}, {}, () => {});
  await pass(6000);
  for (let round = 0; round < 60; round++) {
    const action = round % 2 === 0 ? 'pause' : 'resume';
    expect((await settled(run(action, { room: 'Hall' }))).errors).toEqual([]);
    expect([1, 2, 3, 4].map((n) => receiver.get(`/rx${n}/mute`))).toEqual(Array(4).fill(action === 'pause'));
    await pass((round * 170) % 1300);
  }
});

it.each([0, 700, 1400, 2100])(
  'a check does not call a receiver offline that ignores one resource (%i ms)',
  async (ms) => {
    const receiver = await start('EWDX2CHS', { network: { delay: 10 } });
    const { venue } = venueWith({ password: PASSWORD, devices: [at(receiver, { room: 'Hall' })] });
    await pass(4000 + ms);
    receiver.quirks.deaf = ['/api/transmitters/0/battery'];
    expect((await settled(venue.check())).problems.map(({ problem }) => problem)).toEqual(['unknown']);
  },
);
