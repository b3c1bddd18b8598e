import { decode, encode } from 'dns-packet';
import { expect, it, vi } from 'vitest';
import { discover } from '../../src/ssc';
import { pass, settled, start, track } from '../support/clock';
import { createSocket } from '../support/memory-dgram';
import { venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const SERVICE = '_ssc._udp.local';

/** Answers only what is asked, with no additional records. An instance's name is one label. */
function responder(devices, flags = 0) {
  const socket = track(createSocket().bind(0));
  const queries = [];
  socket.on('message', (packet, { address, port }) => {
    const query = decode(packet);
    queries.push({ ...query, at: performance.now(), bytes: packet.length });
    for (const [name, sim] of Object.entries(devices)) {
      const [instance, target] = [`${name}.${SERVICE}`, `rx${sim.port}.local`];
      const records = [
        { type: 'PTR', name: SERVICE, data: instance },
        { type: 'SRV', name: instance, data: { target, port: sim.port } },
        { type: 'A', name: target, data: sim.host },
      ];
      const isAsked = (record) =>
        query.questions.some(({ name, type }) => name === record.name && type === record.type) &&
        (record.type !== 'SRV' || packet.includes(String.fromCharCode(name.length) + name));
      const answers = records.filter(isAsked).map((record) => ({ ...record, ttl: 4500 }));
      if (answers.length > 0) socket.send(encode({ type: 'response', flags, answers }), port, address);
    }
  });
  return { via: `127.0.0.1:${socket.port}`, queries };
}

it('finds an instance with a dot in its name, and names one that does not answer', async () => {
  const { via } = responder({
    'Room 1.02': await start('SLDW', { name: 'Small' }),
    Shy: { host: '127.0.0.1', port: 9 },
  });
  const silent = [];
  expect(await settled(discover({ via, onSilent: (each) => silent.push(each) }))).toMatchObject([{ name: 'Small' }]);
  expect(silent).toMatchObject([{ name: 'Shy', problem: expect.stringMatching(/does not answer.*subnet.*Legacy/) }]);
});

it.each([3, 1 << 11])('ignores a response with the flags %i', async (flags) => {
  expect(await settled(discover({ via: responder({ Hall: await start('SLDW') }, flags).via }))).toEqual([]);
});

it('left running, asks ever less often with its known answers, and keeps one socket for each device', async () => {
  const sims = await Promise.all(Array.from({ length: 100 }, () => start('SLDW')));
  const { via, queries } = responder(Object.fromEntries(sims.map((sim, i) => [`Hall ${i}`, sim])));
  const { venue } = venueWith({ discover: true, discoverVia: via });
  await pass(70_000);
  const times = queries.filter(({ questions }) => questions.some(({ type }) => type === 'PTR')).map(({ at }) => at);
  expect(times.slice(1).map((time, i) => Math.round((time - times[i]) / 1000))).toEqual([1, 2, 4, 8, 16, 32]);
  const last = queries.filter(({ at }) => at >= times.at(-1));
  expect([
    last.flatMap(({ answers }) => answers).length,
    last.map(({ flag_tc }) => flag_tc).lastIndexOf(true),
    last.every(({ bytes }) => bytes <= 1400),
  ]).toEqual([100, last.length - 2, true]);
  expect([
    (await settled(venue.devices())).length,
    sims.every((sim) => new Set(sim.requests.map(({ port }) => port)).size === 1),
  ]).toEqual([100, true]);
});
