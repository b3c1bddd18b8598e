import dns from 'node:dns';
import { describe, expect, it, vi } from 'vitest';
import { listen, open, pair, pass, scripted, settled, start } from '../support/clock';
import { control } from '../support/memory-dgram';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const MUTE = '/rx1/mute_state';
const code = (promise) => settled(promise.catch((error) => error.code));
const serial = { serial: '1' };
const slow = (roundTrip) => ({ ...serial, network: { delay: roundTrip / 2 } });

/** Gives `delay` to the first datagram that matches. */
function once(pattern, delay) {
  control.tap = (text) => (pattern.test(text) ? ((control.tap = undefined), delay) : 0);
}

describe.each([{}, serial])('a microphone stays muted (%j)', (given) => {
  it('when the reply to an unmute is lost and the speaker mutes just after it', async () => {
    const { device, sim } = await pair('SLDW', { ...serial, values: { [MUTE]: true } }, given);
    const heard = listen(device, MUTE);
    await pass(500);
    once(/xid.*"mute_state":false.*\0/, Infinity);
    const call = device.set(MUTE, false);
    await pass(50);
    sim.transmitter().pressMute();
    expect(await settled(call)).toBe(true);
    await pass(5000);
    expect([sim.transmitter().muted, heard]).toEqual([true, [true, false, true]]);
  });

  it('when an old unmute is delivered after a confirmed mute, and says so', async () => {
    const { device, sim } = await pair('SLDW', serial, given);
    const warnings = [];
    device.on('warning', (text) => warnings.push(text));
    once(/"mute_state":false/, 1500);
    await settled(device.set(MUTE, false));
    await settled(device.set(MUTE, true));
    await pass(1400);
    expect([sim.transmitter().muted, warnings]).toEqual([true, [expect.stringContaining('muted again')]]);
    sim.transmitter().pressMute();
    await pass(5000);
    expect(sim.transmitter().muted).toBe(false);
  });

  it.each([500, 1400])('after unmute, mute, unmute, mute at a round trip of %i ms', async (roundTrip) => {
    const { device, sim } = await pair('SLDW', slow(roundTrip), given);
    const calls = [];
    for (const value of [false, true, false, true]) await pass(calls.push(device.set(MUTE, value)) && 100);
    expect((await settled(Promise.all(calls))).slice(1)).toEqual([true, true, true]);
    await pass(5000);
    expect(sim.transmitter().muted).toBe(true);
  });

  it('when the mute comes behind a large read', async () => {
    const { device } = await pair('SLDW4CH', slow(300), given);
    void device.get('/mates/tx*/*').catch(() => {});
    await pass(10);
    const startedAt = performance.now();
    expect([await settled(device.set(MUTE, true)), performance.now() - startedAt < 330]).toEqual([true, true]);
  });
});

