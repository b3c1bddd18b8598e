import { describe, expect, it, vi } from 'vitest';
import { SscError } from '../../src/ssc';
import { open, pair, pass, settled, start } from '../support/clock';
import { at, venueOf } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const IGNORED = 'the device is online, but ignores this address.';
const TOO_SLOW = 'the device is online, but this was not done in time.';
const failureOf = (promise) =>
  settled(
    promise.then(
      () => expect.unreachable(),
      (error) => error,
    ),
  );

describe.each([0, 50, 150, 250])('with %i ms each way, a device that ignores one address is said to do so', (delay) => {
  it.each([
    ['a read', '/audio/low_cut', (device) => device.get('/audio/low_cut')],
    ['a write', '/audio/low_cut', (device) => device.set('/audio/low_cut', true)],
    ['a mute', '/rx1/mute_state', (device) => device.set('/rx1/mute_state', true)],
    [
      'a write that is sent once',
      '/device/reset',
      (device) => device.set('/device/reset', true, { allowDisruptive: true }),
    ],
  ])('for %s', async (_, address, call) => {
    const options = { name: 'Hall', port: 4501, network: { delay }, quirks: { deaf: [address] } };
    const { device } = await pair('SLDW', options);
    // Wherever the heartbeat happens to fall.
    for (let round = 0; round < 12; round++) {
      const { code, message, reason, remedy } = await failureOf(call(device));
      expect([code, reason]).toEqual(['timeout', IGNORED]);
      expect(message).toBe(`Hall (127.0.0.1:4501) ${address}: ${reason} ${remedy}`);
      expect(message).not.toMatch(/reachable|host and port/);
      await pass(1200);
    }
  });
});

it('so it is for each of a stream of calls', async () => {
  const { device } = await pair('SLDW', { quirks: { deaf: ['/audio/low_cut'] } });
  const reasons = [];
  for (let i = 0; i < 40; i++) {
    reasons.push(device.get('/audio/low_cut').catch(({ reason }) => reason));
    await pass(310);
  }
  expect(new Set(await settled(Promise.all(reasons)))).toEqual(new Set([IGNORED]));
});

it('a device that has just been unplugged is not said to ignore anything', async () => {
  const { device, sim } = await pair('SLDW');
  sim.switchOff();
  const error = await failureOf(device.get('/audio/low_cut'));
  expect([device.status, error.reason]).toEqual(['online', 'no answer.']);
  expect(error.remedy).toContain('host and port');
});

it('nor is one that answers a last request as the call begins', async () => {
  const { device, sim } = await pair('SLDW', { network: { delay: 50 } });
  const answered = device.get('/brightness');
  await pass(60);
  const failure = device.get('/audio/low_cut').catch((error) => error);
  await settled(answered);
  sim.switchOff();
  expect((await settled(failure)).reason).toBe('no answer.');
});

it('telling the two apart costs one request, and none while the device answers', async () => {
  const { device, sim } = await pair('SLDW', { quirks: { deaf: ['/audio/low_cut', '/audio/out1/gain_db'] } });
  await settled(device.get('/brightness'));
  expect(sim.sent('product')).toHaveLength(0);
  await settled(Promise.allSettled([device.get('/audio/low_cut'), device.get('/audio/out1/gain_db')]));
  expect(sim.sent('product').length).toBeLessThanOrEqual(1);
});

it('on a lossy link too, its owner is seldom sent to host and port', async () => {
  const { device, sim } = await pair('SLDW', { seed: 3, quirks: { deaf: ['/audio/low_cut'] } });
  sim.network.loss = 0.15;
  const reasons = [];
  for (let i = 0; i < 100; i++) {
    reasons.push((await failureOf(device.get('/audio/low_cut'))).reason);
  }
  expect(reasons.filter((reason) => reason === IGNORED).length).toBeGreaterThanOrEqual(96);
});

it('telling the two apart takes no attempt from the call', async () => {
  const { device, sim } = await pair('SLDW', { quirks: { deaf: ['/audio/low_cut'] } });
  await failureOf(device.get('/audio/low_cut'));
  expect(sim.sent('low_cut')).toHaveLength(10);
});

describe('a healthy address is not blamed for one that was sent with it', () => {
  const MUTES = [1, 2, 3, 4].map((channel) => `/rx${channel}/mute_state`);
  const reasonsOf = ({ failures }) => Object.entries(failures).map(([address, { reason }]) => [address, reason]);
  const deafToThird = (delay) => pair('SLDW4CH', { network: { delay }, quirks: { deaf: [MUTES[2]] } });

  it('on a fast link, the one is found', async () => {
    const { device } = await deafToThird(0);
    expect(reasonsOf(await failureOf(device.set('/rx*/mute_state', true)))).toEqual([[MUTES[2], IGNORED]]);
  });

  it('on a slow link, all that may be to blame are named', async () => {
    const { device } = await deafToThird(150);
    const reason = `the device is online, but ignores at least one of these, which were sent together: ${MUTES.join(', ')}.`;
    expect(reasonsOf(await failureOf(device.set('/rx*/mute_state', true)))).toEqual(
      MUTES.map((mute) => [mute, reason]),
    );
  });

  it.each([50, 100, 150, 200, 250])('with %i ms each way, in a read or a mute', async (delay) => {
    const { device } = await deafToThird(delay);
    for (const call of [() => device.get('/rx*/mute_state'), () => device.set('/rx*/mute_state', true)]) {
      for (const [address, reason] of reasonsOf(await failureOf(call()))) {
        expect(reason).not.toBe('no answer.');
        expect(reason === IGNORED ? address : MUTES[2]).toBe(MUTES[2]);
      }
    }
  });
});

