// Rule 11. RUNS sets the number of days, and SEED another seed.
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { closeAll, pass, settled, start } from '../support/clock';
import { at, venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const OPTIONS = { seed: Number(process.env.SEED ?? 11), numRuns: Number(process.env.RUNS ?? 60) };
/** A renewal, the time for which a value may fail before it counts as unknown, and the judge's own hold. */
const LONG_ENOUGH_MS = 75_000;

const NETWORKS = [
  { loss: 0, delay: 0, jitter: 0 },
  { loss: 0.05, delay: 20, jitter: 40 },
  { loss: 0.15, delay: 150, jitter: 0 },
];

const microphones = fc.record({
  place: fc.constantFrom('on', 'on', 'off', 'docked'),
  battery: fc.constantFrom(100, 100, 90, 50, 15, 3),
  fault: fc.constantFrom(null, null, null, null, 'radio', 'warning'),
});
const troubles = fc.constantFrom(null, null, null, null, 'off', 'busy', 'gauge', 'warnings');
const days = fc.record({
  model: fc.constantFrom('SLDW', 'SLDW2CH', 'EWDX2CH'),
  chargerRoom: fc.constantFrom('Hall', 'Store', null),
  hasDeadNeighbour: fc.boolean(),
  isWatched: fc.boolean(),
  network: fc.constantFrom(...NETWORKS),
  seed: fc.integer({ min: 1, max: 1000 }),
  steps: fc.array(fc.record({ microphone: microphones, receiver: troubles, charger: troubles }), {
    minLength: 1,
    maxLength: 4,
  }),
});

function trouble(sim, kind) {
  const deaf = {
    gauge: ['/mates/tx1/bat_gauge', '/mates/tx1/battery/gauge', '/bays/bat_gauge'],
    warnings: ['/rx1/warnings', '/bays/state'],
  }[kind];
  // A deaf address takes a reboot to lose its subscription, and then cannot be subscribed again.
  Object.assign(sim.quirks, { busy: kind === 'busy', deaf: deaf ?? [], unsubscribable: deaf ?? [] });
  if (kind) sim.switchOff();
  if (kind !== 'off') sim.switchOn();
}

function arrange({ receiver, charger }, { place, battery, fault }) {
  const microphone = receiver.transmitter(1);
  microphone.undock();
  if (place === 'on') microphone.switchOn();
  else if (place === 'docked' && charger) microphone.dock(charger, 1);
  else microphone.switchOff();
  microphone.setBattery(battery);
  microphone.setRf(fault === 'radio' ? 10 : 90);
  if (place === 'on') receiver.set('/rx1/warnings', fault === 'warning' ? ['HW Failure'] : []);
  charger?.setBayFault(1, place === 'docked' && fault === 'warning' ? 'overcurrent' : null);
}

async function open({ model, chargerRoom, hasDeadNeighbour, isWatched, network, seed, steps }) {
  const receiver = await start(model, { serial: '1', network, seed });
  const charger = chargerRoom && (await start(model === 'EWDX2CH' ? 'CHG70N' : 'CHG2N', { network, seed }));
  if (model !== 'SLDW') receiver.transmitter(2).setBattery(100);
  trouble(receiver, steps[0].receiver);
  if (charger) trouble(charger, steps[0].charger);
  arrange({ receiver, charger }, steps[0].microphone);
  const devices = [at(receiver, { room: 'Hall' })];
  if (charger) devices.push(at(charger, { room: chargerRoom }));
  if (hasDeadNeighbour) devices.push({ host: '127.0.0.1', port: 9, room: 'Chapel' });
  const { venue } = venueWith({ devices });
  const states = {};
  if (isWatched) {
    venue.watch({ room: 'Hall' }, { events: ['state'] }, ({ state }) => {
      if (state.serial === '1' || state.serial === null) states[state.channel ?? 'device'] = state;
    });
  }
  return { receiver, charger, venue, states };
}

async function live(day, seen) {
  const site = await open(day);
  const { receiver, charger, venue, states } = site;
  let wasSeenLow = false;
  for (const [i, step] of day.steps.entries()) {
    if (i > 0) {
      arrange(site, step.microphone);
      trouble(receiver, step.receiver);
      if (charger) trouble(charger, step.charger);
    }
    await pass(LONG_ENOUGH_MS);
    const { battery, fault } = step.microphone;
    const place = step.microphone.place === 'docked' && !charger ? 'off' : step.microphone.place;
    const isAway = step.receiver === 'off' || step.receiver === 'busy';
    const isBayReadable = day.model !== 'EWDX2CH' && !['off', 'busy'].includes(step.charger);

    const { ready, unchecked, text } = await settled(venue.check({ room: 'Hall' }));
    const isUnchecked = unchecked.some(({ state }) => state.channel === 1);
    const isUnfit = battery < 80 || place === 'off' || (fault !== null && (place === 'on' || fault === 'warning'));
    const diedFlat = wasSeenLow && place === 'off';
    if (isAway || diedFlat || (isUnfit && !isUnchecked)) {
      expect(ready, text).toBe(false);
      seen.faults++;
    }
    if (isUnfit || isUnchecked) expect(text).not.toContain('All ready');
    if (place === 'on') expect(isUnchecked, text).toBe(false);
    seen.unchecked += Number(isUnchecked);

    const hasBayFault = place === 'docked' && fault === 'warning' && isBayReadable;
    const needsPerson = isAway || diedFlat || hasBayFault || (place === 'on' && (battery <= 20 || fault !== null));
    const state = states[1] ?? states.device;
    if (day.isWatched && needsPerson) expect(state.attention, JSON.stringify(state)).not.toEqual([]);

    // And no false alarm.
    if (!step.receiver && !(charger && step.charger) && place === 'on' && !isUnfit) {
      expect(text).toMatch(/^All ready/);
      if (day.isWatched) expect(state.attention).toEqual([]);
      seen.fine++;
    }
    // Only a microphone that went off as it was seen can be known to have died.
    const next = day.steps[i + 1]?.microphone;
    wasSeenLow = place === 'on' && battery <= 20 && !step.receiver && next?.battery <= 20;
  }
}

it('no check is ready and no state is free of attention while a fault lasts, unless the microphone is unchecked', async () => {
  const seen = { faults: 0, unchecked: 0, fine: 0 };
  await fc.assert(
    fc.asyncProperty(days, (day) => live(day, seen).finally(closeAll)),
    OPTIONS,
  );
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(3);
}, 1_200_000);
