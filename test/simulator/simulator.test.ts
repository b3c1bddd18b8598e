import { expect, it, vi } from 'vitest';
import { pass, start, track } from '../support/clock';
import { createSocket } from '../support/memory-dgram';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

/** A bare client. It sends a literal request, or nothing, and gives the datagrams that come. */
function client(sim) {
  const socket = track(createSocket().bind(0));
  const heard = [];
  socket.on('message', (data) => heard.push(String(data)));
  return async (request?, ms = 5) => {
    if (request) socket.send(request, sim.port, sim.host);
    await pass(ms);
    return heard.splice(0);
  };
}

const SUBSCRIBE = '{"osc":{"state":{"subscribe":[{"#":{"lifetime":60},"brightness":null}]}}}';

it.each([
  ['SLDW', '{"audio":{"out1":{"gain_db":20000}}}', '{"audio":{"out1":{"gain_db":6}}}\0'],
  ['SLDW', '{"mates":{"tx1":{"bat_state":null}}}', '{"mates":{"tx1":{"bat_lifetime":34560}}}\0'],
  ['SLDW', '{"device":null}', '{"osc":{"error":[{"device":[404]}]}}\0'],
  ['SLDW', '{"brightness":null}\0', '{"osc":{"error":[[400,{"desc":"Request failed"}]]}}\0'],
  [
    'SLDW4CH',
    '{"audio":{"rx1":{"gain":"-24"}}}',
    '{"osc":{"error":[{"audio":{"rx1":{"gain":[406,{"desc":"Not accepted"}]}}}]}}',
  ],
  ['SLDW4CH', '{"rx1":{"mute_mode":null,"mute_state":null}}', '{"rx1":{"mute_mode":"ON"},"rx1":{"mute_state":false}}'],
  ['SLDW2CH', '{"rx3":{"name":null}}', '{"osc":{"error":[{"rx3":{"name":[404,{"desc":"Not found"}]}}]}}'],
  ['CHG4N', '{"bays":{"identify":[true,null,null,null]}}', '{"bays":{"identify":[true,false,false,false]}}\0'],
  ['CHG2N', '{"osc":{"schema":null}}', '{"osc":{"schema":[{"bays":{},"device":{},"interface":{},"osc":{}}]}}\0'],
])('a %s answers %s', async (model, request, reply) =>
  expect(await client(await start(model))(request)).toEqual([reply]),
);

it('a subscription is acknowledged, notifies and expires', async () => {
  const sim = await start('SLDW');
  const ask = client(sim);
  expect(await ask(SUBSCRIBE)).toEqual([`${SUBSCRIBE}\0`, '{"brightness":75}\0']);
  sim.set('/brightness', 70);
  expect(await ask(undefined, 59_000)).toEqual(['{"brightness":70}\0']);
  expect(await ask(undefined, 2000)).toEqual(['{"osc":{"error":[{"brightness":[310]}]}}\0']);
});

it('the ninth client is refused until one closes, and a reboot forgets all', async () => {
  const sim = await start('SLDW');
  const clients = Array.from({ length: 9 }, () => client(sim));
  const counts = [];
  for (const ask of clients) counts.push((await ask(SUBSCRIBE)).length);
  expect(counts).toEqual([2, 2, 2, 2, 2, 2, 2, 2, 1]);
  await clients[0]('{"osc":{"state":{"close":true}}}');
  expect(await clients[8](SUBSCRIBE)).toHaveLength(2);
  void sim.reboot();
  expect([await clients[1]('{"brightness":null}', 2000), sim.subscribers]).toEqual([[], []]);
});

it('the network loses, doubles and reorders', async () => {
  const ask = client(await start('SLDW', { network: { loss: 0.2, duplication: 0.2, jitter: 100 } }));
  const requests = Array.from({ length: 50 }, (_, i) => ask(`{"brightness":${i}}`, 500));
  const values = (await Promise.all(requests)).flat().map((text) => Number(/\d+/.exec(text)));
  expect(new Set(values).size).toBeLessThan(Math.min(50, values.length));
  expect(values).not.toEqual(values.toSorted((a, b) => a - b));
});

it('names what it does not have', async () => {
  await expect(start('EW-DX')).rejects.toThrow(/Choose one of SLDW, /);
  const sim = await start('SLDW');
  expect(() => sim.transmitter(2)).toThrow('no channel 2');
  expect(() => sim.transmitter().dock(sim, 1)).toThrow('no bay 1');
});
