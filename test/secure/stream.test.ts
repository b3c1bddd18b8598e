import { describe, expect, it, vi } from 'vitest';
import { readEvents } from '../../src/connection/https/messages';
import { listen, pass, settled } from '../support/clock';
import { codeOf, securePair, timeUntil } from '../support/secure';

vi.mock('node:dgram', () => import('../support/memory-dgram'));
vi.mock('node:net', () => import('../support/memory-net'));

const GAUGE = '/mates/tx1/battery/gauge';

async function listening(addresses, options?, model = 'EWDX2CHDS') {
  const pair = await securePair(model, options);
  const heard = addresses.map((address) => listen(pair.device, address));
  await pass(2000);
  return { ...pair, heard };
}

describe('a subscriber hears each change at once', () => {
  it.each([
    {},
    { lineEnding: '\r', spaceAfterColon: false, bareSessionId: true },
    { lineEnding: '\r\n', splitEvents: true, comments: true, namedEvents: true },
    { firstValues: 'before-ack', singleValues: false },
  ])('from a stream with %j', async (quirks) => {
    const { sim, heard } = await listening(['/rx1/mute', '/api/channel/0/level/value'], { quirks });
    sim.set('/rx1/mute', true);
    sim.transmitter().setLevel(-91.9);
    await pass(200);
    expect(heard).toEqual([
      [false, true],
      [-138.5, -91.9],
    ]);
  });
});

describe('no transmitter is neither 0 % nor unmuted', () => {
  it.each([{ noTransmitter: 'empty' }, { noTransmitter: 'null' }, { emptyBeforeLink: true }, { followLinks: false }])(
    'with %j',
    async (quirks) => {
      const { sim, device, heard } = await listening([GAUGE, '/mates/tx1/mute', '/mates/tx1/warnings'], { quirks });
      sim.transmitter().switchOff();
      await pass(200);
      expect(await settled(device.get('/mates/tx1/{mute,warnings,battery/gauge}'))).toEqual({
        '/mates/tx1/mute': null,
        '/mates/tx1/warnings': null,
        [GAUGE]: null,
      });
      sim.transmitter().replace(55);
      await pass(300);
      expect(heard).toEqual([
        [80, null, 55],
        [false, null, false],
        [[], null, []],
      ]);
    },
  );

  it('nor is a battery that the transmitter says it does not have', async () => {
    const { sim, heard } = await listening([GAUGE]);
    sim.set('/api/transmitters/0/battery', { type: 'NoBattery', gauge: 0 });
    await pass(200);
    expect(heard).toEqual([[80, null]]);
  });
});

describe('a stream that stays open and says nothing', () => {
  it.each(['loseSessions', 'silenceStreams'])('is replaced within 5 s of %s, time and again', async (fault) => {
    const { sim, heard } = await listening([GAUGE]);
    for (const level of [70, 60, 50, 40]) {
      sim[fault]();
      sim.transmitter().setBattery(level);
      expect(await timeUntil(() => heard[0].at(-1) === level)).toBeLessThan(5000);
      await pass(1300);
    }
    await pass(10_000);
    expect([sim.subscribers.length, sim.connections]).toEqual([1, 2]);
  });

  it('is kept while it only has nothing to say, at two requests a heartbeat', async () => {
    const { sim, texts } = await listening(['/rx*/mute', '/mates/tx*/battery/gauge']);
    sim.requests.length = 0;
    await pass(60_000);
    expect(texts().filter((text) => !/\/(remove|add) /.test(text))).toEqual([]);
    expect(texts()).toHaveLength(40);
  });
});

describe('what cannot be subscribed is read', () => {
  it.each([{ unsubscribable: ['/api/channel/0'] }, { slots: 0 }, { firstValues: 'never' }])(
    'with %j',
    async (quirks) => {
      const { sim, heard } = await listening(['/rx1/mute', GAUGE], { quirks });
      await pass(120_000);
      sim.requests.length = 0;
      sim.set('/rx1/mute', true);
      sim.transmitter().setBattery(9);
      await pass(5000);
      expect(heard).toEqual([
        [false, true],
        [80, 9],
      ]);
      await pass(25_000);
      expect(sim.requests.filter(({ text }) => text === 'GET /api/ssc/state/subscriptions').length).toBeLessThan(3);
    },
  );

  it('and a resource that older firmware lacks voids no other', async () => {
    const { sim, device } = await securePair('TCCM', { quirks: { olderSchema: true } });
    const errors = [];
    device.subscribe(
      '/api/audio/inputs/microphone/denoiser/setting',
      () => {},
      ({ code }) => errors.push(code),
    );
    const heard = listen(device, '/audio/mute');
    await pass(2000);
    sim.set('/audio/mute', true);
    await pass(50);
    expect([heard, errors]).toEqual([[false, true], [404]]);
  });

  it('and what is not given for 15 s is no longer known', async () => {
    const { sim, heard } = await listening([GAUGE], { quirks: { slots: 0 } });
    sim.quirks.deaf = ['/api/transmitters/0/battery'];
    await pass(22_000);
    expect(heard).toEqual([[80, null]]);
    sim.quirks.deaf = [];
    await pass(5000);
    expect(heard).toEqual([[80, null, 80]]);
  });
});

it('a device that falls silent is offline within 10 s, and current within 5 s of its return', async () => {
  const { sim, device, heard } = await listening(['/rx1/mute']);
  sim.switchOff();
  expect(await timeUntil(() => device.status === 'offline')).toBeLessThan(10_000);
  await pass(31_400);
  sim.set('/rx1/mute', true);
  sim.switchOn();
  expect(await timeUntil(() => device.status === 'online' && heard[0].at(-1))).toBeLessThan(5000);
});

it('a meter is subscribed only while somebody listens, and the session is ended on the way out', async () => {
  const { sim, device, texts } = await listening(['/rx1/mute']);
  const stop = device.subscribe('/m/rx1/af', () => {});
  await pass(100);
  expect(sim.subscribers[0]).toContain('/api/channel/0/level');
  stop();
  await pass(100);
  expect(sim.subscribers).toEqual([['/api/channel/0']]);
  await settled(device.close());
  await pass(100);
  expect(texts().at(-1)).toMatch(/^DELETE \/api\/ssc\/state\/subscriptions\/./);
  expect([sim.connections, vi.getTimerCount()]).toEqual([0, 0]);
});

it('a body or an event of more than 1 MB is refused, and the device goes on', async () => {
  const { sim, device, heard } = await listening(['/rx1/name', '/rx2/mute']);
  const warnings = [];
  device.on('warning', (text) => warnings.push(text));
  sim.set('/rx1/name', 'X'.repeat(1_100_000));
  expect(await codeOf(device.get('/rx1/name'))).toBe(413);
  await pass(3000);
  sim.set('/rx2/mute', true);
  await pass(5000);
  expect(warnings).toEqual([expect.stringContaining('more than 1 MB at once')]);
  expect([heard, device.status]).toEqual([
    [
      ['RX1', null],
      [false, true],
    ],
    'online',
  ]);
});

it('an event that never ends is refused while it grows', () => {
  const listener = { onEvent: vi.fn(), onTooLarge: vi.fn() };
  const feed = readEvents(listener);
  for (let lines = 0; lines < 3000; lines++) feed(`data: ${'x'.repeat(1000)}\n`);
  feed('\n');
  expect([listener.onEvent.mock.calls.length, listener.onTooLarge.mock.calls.length]).toEqual([0, 1]);
});
