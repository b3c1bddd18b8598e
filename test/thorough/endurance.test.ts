import v8 from 'node:v8';
import vm from 'node:vm';
import { expect, it, vi } from 'vitest';
import { simulate } from '../../src/simulator';
import { closeAll, open, pass, track } from '../support/clock';
import { sockets } from '../support/memory-dgram';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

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