describe('writes', () => {
  it('go once at a steady round trip of 600 ms', async () => {
    const { device, sim } = await pair('SLDW', slow(600), serial);
    for (const value of [1, 2, 3]) await settled(device.set('/brightness', value));
    await pass(2000);
    expect(sim.sent('brightness')).toHaveLength(3);
  });

  it('that are overtaken give the value in force, and bays merge by position', async () => {
    const { device } = await pair('SLDW', slow(300));
    expect(
      new Set(await settled(Promise.all(Array.from({ length: 50 }, (_, i) => device.set('/brightness', i))))),
    ).toEqual(new Set([49]));
    const charger = await pair('CHG4N', slow(300));
    await settled(
      Promise.all(
        [[true], [null, true], [null, null, null, true], [false]].map((list) =>
          charger.device.set('/bays/identify', list),
        ),
      ),
    );
    expect(charger.sim.sent('identify').map(({ text }) => JSON.parse(text).bays.identify)).toEqual([
      [false, true, null, true],
    ]);
  });

  it('get their own answer from a device without xids whose replies turn late', async () => {
    const device = await scripted(
      (request, reply) => reply(`{"rx1":{"mute_state":${request.includes(':true')}}}`, 600),
      { echoes: false },
    );
    for (const value of [true, false, true, false]) expect(await settled(device.set(MUTE, value))).toBe(value);
  });

  it('are read again when the answer, or a read soon after it, shows the old value', async () => {
    let shown = false;
    const device = await scripted((request, reply, xid) => {
      if (request.includes('subscribe'))
        return reply(`{"osc":{"xid":${xid},"state":{"subscribe":[{"rx1":{"mute_state":${shown}}}]}}}`);
      const value = JSON.parse(request).rx1.mute_state;
      if (value !== null) setTimeout(() => (shown = value), 200);
      reply(`{"osc":{"xid":${xid}},"rx1":{"mute_state":${value === false ? false : shown}}}`);
    });
    const heard = listen(device, MUTE);
    await pass(100);
    expect([
      await settled(device.set(MUTE, true)),
      await settled(device.set(MUTE, false)),
      await settled(device.get(MUTE)),
    ]).toEqual([true, false, false]);
    expect(heard).toEqual([false, true, false]);
  });

  it('name the range when they are refused', async () => {
    const { device } = await pair('SLDW2CH');
    await expect(settled(device.set('/audio/rx1/gain', -600))).rejects.toThrow('It takes -24 to 12 dB in steps of 6.');
  });
});

describe('a serial', () => {
  it('rides with a mute, which goes at once, and fails it if another unit has just come', async () => {
    const { device, sim } = await pair('SLDW4CH', serial, serial);
    await pass(2000);
    sim.requests.length = 0;
    await settled(device.set('/rx*/mute_state', true));
    expect(sim.sent('true').map(({ text }) => text)).toEqual([expect.stringMatching(/rx1.*rx4.*"serial":null/)]);
    await sim.close();
    await start('SLDW4CH', { serial: '2', port: sim.port });
    expect(await code(device.set(MUTE, true))).toBe('mismatch');
  });

  it('that a reply lacks is no mismatch', async () => {
    const { device, sim } = await pair('SLDW', serial, serial);
    sim.quirks.missing = ['/device/identity/serial'];
    expect([await code(device.set(MUTE, true)), await code(device.get('/brightness')), device.status]).toEqual([
      true,
      75,
      'online',
    ]);
    await pass(700);
    expect([await code(device.set(MUTE, false)), sim.transmitter().muted]).toEqual(['timeout', true]);
  });

  it.each([
    ['a renewal', {}],
    ['a renewal', serial],
    ['a recheck', {}],
    ['a recheck', serial],
  ])('keeps the battery of a unit that comes just before %s from being heard as ours (%j)', async (moment, given) => {
    const { device, sim } = await pair('SLDW', serial, given);
    const heard = [];
    device.subscribe('/mates/tx1/bat_gauge', ({ value }) => heard.push([device.serial, value]));
    await pass(1000);
    control.tap = (text) => {
      const isRenewal = text.includes('subscribe');
      if (!text.includes('"bat_gauge":null') || isRenewal !== (moment === 'a renewal')) return 0;
      control.tap = undefined;
      void sim
        .close()
        .then(() => start('SLDW', { serial: '2', port: sim.port, values: { '/mates/tx1/bat_gauge': 3 } }));
      return 5;
    };
    await pass(35_000);
    expect(control.tap).toBeUndefined();
    expect(heard).toEqual(
      given.serial
        ? [['1', 80]]
        : [
            ['1', 80],
            ['2', 3],
          ],
    );
  });
});

