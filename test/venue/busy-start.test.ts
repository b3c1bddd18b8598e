import { expect, it } from 'vitest';
import { openHostVenue } from '../../src/venue';
import { closing, start } from '../support/real';

it('a venue is not ready before its devices have been heard, though its host was busy for all of their time', async () => {
  const { host, port } = await start('SLDW');
  const venue = closing(openHostVenue({ devices: [{ host, port }] }));
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2600);
  await venue.ready;
  expect(venue.entries()).toMatchObject([{ status: 'online' }]);
});
