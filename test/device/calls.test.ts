import { describe, expect, it, vi } from 'vitest';
import { Catalog, isReadable } from '../../src/catalog/catalog';
import { PRODUCTS } from '../../src/catalog/products';
import { countTokens } from '../../src/protocol/request';
import { open, pair, pass, settled, start } from '../support/clock';
import { control } from '../support/memory-dgram';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const failure = (promise) =>
  settled(
    promise.then(
      () => 'no failure',
      (error) => error,
    ),
  );

describe('get and set', () => {
  it('give the value in force, as in the protocol guide', async () => {
    const { device } = await pair('SLDW');
    expect(await settled(device.set('/audio/out1/gain_db', 1))).toBe(1);
    expect(await settled(device.set('/audio/out1/gain_db', 20000))).toBe(6);
    expect(await settled(device.get('/audio/out1/gain_db'))).toBe(6);
  });

  it.each(Object.keys(PRODUCTS))('read every address of the %s at once, in small requests', async (model) => {
    const { device, sim } = await pair(model, { name: 'Unit', serial: '77' });
    const { channels, bays, model: name } = PRODUCTS[model];
    expect(await device.info()).toEqual({
      product: model,
      model: name,
      serial: '77',
      name: 'Unit',
      version: '3.0.1',
      channels,
      bays,
    });
    const addresses = [...Catalog.of(PRODUCTS[model]).specs.values()].filter(isReadable).map(({ address }) => address);
    expect(await settled(Promise.all(addresses.map((address) => device.get(address))))).toEqual(
      addresses.map((address) => sim.get(address.replace('bat_state', 'bat_lifetime'))),
    );
    expect(Math.max(...sim.requests.map(({ text }) => countTokens(text)))).toBeLessThanOrEqual(29);
  });

  it.each([424, 406, 404, 500, 'zero'])(
    'give null for a transmitter that is off when the device says %s',
    async (unlinked) => {
      const { device, sim } = await pair('SLDW4CH', { quirks: { unlinked } });
      sim.transmitter(2).switchOff();
      sim.transmitter(3).setBattery(0);
      expect(Object.values(await settled(device.get('/mates/tx*/bat_gauge')))).toEqual([80, null, 0, 80]);
    },
  );

  it('write to one bay', async () => {
    const { device, sim } = await pair('CHG4N');
    expect(await settled(device.write('/bays/identify', [null, true]))).toEqual({
      value: [false, true, false, false],
      adapted: false,
      superseded: false,
    });
    expect(sim.requests[0].text).toContain('[null,true,null,null]');
  });

  it.each(
    ['code', 'text', 'parent', 'flat', 'nested', 'broken'].flatMap((errors) =>
      ['always', 'not-with-errors', 'never'].flatMap((xid) =>
        [true, false].map((splitReplies) => ({ errors, xid, splitReplies })),
      ),
    ),
  )('give each call of a bundle its own outcome with %j', async (quirks) => {
    const { device } = await pair('SLDW4CH', { name: 'Hall', quirks });
    const results = await settled(
      Promise.allSettled([
        device.get('/rx1/nope'),
        device.get('/rx1/name'),
        device.set('/audio/rx1/gain', 99),
        device.set('/rx2/mute_state', true),
      ]),
    );
    expect(results.map(({ value, reason }) => reason?.code ?? value)).toEqual([404, 'rx1', 406, true]);
    expect(results[2].reason.message).toMatch(/^Hall \(127.0.0.1:\d+\) \/audio\/rx1\/gain: error 406.*Check/);
  });

  it('halve a request that is too large', async () => {
    const { device, sim } = await pair('SLDW4CH');
    sim.quirks.maxTokens = 13;
    expect(Object.values(await settled(device.set('/rx*/mute_state', true)))).toEqual([true, true, true, true]);
    expect(sim.requests.map(({ text }) => text.split('mute_state').length - 1)).toEqual([4, 2, 2]);
  });

  it('get past an address that the device chokes on', async () => {
    const { device } = await pair('SLDW', { quirks: { deaf: ['/brightness'] } });
    const results = await settled(
      Promise.allSettled([
        device.get('/brightness'),
        device.set('/rx1/mute_state', true),
        device.get('/audio/low_cut'),
      ]),
    );
    expect(results.map(({ value, reason }) => reason?.code ?? value)).toEqual(['timeout', true, false]);
  });

  it('work with a slow device', async () => {
    const { device } = await pair('SLDW', { network: { delay: 400 } });
    expect(await settled(device.set('/brightness', 5))).toBe(5);
  });
});

describe('patterns', () => {
  it('share one datagram and cover only the channels of the model', async () => {
    const { device, sim } = await pair('SLDW2CH');
    expect(await settled(device.set('/rx{1,2,3}/mute_state', 'on'))).toEqual({
      '/rx1/mute_state': true,
      '/rx2/mute_state': true,
    });
    expect(sim.requests).toHaveLength(1);
  });

  it('do the rest when a part fails', async () => {
    const { device } = await pair('SLDW2CH', { quirks: { refusing: ['/rx1/mute_state'] } });
    expect(await failure(device.set('/rx*/mute_state', true))).toMatchObject({
      code: 406,
      values: { '/rx2/mute_state': true },
      failures: { '/rx1/mute_state': { code: 406 } },
    });
  });

  it('say when nothing matches', async () => {
    const { device } = await pair('CHG2N');
    expect(await failure(device.get('/rx*/mute_state'))).toMatchObject({
      code: 404,
      message: expect.stringContaining('CHG 2N'),
    });
  });
});