describe('a connection', () => {
  it('gives the value, not the lifetime, to whoever subscribes during an outage', async () => {
    const { device, sim } = await pair('SLDW');
    void sim.reboot(1500);
    const heard = listen(device, MUTE);
    await pass(6000);
    expect(heard).toEqual([false]);
  });

  it('is not online while a booting device says 503', async () => {
    const sim = await start('SLDW', { ...serial, quirks: { busy: true } });
    const device = open(sim);
    await pass(3000);
    expect(device.status).toBe('connecting');
    sim.quirks.busy = false;
    expect((await settled(device.info())).serial).toBe('1');
  });

  it('goes to standby long after a needless wake', async () => {
    const { device } = await pair('SLDW2CH');
    void device.wake();
    await pass(300_000);
    await settled(device.set('/device/standby', true, { allowDisruptive: true }));
    await pass(300_000);
    expect(device.status).toBe('standby');
  });

  it('leaves nothing when it is closed inside an offline listener', async () => {
    const device = open({ host: '127.0.0.1', port: 9 }, serial);
    device.on('status', () => device.close());
    await pass(10_000);
    expect([device.status, vi.getTimerCount()]).toEqual(['closed', 0]);
  });

  it('is offline within 10 s, whatever is subscribed and asked', async () => {
    const { device, sim } = await pair('SLDW4CH');
    for (const pattern of ['/*/*', '/*/*/*', '/*/*/*/*']) listen(device, pattern);
    await pass(20_000);
    sim.switchOff();
    for (let second = 0; second < 10; second++) await pass((device.get('/rx1/name').catch(() => {}), 1000));
    expect(device.status).toBe('offline');
  });

  it('refuses at once what is too much', async () => {
    const { device, sim } = await pair('SLDW4CH');
    sim.switchOff();
    const codes = await settled(
      Promise.all(Array.from({ length: 200 }, () => device.get('/*/*/*').catch((error) => error.code))),
    );
    expect(codes.filter((each) => each === 'busy').length).toBeGreaterThan(140);
    expect(await code(device.get(`${'/{a*,b*}'.repeat(8)}${'/abcdefgh'.repeat(22)}`))).toBe('invalid');
  });

  it('looks up one name at a time, and less and less often', async () => {
    let [running, most, lookups] = [0, 0, 0];
    vi.spyOn(dns, 'lookup').mockImplementation((_, __, done) => {
      [most, lookups] = [Math.max(most, ++running), lookups + 1];
      setTimeout(() => done((running--, Object.assign(new Error(), { code: 'EAI_AGAIN' }))), 5000);
    });
    const devices = [1, 2, 3, 4, 5, 6].map((n) => open({ host: `rx${n}.test` }));
    await pass(600_000);
    expect([most, lookups < 80, new Set(devices.map(({ status }) => status))]).toEqual([1, true, new Set(['offline'])]);
    await settled(Promise.all(devices.map((device) => device.close())));
    await pass(5000);
  });
});

describe('a product', () => {
  it('is placed in a family only on good evidence', async () => {
    const place = async (model, product, missing = []) =>
      (await pair(model, { values: { '/device/identity/product': product }, quirks: { missing } })).device.identity
        .catalog.family.name;
    expect([
      await place('SLDW', 'EWD1'),
      await place('SLDW', 'NEW', [MUTE]),
      await place('EWDX2CH', 'EWDX9'),
      await place('CHG70N', 'X'),
      await place('SLCM2', 'Y'),
    ]).toEqual(['Other', 'Other', 'EW-DX receiver', 'EW-DX charger', 'Ceiling microphone']);
  });

  it.each([
    ['EWDX2CH', 'EWDX2CH'],
    ['EWDX2CH', 'EWDX9'],
    ['SLDW', 'EWD1'],
    ['SLDW2CH', 'SLDW9'],
  ])('%s as %s is never read where that may act', async (model, product) => {
    const { device, sim } = await pair(model, { values: { '/device/identity/product': product } });
    expect(await settled(device.get('/device/*'))).toHaveProperty('/device/name');
    expect(sim.requests.filter(({ text }) => /restart|reset"|restore/.test(text.replace('preset', '')))).toEqual([]);
    for (const address of ['/rx1/frequency', '/device/link_density_mode'])
      expect(await code(device.set(address, 1))).toBe('guarded');
  });
});
