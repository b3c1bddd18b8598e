import { expect, it, vi } from 'vitest';
import { pass, settled, start, track } from '../support/clock';
import { dial } from '../support/https-client';

vi.mock('node:dgram', () => import('../support/memory-dgram'));
vi.mock('node:net', () => import('../support/memory-net'));

const MUTE = 'PUT /api/channel/0 {"mute":true}';
const VERSION = 'GET /api/ssc/version';

/** How long a promise takes on the fake clock, which moves in one stride. */
async function timed(promise, stride = 60_000) {
  const began = performance.now();
  let took;
  promise.then(() => (took = performance.now() - began));
  await pass(stride);
  return took;
}

async function connected(options?) {
  const sim = await start('EWDX2CHS', options);
  const client = track(dial(sim));
  await settled(client.ask(VERSION));
  sim.requests.length = 0;
  return { sim, client };
}

async function subscribed() {
  const { sim, client } = await connected();
  const listener = track(dial(sim));
  const stream = await settled(listener.stream());
  await settled(client.ask(`PUT ${stream.path}/add ["/api/channel/0/identify"]`));
  await pass(5);
  stream.take();
  return { sim, client, listener, stream };
}

it('real TLS and HTTP run without sockets, and each request takes one step of the clock', async () => {
  const sim = await start('EWDX2CHS');
  const client = track(dial(sim));
  await pass(5);
  await pass(5);
  expect(client.fingerprint).toBe(sim.fingerprint);
  const replies = [];
  for (let i = 0; i < 50; i++) {
    void client.ask(i % 2 ? VERSION : MUTE).then((reply) => replies.push(reply));
    await pass(5);
    expect(replies).toHaveLength(i + 1);
  }
  expect(new Set(replies)).toEqual(new Set(['200', '200 {"protocol":"2.4","schema":"1.7"}']));
  expect(sim.connections).toBe(1);
});

it('one long stride of the clock leaves no bytes behind, and takes the same time in each run', async () => {
  const sim = await start('EWDX2CHS', { quirks: { interim: true, splitEvents: true } });
  const visit = async () => {
    const stream = await track(dial(sim)).stream();
    const client = track(dial(sim));
    await client.ask(`PUT ${stream.path}/add ["/api/channel/0","/api/channel/1"]`);
    await client.ask('GET /api/ssc/schema');
    await client.ask(`DELETE ${stream.path}`);
  };
  const times = [];
  for (let run = 0; run < 8; run++) times.push(await timed(visit()));
  expect(times[0]).toBeLessThan(30);
  expect(new Set(times).size).toBe(1);
});

it('an idle connection and an idle stream stay open and silent for a day', async () => {
  const { sim, client, stream } = await subscribed();
  await pass(24 * 3600_000);
  expect(stream.take()).toBe('');
  expect(await settled(client.ask(MUTE))).toBe('200');
  expect(sim.connections).toBe(2);
});

it('a closed port refuses, and a taken one cannot be had', async () => {
  const sim = await start('TCCM');
  await expect(start('TCCM', { port: sim.port })).rejects.toThrow('the port is taken');
  await sim.close();
  const client = dial(sim);
  await pass(5);
  expect([client.errors[0], client.closed]).toEqual(['ECONNREFUSED', true]);
});

it.each([
  ['resets', (client) => client.tcp.resetAndDestroy()],
  ['closes', (client) => client.socket.destroy()],
])('a session and its connection end when the client %s it', async (_, end) => {
  const { sim, listener } = await subscribed();
  end(listener);
  await pass(5);
  expect([sim.connections, sim.subscribers, listener.closed, listener.tcp.closed]).toEqual([1, [], true, true]);
});

it('a delay costs a round trip each for TCP, TLS and a request', async () => {
  const client = track(dial(await start('EWDX2CHS', { network: { delay: 100 } })));
  expect(Math.floor((await timed(client.ready)) / 100)).toBe(4);
  expect(Math.floor((await timed(client.ask(MUTE))) / 100)).toBe(2);
});