describe('unknown models and newer firmware', () => {
  it('are placed in their family, with the channels of their schema', async () => {
    const { device } = await pair('SLDW2CH', { values: { '/device/identity/product': 'SLDW9X' } });
    expect(await device.info()).toMatchObject({ model: 'SLDW9X', channels: 2 });
    expect(await settled(device.get('/rx*/mute_state'))).toEqual({
      '/rx1/mute_state': false,
      '/rx2/mute_state': false,
    });
  });

  it('give patterns and types for addresses that the catalogue lacks, and writes keep their order', async () => {
    const { device, sim } = await pair('SLDW2CH', { values: { '/rx1/trim': 0, '/rx2/trim': 0 } });
    expect(await settled(Promise.all([device.set('/rx*/trim', '3,0'), device.set('/rx1/trim', 5)]))).toEqual([
      { '/rx1/trim': 3, '/rx2/trim': 3 },
      5,
    ]);
    expect(sim.get('/rx1/trim')).toBe(5);
    expect(await settled(device.limits('/audio/rx1/gain'))).toMatchObject({ min: -24, max: 12, unit: 'dB' });
    expect((await settled(device.schema('/rx1'))).leaves).toContain('/rx1/trim');
  });
});

describe('guards', () => {
  it.each([
    ['/device/reset', true, 'guarded'],
    ['/device/restart', true, 'guarded'],
    ['/device/{reset,factory_reset}', true, 'guarded'],
    ['/device', { reset: true }, 'invalid'],
    ['/osc/state/prettyprint', true, 'invalid'],
    ['/osc/xid', 1, 'invalid'],
    ['/brightness', null, 'invalid'],
    ['/rx1/mute_state', 'maybe', 'invalid'],
    ['/device/location', 'x'.repeat(1400), 'invalid'],
  ])('refuse %s without sending it', async (address, value, code) => {
    const { device, sim } = await pair('SLDW');
    expect(await failure(device.set(address, value))).toMatchObject({ name: 'SscError', code });
    expect(sim.requests).toEqual([]);
  });

  it('send a disruptive write once, even without an answer', async () => {
    const { device, sim } = await pair('SLDW', { quirks: { deaf: ['/device/reset'] } });
    expect(await failure(device.set('/device/reset', true, { allowDisruptive: true }))).toMatchObject({
      code: 'timeout',
    });
    expect(sim.sent('"reset"')).toHaveLength(1);
  });

  it('refuse call 1,001 at once, across handles, and take calls again afterwards', async () => {
    const { device, sim } = await pair('SLDW');
    const calls = Array.from({ length: 1000 }, (_, i) => device.set('/brightness', i % 100));
    await expect(open(sim).get('/brightness')).rejects.toMatchObject({ code: 'busy' });
    expect(await settled(Promise.all(calls))).toEqual(calls.map((_, i) => i % 100));
    expect(await settled(device.get('/brightness'))).toBe(99);
  });
});

describe('time', () => {
  it('never sends a write after it has failed', async () => {
    const { device, sim } = await pair('SLDW');
    sim.switchOff();
    const call = device.set('/rx1/mute_state', true).catch((error) => error.code);
    await pass(2500);
    expect(await Promise.race([call, 'pending'])).toBe('timeout');
    sim.switchOn();
    await pass(30_000);
    expect(sim.get('/rx1/mute_state')).toBe(false);
  });

  it('lets a write pass an unanswered poll within 300 ms', async () => {
    const { device, sim } = await pair('SLDW', { quirks: { deaf: ['/device/language'] } });
    device.subscribe('/device/language', () => {});
    while (sim.sent('language').length === 0) await pass(1);
    void device.set('/rx1/mute_state', true);
    await pass(300);
    expect(sim.get('/rx1/mute_state')).toBe(true);
  });

  it('keeps the order of writes from two handles that wait for the device', async () => {
    const sim = await start('SLDW');
    const [a, b] = [open(sim), open(sim)];
    await settled(Promise.all([a.set('/brightness', 1), b.set('/brightness', 2), a.set('/brightness', 3)]));
    expect(sim.sent('brightness').map(({ text }) => JSON.parse(text).brightness)).toEqual([1, 2, 3]);
  });

  it('rejects waiting calls on close, and sends them no more', async () => {
    const { device, sim } = await pair('SLDW');
    const call = failure(device.set('/rx1/mute_state', true));
    void device.close();
    expect(await call).toMatchObject({ code: 'closed' });
    expect(await failure(device.get('/brightness'))).toMatchObject({ code: 'closed' });
    expect(sim.sent('mute_state')).toEqual([]);
  });
});

it('explains a lack of file descriptors, and recovers', async () => {
  const sim = await start('SLDW');
  control.failWith = 'EMFILE';
  const device = open(sim);
  expect((await failure(device.get('/brightness'))).message).toMatch(/file descriptors.*ulimit -n/);
  control.failWith = undefined;
  expect(await settled(device.get('/brightness'))).toBe(75);
});
