import { expect, it, vi } from 'vitest';
import { listen, pass, scripted, settled } from '../support/clock';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const code = (promise) => settled(promise.catch((error) => error.code));

it('does not take a notification for the answer to a write', async () => {
  const device = await scripted((_, reply, xid) => {
    reply('{"rx1":{"mute_state":false}}\0');
    reply(`{"rx1":{"mute_state":true},"osc":{"xid":${xid}}}\0`, 600);
  });
  expect(await settled(device.set('/rx1/mute_state', true))).toBe(true);
});

it.each([true, false])('does not take a doubled reply for the next answer (xids: %s)', async (echoes) => {
  const device = await scripted(
    (request, reply, xid) => {
      const text = `{"brightness":${JSON.parse(request).brightness}${echoes ? `,"osc":{"xid":${xid}}` : ''}}`;
      reply(text, 20);
      reply(text, 35);
    },
    { echoes },
  );
  expect([await settled(device.set('/brightness', 1)), await settled(device.set('/brightness', 2))]).toEqual([1, 2]);
});

it.each(['{"osc":{"error":[{"brightness":[406]}]}}', '{"osc":{"error":[406]}}'])(
  'does not take the late error %s for the next answer',
  async (error) => {
    const device = await scripted((request, reply, xid) => {
      if (request.includes('999')) reply(error, 600);
      else reply(`{"brightness":5,"osc":{"xid":${xid}}}`, 600);
    });
    expect(await code(device.set('/brightness', 999))).toBe(406);
    expect(await code(device.set('/brightness', 5))).toBe(5);
  },
);

it('does not take the end of a subscription, or interim codes, for an error', async () => {
  const device = await scripted((_, reply, xid) => {
    reply('{"osc":{"error":[310]}}');
    reply(`{"osc":{"xid":${xid},"error":[{"brightness":[102]}]}}`, 5);
    reply(`{"osc":{"xid":${xid},"error":[{"brightness":[202,{"desc":"adapted"}]}]},"brightness":100}`, 10);
  });
  expect(await settled(device.set('/brightness', 500))).toBe(100);
});

it('reads an alias under the name that it comes with', async () => {
  const device = await scripted((_, reply, xid) => reply(`{"mates":{"tx1":{"bat_gauge":67}},"osc":{"xid":${xid}}}`));
  expect(await settled(device.get('/mates/tx1/bat_state'))).toBe(67);
});

it('works with another SSC product, which belongs to no family', async () => {
  const device = await scripted(
    (request, reply, xid) => {
      if (request.includes('"level"')) reply(`{"audio":{"out":{"level":100.0}},"osc":{"xid":${xid}}}\r\n`);
      else reply('{"osc":{"error":[{"mates":[404],"bays":[404],"osc":{"schema":[404]}}]}}\r\n');
    },
    { product: 'KH 80' },
  );
  expect([device.identity.catalog.positions.length > 0, await device.info()]).toMatchObject([
    false,
    { model: 'KH 80', channels: 0, bays: 0 },
  ]);
  expect([await code(device.get('/audio/out/level')), await code(device.set('/device/restart', true))]).toEqual([
    100,
    'guarded',
  ]);
});

it('salvages a broken error and reports its bytes', async () => {
  const device = await scripted((_, reply) => reply('{"osc":{"error":[{{"out1":[404]}}]}}\0'));
  const warnings = [];
  device.on('warning', (text) => warnings.push(text));
  expect(await code(device.get('/out1/gain'))).toBe(404);
  expect(warnings).toEqual([expect.stringContaining('[{{"out1":[404]}}]')]);
});

it('does not let a late read undo a newer notification', async () => {
  let truth = 1;
  const device = await scripted((request, reply, xid) => {
    if (request.includes('subscribe')) {
      reply(`{"osc":{"xid":${xid}},"osc":{"state":{"subscribe":[{"brightness":null}]}}}`);
      return reply('{"brightness":1}');
    }
    reply(`{"brightness":${truth},"osc":{"xid":${xid}}}`, 100);
    reply(`{"brightness":${(truth = 2)}}`, 10);
  });
  const heard = listen(device, '/brightness');
  await pass(100);
  await settled(device.get('/brightness'));
  await pass(1000);
  expect(heard).toEqual([1, 2]);
});
