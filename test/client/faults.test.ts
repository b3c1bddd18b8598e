import v8 from 'node:v8';
import vm from 'node:vm';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { simulate } from '../../src/simulator';
import { closeAll, open, pair, pass, track } from '../support/clock';
import { control, sockets } from '../support/memory-dgram';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const CALM = { loss: 0, duplication: 0, delay: 0, jitter: 0 };

const step = fc.oneof(
  fc.record({ kind: fc.constantFrom('write', 'write', 'bad write', 'read', 'mute', 'press', 'drain', 'off', 'on') }),
  fc.record({ kind: fc.constantFrom('wait', 'wait', 'reboot'), ms: fc.integer({ min: 0, max: 12_000 }) }),
  fc.record({
    kind: fc.constant('network'),
    network: fc.record({
      loss: fc.constantFrom(0, 0.2, 0.6, 1),
      duplication: fc.constantFrom(0, 0.5),
      delay: fc.constantFrom(0, 100),
      jitter: fc.constantFrom(0, 50, 700),
    }),
  }),
);
const quirks = fc.record({
  xid: fc.constantFrom('always', 'not-with-errors'),
  xidOnNotifications: fc.boolean(),
  splitReplies: fc.boolean(),
  slots: fc.constantFrom(8, 8, 0),
  whenFull: fc.constantFrom('refuse', 'silence'),
  errors: fc.constantFrom('code', 'parent', 'flat', 'broken'),
  unlinked: fc.constantFrom(424, 'zero'),
  firstValues: fc.constantFrom('after-ack', 'before-ack', 'in-ack', 'never'),
});

it('under any run of faults, calls settle with their own answer, failed writes stay unsent, and subscribers end up right', async () => {
  const property = fc.asyncProperty(
    fc.array(step, { maxLength: 30, size: 'max' }),
    quirks,
    fc.nat(),
    fc.boolean(),
    async (steps, quirks, seed, pinned) => {
      const { device, sim } = await pair(
        'SLDW2CH',
        { quirks, seed, serial: '1' },
        { serial: pinned ? '1' : undefined },
      );
      const heard = {};
      for (const address of ['/rx*/mute_state', '/mates/tx1/bat_gauge', '/device/location'])
        device.subscribe(address, (change) => (heard[change.address] = change.value));
      const wrong = [];
      const ended = new Set();
      const sent = [];
      control.tap = (text, port) => {
        const value = port === sim.port && JSON.parse(text).device?.location;
        if (ended.has(value)) wrong.push(`${value} was sent after its call had settled`);
        if (value) sent.push(Number(value));
      };
      let pending = 0;
      const call = (promise, check) => {
        const startedAt = performance.now();
        pending++;
        void promise
          .then(
            (value) => check(value),
            (error) => check(undefined, error.code),
          )
          .then((fine) => {
            pending--;
            if (!fine || performance.now() - startedAt > 2500) wrong.push(`a call went wrong: ${check}`);
          });
      };
      const microphone = sim.transmitter();
      for (const [i, { kind, ms, network }] of steps.entries()) {
        if (kind === 'write')
          call(
            device.set('/device/location', `${i}`),
            (value, code) => ended.add(`${i}`) && (value === `${i}` || code !== undefined),
          );
        else if (kind === 'bad write') call(device.set('/audio/rx1/gain', 99), (_, code) => code !== undefined);
        else if (kind === 'read')
          call(device.get('/audio/rx1/gain'), (value, code) => value === 0 || code !== undefined);
        else if (kind === 'mute')
          call(device.set('/rx2/mute_state', i % 2), (value, code) => value === (i % 2 === 1) || code !== undefined);
        else if (kind === 'press') microphone.pressMute();
        else if (kind === 'drain') microphone.setBattery(79 - i);
        else if (kind === 'off') microphone.switchOff();
        else if (kind === 'on') microphone.switchOn();
        else if (kind === 'reboot') void sim.reboot(ms);
        else if (kind === 'network') Object.assign(sim.network, network);
        await pass(kind === 'wait' ? ms : 3);
      }
      Object.assign(sim.network, CALM);
      sim.switchOn();
      // Datagrams and calls that are still under way may change the truth.
      await pass(2500);
      await pass(5000);
      expect([heard['/rx1/mute_state'], heard['/rx2/mute_state']]).toEqual([
        microphone.muted,
        sim.transmitter(2).muted,
      ]);
      await pass(15_000);
      expect(heard).toMatchObject({
        '/mates/tx1/bat_gauge': microphone.linked ? microphone.battery : null,
        '/device/location': sim.get('/device/location'),
      });
      expect({ pending, wrong, sent }).toEqual({ pending: 0, wrong: [], sent: sent.toSorted((a, b) => a - b) });
    },
  );
  await fc.assert(property.afterEach(closeAll), { seed: 45, numRuns: 200 });
});

it('a week of renewals and outages leaves timers and memory flat', async () => {
  v8.setFlagsFromString('--expose-gc');
  const collect = vm.runInNewContext('gc');
  const sim = track(await simulate({ model: 'SLDW', network: { loss: 0.02 } }));
  const device = open(sim);
  let muted;
  device.subscribe('/rx1/mute_state', ({ value }) => (muted = value));
  device.subscribe('/mates/tx1/bat_gauge', () => {});
  const days = [];
  for (let hour = 1; hour <= 7 * 24; hour++) {
    void sim.reboot((hour % 4) * 60_000);
    sim.transmitter().pressMute();
    await pass(600_000);
    // No promise is pending for the rest of the hour, so the faster clock will do.
    vi.advanceTimersByTime(3_000_000);
    expect(muted).toBe(sim.transmitter().muted);
    if (hour % 24 > 0) continue;
    collect();
    days.push({ timers: vi.getTimerCount(), heap: process.memoryUsage().heapUsed, sockets: sockets.size });
  }
  expect(Math.max(...days.map(({ timers }) => timers))).toBeLessThan(8);
  expect(days.map((day) => day.sockets)).toEqual(Array(7).fill(2));
  // One object kept for each heartbeat would be several megabytes.
  expect(days[6].heap - days[1].heap).toBeLessThan(1_000_000);
  await closeAll();
  await pass(10);
  expect([vi.getTimerCount(), sockets.size]).toEqual([0, 0]);
}, 180_000);
