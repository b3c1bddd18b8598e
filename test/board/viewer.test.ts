import { expect, it, vi } from 'vitest';
import { Viewer } from '../../src/board/viewer';
import { building, memoryBroker } from '../support/buildings';
import { pass, settled, start } from '../support/clock';
import { at, venueOf } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

it('gives tiles the fields `poorRf` and `standby` of version 0.2.0', async () => {
  const [hall, chapel, annex] = [await start('SLDW2CH'), await start('SLDW'), await start('SLDW')];
  const { tiles } = building(memoryBroker(), 'north', { Hall: hall, Chapel: chapel, Annex: annex });
  await pass(2000);
  await settled(venueOf(at(hall)).venue.control('standby', {}, { allowDisruptive: true }));
  chapel.transmitter().setRf(10);
  annex.switchOff();
  await pass(12_000);
  const sent = new Viewer(tiles, { part: {}, fits: 0 }).takeChanges().tiles;
  const firsts = sent.filter(({ channel }) => channel === 1);
  expect(Object.fromEntries(firsts.map(({ room, poorRf, standby }) => [room, { poorRf, standby }]))).toEqual({
    Hall: { poorRf: false, standby: true },
    Chapel: { poorRf: true, standby: false },
    Annex: { poorRf: false, standby: false },
  });
});