describe('a device that answers, and ignores part of what identifies it', () => {
  it.each([
    ['/device/identity/serial', 0],
    ['/device/identity/serial', 150],
    ['/device/identity/product', 0],
    ['/device/name', 150],
  ])('is said to ignore %s, with %i ms each way', async (address, delay) => {
    const sim = await start('SLDW', { network: { delay }, quirks: { deaf: [address] } });
    const { code, reason, message } = await failureOf(open(sim).get('/brightness'));
    expect(code).toBe('timeout');
    expect(reason).toBe(`the device answers, but has yet to say what it is: nothing has come for ${address}.`);
    expect(message).not.toMatch(/no answer|host and port/);
  });

  it('is said to give no answer once it is switched off', async () => {
    const sim = await start('SLDW', { quirks: { deaf: ['/device/identity/serial'] } });
    const device = open(sim);
    await pass(20_000);
    expect((await failureOf(device.get('/brightness'))).reason).toContain('/device/identity/serial');
    sim.switchOff();
    await pass(10_000);
    expect((await failureOf(device.get('/brightness'))).reason).toBe('no answer.');
  });
});

it('calls that wait too long behind others do not blame their address or the host', async () => {
  const { device } = await pair('SLDW4CH', { quirks: { answerTime: 300 } });
  const { failures } = await failureOf(device.get('/{rx*,mates/tx*}/*'));
  expect(new Set(Object.values(failures).map(({ reason }) => reason))).toEqual(new Set([TOO_SLOW]));
});

describe('in a venue', () => {
  it('a receiver that ignores its mute is said to do so', async () => {
    const sim = await start('SLDW', { quirks: { deaf: ['/rx1/mute_state'] } });
    const { errors } = await settled(venueOf(at(sim, { room: 'Hall' })).run('mute'));
    expect(errors).toMatchObject([{ code: 'timeout', reason: IGNORED, address: '/rx1/mute_state', room: 'Hall' }]);
  });

  it('so is one that ignores its location, when a room is asked for', async () => {
    const sim = await start('SLDW', { quirks: { deaf: ['/device/location'] } });
    const { errors } = await settled(venueOf(sim).run('mute', { room: 'Hall' }));
    expect(errors).toMatchObject([{ reason: IGNORED, address: '/device/location' }]);
    expect(errors[0].remedy).toContain('Give it a room in its entry');
  });

  it('and one that ignores the name of a microphone, when that is asked for', async () => {
    const sim = await start('SLDW2CH', { quirks: { deaf: ['/rx2/name'] } });
    const { errors } = await settled(venueOf(at(sim, { room: 'Hall' })).run('mute', { name: 'Lectern' }));
    expect(errors).toMatchObject([{ reason: IGNORED, address: '/rx2/name' }]);
  });
});

describe('reason and remedy', () => {
  it.each([
    ['a refusal', (device) => device.get('/nothing'), 'error 404'],
    ['a bad value', (device) => device.set('/rx1/mute_state', 'maybe'), '"maybe" is not allowed here.'],
    ['a bad address', (device) => device.get('/a b'), '"a b" cannot be part of an address'],
    ['missing consent', (device) => device.set('/device/reset', true), 'This write can take'],
    ['a pattern that fails in part', (device) => device.get('/{brightness,nothing}'), 'error 404'],
    ['a closed device', (device) => device.close().then(() => device.info()), 'the connection is closed.'],
    ['a bad backup', (device) => device.restore('{'), 'The backup is not valid JSON'],
  ])('are the parts of the message of %s', async (_, call, start) => {
    const { device } = await pair('SLDW');
    const { message, reason, remedy } = await failureOf(call(device));
    expect(reason.slice(0, start.length)).toBe(start);
    expect(remedy).toMatch(/^[A-Z].*\.$/);
    expect(message).toContain(`${reason} ${remedy}`);
  });

  it('name another unit at the address', async () => {
    const sim = await start('SLDW', { serial: '2' });
    expect(await failureOf(open(sim, { serial: '1' }).info())).toMatchObject({
      reason: 'the unit at this address has serial 2, not 1.',
      remedy: 'Correct the host, or the serial if the unit was replaced.',
    });
  });

  it('are on the errors of entries that cannot be read', async () => {
    const { errors } = await settled(venueOf({ host: 'a', port: 0 }).run('mute'));
    expect(errors).toMatchObject([{ reason: '0 is not a port.', remedy: expect.stringMatching(/^Give a number/) }]);
  });

  it('are text on an error that a program makes itself, and hold no control characters', () => {
    expect(new SscError(404, 'Gone\x1b.')).toMatchObject({
      message: 'Gone\\u001b.',
      reason: 'Gone\\u001b.',
      remedy: '',
    });
  });
});
