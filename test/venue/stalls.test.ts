// The host's own lateness is never a device's outage.
import { describe, expect, it, vi } from 'vitest';
import { open, pass, settled, start } from '../support/clock';
import { control } from '../support/memory-dgram';
import { at, venueOf } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

/** Gives a function that lets time pass in which no timer runs and no socket is read. */
function stalling() {
  const { now } = performance;
  let lost = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now.call(performance) + lost);
  return (ms) => void (lost += ms);
}

const SLOW = { network: { delay: 400 } };

describe('a watch', () => {
  it.each([0, 100, 500, 3000, 5000])('raises no outage for stalls that begin %i ms after it', async (ms) => {
    const stall = stalling();
    const after = venueOf(await start('SLDW', SLOW)).watch({ events: ['offline'] });
    const heard = await after(() => {}, ms);
    for (let i = 0; i < 6; i++) heard.push(...(await after(() => stall(10_000), 260)));
    heard.push(...(await after(() => {}, 20_000)));
    expect(heard).toEqual([]);
  });

  it('still tells of a device that is off, however often the host stalls', async () => {
    const stall = stalling();
    const sim = await start('SLDW');
    const after = venueOf(sim).watch({ events: ['offline'] });
    await after();
    sim.switchOff();
    const heard = [];
    for (let i = 0; i < 40; i++) heard.push(...(await after(() => stall(2000), 260)));
    expect(heard).toEqual(['offline']);
  });
});

it.each([0, 100, 900, 2000])('a check is not misled by a stall %i ms after a venue has opened', async (ms) => {
  const stall = stalling();
  const checking = venueOf(at(await start('SLDW', SLOW), { room: 'Hall' })).venue.check();
  await pass(ms);
  stall(10_000);
  expect((await settled(checking)).text).toBe('All ready: 1 microphone checked.');
});

it('the wait for a first answer goes on after a stall, also if its timer fires a moment early', async () => {
  const stall = stalling();
  const sim = await start('SLDW', SLOW);
  const device = open(sim);
  vi.spyOn(device, 'whenIdentified').mockImplementationOnce(async ({ deadline }) => {
    stall(deadline - performance.now() - 0.5);
    throw new Error('The time is up.');
  });
  expect((await settled(device.whenIdentifiedDespiteStalls())).info.serial).toBe(sim.serial);
});

describe('a call whose time a stall has used up', () => {
  it('says so, and is not sent afterwards', async () => {
    const stall = stalling();
    const sim = await start('SLDW');
    const device = open(sim, { name: 'Hall' });
    await settled(device.info());
    const writing = device.set('/brightness', 5).catch((error) => error);
    stall(5000);
    expect(await settled(writing)).toMatchObject({
      code: 'timeout',
      address: '/brightness',
      reason: 'this process was too busy to ask and listen in time.',
    });
    await pass(5000);
    expect(sim.sent('brightness')).toEqual([]);
  });

  it('blames the device if the stall was short', async () => {
    const stall = stalling();
    const device = open(await start('SLDW'));
    await settled(device.info());
    control.tap = () => Infinity;
    const reading = device.get('/brightness').catch((error) => error);
    stall(600);
    expect((await settled(reading)).reason).toBe('no answer.');
  });
});
