import { describe, expect, it, vi } from 'vitest';
import { listen, open, pair, pass, scripted, settled, start } from '../support/clock';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

describe('a subscriber', () => {
  it('hears the value once and then only changes, through renewals and outages', async () => {
    const { device, sim } = await pair('SLDW');
    const changes = [];
    device.subscribe('/rx*/mute_state', (change) => changes.push(change));
    await pass(120_000);
    await settled(sim.reboot(20_000));
    await pass(5000);
    sim.transmitter().pressMute();
    await pass(5);
    expect(changes).toEqual([
      { address: '/rx1/mute_state', value: false, previous: null, initial: true },
      { address: '/rx1/mute_state', value: true, previous: false, initial: false },
    ]);
  });

  it.each([
    {},
    { maxLifetime: 2 },
    { firstValues: 'before-ack' },
    { firstValues: 'in-ack' },
    { xid: 'never' },
    { xidOnNotifications: true },
    { repeatKeys: false, terminator: '\r\n' },
    { errors: 'broken', maxLifetime: 1 },
    { replyFromOtherPort: true },
    { maxTokens: 21 },
    { leakSlots: true },
  ])('is notified at once, for minutes on end, with %j', async (quirks) => {
    const { device, sim } = await pair('SLDW4CH', { quirks });
    const heard = listen(device, '/audio/rx*/low_cut');
    await pass(1000);
    for (let i = 0; i < 20; i++) {
      await pass(7300);
      sim.set('/audio/rx3/low_cut', i % 2 === 0);
      await pass(5);
      expect(heard).toHaveLength(5 + i);
    }
  });

  it.each([
    { unsubscribable: ['/brightness'] },
    { unsubscribable: ['/brightness'], badSubscription: 'refuse' },
    { slots: 0 },
    { slots: 0, whenFull: 'silence' },
    { firstValues: 'never' },
  ])('is served by polling with %j', async (quirks) => {
    const { device, sim } = await pair('SLDW', { quirks });
    const [brightness, mute] = [listen(device, '/brightness'), listen(device, '/rx1/mute_state')];
    await pass(2000);
    expect([brightness, mute]).toEqual([[75], [false]]);
    await pass(30_000);
    sim.set('/brightness', 5);
    sim.transmitter().pressMute();
    await pass(5000);
    expect([brightness, mute, device.status]).toEqual([[75, 5], [false, true], 'online']);
  });

  it('gets a slot once one is free', async () => {
    const { device, sim } = await pair('SLDW', { quirks: { slots: 0 } });
    listen(device, '/brightness');
    await pass(300_000);
    expect(sim.sent('subscribe').length).toBeLessThan(20);
    sim.quirks.slots = 8;
    await pass(31_000);
    expect(sim.subscribers).toEqual([['/brightness']]);
  });

  it.each(['SLDW', 'SLDW4CH'].flatMap((model) => [424, 'zero'].map((unlinked) => [model, unlinked])))(
    'hears null and never 0 from a transmitter that goes off (%s, %s)',
    async (model, unlinked) => {
      const { device, sim } = await pair(model, { quirks: { unlinked } });
      const heard = listen(device, '/mates/tx1/bat_gauge');
      await pass(500);
      sim.transmitter().switchOff();
      await pass(100_000);
      sim.transmitter().setBattery(55);
      sim.transmitter().switchOn();
      await pass(500);
      expect(heard).toEqual([80, null, 55]);
    },
  );

  it('hears no 0 when the news of the lost link is itself lost', async () => {
    const { device, sim } = await pair('SLDW', { quirks: { unlinked: 'zero' } });
    const heard = listen(device, '/mates/tx1/bat_gauge');
    await pass(500);
    sim.network.loss = 1;
    sim.transmitter().switchOff();
    await pass(5);
    sim.network.loss = 0;
    sim.set('/mates/tx1/bat_gauge', 0);
    await pass(500);
    expect(heard).toEqual([80, null]);
  });

  it.each([1, 2900, 9000, 14_900])('is right again in time after an unnoticed reboot at %i ms', async (moment) => {
    const { device, sim } = await pair('SLDW');
    const [mute, brightness] = [listen(device, '/rx1/mute_state'), listen(device, '/brightness')];
    await pass(100 + moment);
    await settled(sim.reboot(1));
    sim.set('/brightness', 5);
    await pass(20_000);
    expect(brightness).toEqual([75, 5]);
    await settled(sim.reboot(1));
    sim.transmitter().pressMute();
    await pass(5000);
    expect(mute).toEqual([false, true]);
  });

  it('hears at once of a change behind an alias', async () => {
    const { device, sim } = await pair('SLDW');
    const heard = listen(device, '/mates/tx1/bat_state');
    await pass(500);
    sim.transmitter().setBattery(50);
    await pass(100);
    expect(heard).toEqual([34560, 21600]);
  });

  it('keeps a meter going past the notification count', async () => {
    const { device, sim } = await pair('SLDW');
    const heard = listen(device, '/rx1/rf_quality');
    for (let i = 0; i < 1500; i++) {
      sim.transmitter().setRf(i % 50);
      await pass(5);
    }
    expect(heard.length).toBeGreaterThan(1400);
  });

  it('is told of an address that the device lacks', async () => {
    const { device } = await pair('SLDW');
    const errors = [];
    for (const address of ['/nope', '/nope*'])
      device.subscribe(
        address,
        () => {},
        (error) => errors.push([error.code, error.address]),
      );
    await pass(60_000);
    expect(errors.sort()).toEqual([
      [404, '/nope'],
      [404, '/nope*'],
    ]);
  });

  it('that throws disturbs no other, and one that comes late gets the first value', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    const { device } = await pair('SLDW');
    device.subscribe('/brightness', () => {
      throw new Error('oops');
    });
    const early = listen(device, '/brightness');
    await pass(500);
    const late = listen(device, '/brightness');
    await pass(5);
    expect([early, late, warn.mock.calls.length]).toEqual([[75], [75], 1]);
  });
});

