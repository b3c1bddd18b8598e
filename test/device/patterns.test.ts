import { expect, it, vi } from 'vitest';
import { listen, pair, pass, settled } from '../support/clock';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const NEWER = { name: 'Hall', port: 4501, values: { '/new/a': 1, '/new/b': 2 } };

it.each([
  ['get', 'read'],
  ['set', 'written'],
])('a pattern under a branch that the device lacks matches nothing for %s', async (call, done) => {
  const { device } = await pair('SLDW', NEWER);
  await expect(settled(device[call]('/old/*', 1))).rejects.toMatchObject({
    code: 404,
    message: `Hall (127.0.0.1:4501) /old/*: No address of the SL Rack Receiver DW that can be ${done} matches this pattern. Check its spelling.`,
  });
});

it('a branch that the device lacks does not spoil the other alternatives', async () => {
  const { device } = await pair('SLDW', NEWER);
  expect(await settled(device.get('/{old,new}/*'))).toEqual({ '/new/a': 1, '/new/b': 2 });
});

it('a schema that does not answer is a timeout, and not a pattern without a match', async () => {
  const { device } = await pair('SLDW', { ...NEWER, quirks: { deaf: ['/osc/schema'] } });
  await expect(settled(device.get('/new/*'))).rejects.toMatchObject({ code: 'timeout' });
});

it('an unknown model whose schema falls silent is written by the table of its family', async () => {
  const { device, sim } = await pair('SLDW2CH', { values: { '/device/identity/product': 'SLDW2CHX' } });
  sim.quirks.deaf.push('/osc/schema');
  expect(await settled(device.set('/rx*/mute_state', true))).toEqual({
    '/rx1/mute_state': true,
    '/rx2/mute_state': true,
  });
});

it('a subscriber gets the values of its pattern once the schema answers', async () => {
  const { device, sim } = await pair('SLDW', { ...NEWER, quirks: { deaf: ['/osc/schema'] } });
  const values = listen(device, '/new/*');
  await pass(8000);
  expect(values).toEqual([]);
  sim.quirks.deaf.length = 0;
  await pass(8000);
  expect(values).toEqual([1, 2]);
});

it('a subscriber that leaves while the schema is silent is asked for no more', async () => {
  const { device, sim } = await pair('SLDW', { ...NEWER, quirks: { deaf: ['/osc/schema'] } });
  const stop = device.subscribe('/new/*', () => {});
  await pass(500);
  stop();
  await pass(3000);
  const asked = sim.sent('schema').length;
  await pass(20_000);
  expect([asked > 0, sim.sent('schema').length]).toEqual([true, asked]);
});

it('a subscriber is told if its pattern matches nothing', async () => {
  const { device } = await pair('SLDW', NEWER);
  const errors = [];
  device.subscribe(
    '/old/*',
    () => {},
    (error) => errors.push(error),
  );
  await pass(10_000);
  expect(errors).toMatchObject([{ code: 404, address: '/old/*' }]);
});

it('a pattern that fails in part counts its failures', async () => {
  const { device } = await pair('SLDW4CH', { quirks: { refusing: ['/rx2/name', '/rx3/name'] } });
  await expect(settled(device.set('/rx*/name', 'Mic'))).rejects.toMatchObject({
    code: 406,
    address: '/rx*/name',
    message: expect.stringMatching(/\/rx2\/name: error 406.* \(2 of the 4 addresses of \/rx\*\/name failed\.\)$/),
    values: { '/rx1/name': 'Mic', '/rx4/name': 'Mic' },
  });
});

it('text for an address whose type the device does not give is written as it is', async () => {
  const { device, sim } = await pair('SLDW', { values: { '/extra': '' }, quirks: { deaf: ['/osc/limits'] } });
  expect([await settled(device.set('/extra', '5')), sim.get('/extra')]).toEqual(['5', '5']);
});