it('jitter and loss make events late, and never change their order', async () => {
  const { sim, client, stream } = await subscribed();
  await settled(client.ask(`PUT ${stream.path} ["/api/channel/0/signalQualityIndicator"]`));
  await pass(5);
  stream.take();
  Object.assign(sim.network, { loss: 0.3, jitter: 100, duplication: 1 });
  const sent = Array.from({ length: 40 }, (_, i) => i);
  for (const percent of sent) {
    sim.transmitter().setRf(percent);
    await pass(5);
  }
  await pass(120_000);
  expect([...stream.take().matchAll(/"value":(\d+)/g)].map(([, value]) => Number(value))).toEqual(sent);
});

it('each loss costs 200 ms, and twice as much as the one before', async () => {
  const { sim, client } = await connected();
  sim.network.loss = 0.4;
  const times = new Set();
  for (let i = 0; i < 40; i++) times.add(Math.floor((await timed(client.ask(VERSION), 600_000)) / 100) * 100);
  expect([...times]).toEqual(expect.arrayContaining([0, 200, 600]));
  expect([...times].filter((time) => time % 200 !== 0)).toEqual([]);
});

it('total loss holds the bytes of both directions until it is lowered', async () => {
  const { sim, client, stream } = await subscribed();
  sim.network.loss = 1;
  const reply = client.ask(MUTE);
  sim.set('/rx1/identification/visual', true);
  await pass(30_000);
  expect([sim.requests.at(-1).text === MUTE, stream.take()]).toEqual([false, '']);
  sim.network.loss = 0;
  expect(await timed(reply)).toBeLessThan(410);
  expect([sim.get('/rx1/mute'), stream.take()]).toEqual([
    true,
    'data: {"/api/channel/0/identify":{"enabled":true}}\n\n',
  ]);
});

it.each([
  ['is dropped if the client resets', { loss: 1 }, (client) => client.tcp.resetAndDestroy(), false],
  ['arrives if the client only closes', { loss: 1 }, (client) => client.socket.destroy(), true],
  ['arrives despite a reset if it was only slow', { delay: 500 }, (client) => client.tcp.resetAndDestroy(), true],
])('a write that is under way %s', async (_, network, end, arrives) => {
  const { sim, client } = await connected();
  Object.assign(sim.network, network);
  client.ask(MUTE).catch(() => {});
  await pass(100);
  end(client);
  await pass(100);
  sim.network.loss = 0;
  await pass(2000);
  expect([sim.get('/rx1/mute'), sim.connections]).toEqual([arrives, 0]);
});

it('a reboot leaves old connections hanging, and resets them when it is over', async () => {
  const { sim, listener } = await subscribed();
  void sim.reboot(5000);
  const latecomer = track(dial(sim));
  await pass(4900);
  expect([listener.closed, latecomer.closed, latecomer.fingerprint]).toEqual([false, false, undefined]);
  await pass(200);
  expect([listener.errors[0], latecomer.errors[0]]).toEqual(['ECONNRESET', 'ECONNRESET']);
  expect([sim.running, sim.connections, sim.subscribers]).toEqual([true, 0, []]);
});

it('a slow device works on one request at a time', async () => {
  const sim = await start('TCCM', { quirks: { answerTime: 1000 } });
  const both = Promise.all([track(dial(sim)).ask(VERSION), track(dial(sim)).ask(VERSION)]);
  expect(Math.floor((await timed(both)) / 100)).toBe(20);
});

it('closing leaves no timer behind, whatever is under way', async () => {
  const { sim, client } = await subscribed();
  sim.quirks.answerTime = 60_000;
  client.ask(MUTE).catch(() => {});
  await pass(5);
  sim.network.loss = 1;
  sim.transmitter().speak(60_000);
  sim.set('/rx1/identification/visual', true);
  await pass(5);
  await sim.close();
  await pass(20);
  expect([vi.getTimerCount(), client.closed]).toEqual([0, true]);
});