describe('a polite client', () => {
  it('uses one socket and one slot for all handles, through outages, and gives the slot back', async () => {
    const sim = await start('SLDW', { quirks: { leakSlots: true } });
    const devices = Array.from({ length: 12 }, () => open(sim));
    for (const device of devices) listen(device, '/brightness');
    await pass(1000);
    await settled(sim.reboot(30_000));
    await pass(5000);
    await settled(Promise.all(devices.slice(1).map((device) => device.close())));
    expect(sim.subscribers).toEqual([['/brightness']]);
    await settled(devices[0].close());
    expect(sim.subscribers).toEqual([]);
    expect(new Set(sim.requests.map(({ port }) => port)).size).toBe(1);
    expect(sim.requests.slice(-2).map(({ text }) => text)).toEqual([
      expect.stringContaining('"cancel":true'),
      expect.stringContaining('"close":true'),
    ]);
  });

  it('renews together what was subscribed apart', async () => {
    const { device, sim } = await pair('SLDW');
    listen(device, '/brightness');
    await pass(7000);
    listen(device, '/audio/low_cut');
    await pass(60_000);
    expect(sim.sent('subscribe').at(-1).text).toMatch(/brightness.*low_cut/);
  });

  it('renews every 30 s, and reads the value halfway between', async () => {
    const { device, sim } = await pair('SLDW');
    listen(device, '/brightness');
    await pass(31_000);
    sim.requests.length = 0;
    await pass(60_000);
    const requests = sim.sent('brightness');
    expect(requests.slice(1).map(({ at }, i) => Math.round((at - requests[i].at) / 1000))).toEqual([15, 15, 15]);
    expect(requests.filter(({ text }) => text.includes('"lifetime":60')).length).toBe(2);
  });

  it('renews in place of a read that is refused, and keeps the value', async () => {
    let subscribes = 0;
    const device = await scripted(
      (text, reply, xid) => {
        if (text.includes('subscribe')) {
          subscribes++;
          reply(`{"osc":{"xid":${xid},"state":{"subscribe":[{"brightness":null}]}}}`);
          reply('{"brightness":75}');
        } else reply(`{"osc":{"xid":${xid},"error":[{"brightness":[406]}]}}`);
      },
      { unless: 'brightness' },
    );
    const heard = listen(device, '/brightness');
    await pass(31_000);
    subscribes = 0;
    await pass(60_000);
    expect([heard, subscribes]).toEqual([[75], 4]);
  });

  it('spaces background requests, and cancels what nobody listens to', async () => {
    const { device, sim } = await pair('SLDW4CH');
    const stop = device.subscribe('/rx*/*', () => {});
    await pass(40_000);
    stop();
    await pass(2000);
    expect(Math.min(...sim.requests.slice(1).map(({ at }, i) => at - sim.requests[i].at))).toBeGreaterThanOrEqual(25);
    expect(sim.subscribers).toEqual([]);
  });
});
