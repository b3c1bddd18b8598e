import { expect, it, vi } from 'vitest';
import { building, memoryBroker } from '../support/buildings';
import { pass, settled, start } from '../support/clock';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const summary = ({ ready, problems, unchecked }) => ({
  ready,
  problems: problems.map(({ problem, state }) => `${problem} ${state.serial} ${state.channel ?? state.bay ?? ''}`),
  unchecked: unchecked.length,
});

it.each([
  ['nothing', () => undefined, []],
  ['a flat pack', ({ rack }) => rack.transmitter(1).setBattery(4), ['battery 1 1']],
  ['a worn pack', ({ rack }) => rack.transmitter(1).setHealth(50, 400), ['worn 1 1']],
  ['a flat pack in a bay', ({ rack }) => rack.transmitter(2).setBattery(10), ['battery 1 2']],
  ['a fault of a bay', ({ charger }) => charger.setBayFault(1, 'overcurrent'), ['warning 2 1']],
  ['a receiver that is off', ({ rack }) => rack.switchOff(), ['offline 1 ']],
  ['a charger that is off', ({ charger }) => charger.switchOff(), ['offline 2 ']],
  ['a microphone that is nowhere', ({ rack }) => rack.transmitter(1).switchOff(), ['missing 1 1']],
])('finds %s in another building as that building does itself', async (_, change, problems) => {
  const [rack, charger] = [await start('SLDW2CH', { serial: '1' }), await start('CHG2N', { serial: '2' })];
  for (const n of [1, 2]) rack.transmitter(n).setBattery(100);
  rack.transmitter(2).dock(charger, 1);
  const broker = memoryBroker();
  const [north, south] = [building(broker, 'north', {}), building(broker, 'south', { Hall: rack, hall: charger })];
  await pass(5000);
  change({ rack, charger });
  await pass(15_000);
  const fromAfar = summary(await settled(north.check()));
  expect(fromAfar).toEqual(summary(await settled(south.check())));
  expect(fromAfar.problems).toEqual(problems);
});
