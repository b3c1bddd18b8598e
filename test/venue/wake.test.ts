// On real sockets, since memory-dgram carries no wake-up packets.
import { expect, it } from 'vitest';
import { openVenue } from '../../src/ssc';
import { closing, NOWHERE, start } from '../support/real';

it('a room is woken from standby, and its other devices are passed over', async () => {
  const sims = [await start('SLDW2CH', { serial: '1' }), await start('CHG2N'), await start('SLDW2CH')];
  const devices = sims.map(({ host, port }, i) => ({ host, port, room: i < 2 ? 'Hall' : 'Chapel' }));
  const venue = closing(openVenue({ devices, discoverVia: NOWHERE }));
  const running = () => sims.map((sim) => sim.running);
  await venue.control('standby', {}, { allowDisruptive: true });
  expect(running()).toEqual([false, true, false]);
  expect(await venue.control('wake', { room: 'Hall' })).toMatchObject({
    states: [{ kind: 'device', serial: '1', attention: [] }],
    errors: [],
  });
  await expect.poll(running).toEqual([true, true, false]);
  await expect.poll(async () => (await venue.control('mute', { room: 'Hall' })).errors).toEqual([]);
});
