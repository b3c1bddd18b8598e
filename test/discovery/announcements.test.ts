import dns from 'node:dns';
import { encode } from 'dns-packet';
import { describe, expect, it, vi } from 'vitest';
import { discover } from '../../src/ssc';
import { open, pass, settled, start, track } from '../support/clock';
import { control, createSocket } from '../support/memory-dgram';
import { venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const SERVICE = '_ssc._udp.local';
const INSTANCE = `Hall.${SERVICE}`;

const address = (host, more?) => ({ type: 'A', name: 'hall.local', data: host, ttl: 120, ...more });
const recordsOf = ({ host, port }, more?) => [
  { type: 'PTR', name: SERVICE, data: INSTANCE, ttl: 120, ...more },
  { type: 'SRV', name: INSTANCE, data: { target: 'hall.local', port }, ttl: 120, ...more },
  address(host, more),
];

/** Answers every query with `records`, as they are then. `say` sends anything to whoever asked last. */
function responder(records) {
  const socket = track(createSocket().bind(0));
  let asker;
  const say = (answers) =>
    socket.send(Buffer.isBuffer(answers) ? answers : encode({ type: 'response', answers }), asker.port, asker.address);
  const self = { via: `127.0.0.1:${socket.port}`, records, say };
  socket.on('message', (_, sender) => {
    asker = sender;
    say(self.records);
  });
  return self;
}

/** A device that announces itself, and records what it is asked without answering. */
async function shy() {
  const sim = await start('SLDW');
  sim.switchOff();
  const dnsSd = responder(recordsOf(sim));
  const { lines } = venueWith({ discover: true, discoverVia: dnsSd.via });
  await pass(6000);
  const isAsked = async () => {
    sim.requests.length = 0;
    await pass(60_000);
    return sim.requests.length > 0;
  };
  return { sim, dnsSd, lines, isAsked };
}

describe('a device that announces itself and does not answer', () => {
  it('is logged once, and asked for as long as its records are renewed', async () => {
    const { lines, isAsked } = await shy();
    await pass(300_000);
    expect([await isAsked(), lines]).toEqual([true, [expect.stringMatching(/^warn Hall .*does not answer/)]]);
  });

  it('is no longer asked after its goodbye', async () => {
    const { sim, dnsSd, isAsked } = await shy();
    dnsSd.records = [];
    dnsSd.say(recordsOf(sim, { ttl: 0 }));
    await pass(5000);
    expect(await isAsked()).toBe(false);
  });

  it('is no longer asked once its records have run out', async () => {
    const { dnsSd, isAsked } = await shy();
    dnsSd.records = [];
    await pass(125_000);
    expect(await isAsked()).toBe(false);
  });

  it('is no longer asked at an address that a newer one has flushed', async () => {
    const { dnsSd, isAsked } = await shy();
    dnsSd.records[2] = address('127.0.0.2', { flush: true });
    dnsSd.say([dnsSd.records[2]]);
    await pass(5000);
    expect(await isAsked()).toBe(false);
  });
});

it('a device is found at its second address, and past a packet that is no DNS', async () => {
  const sim = await start('SLDW', { host: '::1' });
  const dnsSd = responder([...recordsOf({ host: '127.0.0.9', port: sim.port }), address('::1', { type: 'AAAA' })]);
  const found = discover({ via: dnsSd.via });
  await pass(200);
  dnsSd.say(Buffer.from('nonsense'));
  expect(await settled(found)).toMatchObject([{ host: '::1', serial: sim.serial }]);
});

it('records of another class are ignored', async () => {
  const { via } = responder(recordsOf(await start('SLDW'), { class: 'CH' }));
  expect(await settled(discover({ via }))).toEqual([]);
});

it('a unit that has moved unannounced is found, although its old records still hold', async () => {
  const sim = await start('SLDW', { serial: '1' });
  const dnsSd = responder(recordsOf(sim, { ttl: 4500 }));
  const { venue } = venueWith({ discover: true, discoverVia: dnsSd.via });
  await pass(300_000);
  await sim.close();
  const moved = await start('SLDW', { serial: '1', host: '127.0.0.2', port: sim.port });
  dnsSd.records = recordsOf(moved, { ttl: 4500 });
  await pass(15_000);
  expect([(await settled(venue.control('mute'))).errors, moved.transmitter().muted]).toEqual([[], true]);
});

it('a .local name that nobody claims is explained', async () => {
  vi.spyOn(dns, 'lookup').mockImplementation((_, __, done) => setImmediate(done, { code: 'ENOTFOUND' }));
  await expect(settled(open({ host: 'hall.local' }).info())).rejects.toThrow(
    'hall.local: no answer. The name hall.local cannot be looked up: no device on this network answers to it, and .local names do not cross routers. Check its spelling, or use the IP address.',
  );
});

describe('discover', () => {
  it.each([0, 600_001, '2'])('refuses the timeout %j', async (timeout) => {
    await expect(discover({ timeout, via: '127.0.0.1:9' })).rejects.toMatchObject({
      code: 'invalid',
      message: `${JSON.stringify(timeout)} is not a time to listen. Give milliseconds, up to ten minutes.`,
    });
  });

  it.each([
    [{ via: '127.0.0.1:9' }, 'searched'],
    [{ scan: ['127.0.5.1'] }, 'scanned'],
  ])('with %j fails if it can open no socket', async (options, verb) => {
    control.failWith = 'EACCES';
    await expect(settled(discover(options))).rejects.toMatchObject({
      code: 'timeout',
      message: `The network cannot be ${verb}. The network reports: EACCES. Check this machine's network and its routes.`,
    });
  });

  it('ends a scan at its signal, with what it has found', async () => {
    await start('SLDW', { name: 'First', host: '127.0.4.1', port: 45 });
    const last = await start('SLDW', { host: '127.0.7.254', port: 45 });
    const stopper = new AbortController();
    const found = discover({ scan: ['127.0.4.0/22'], signal: stopper.signal });
    await pass(200);
    stopper.abort();
    expect([await settled(found), last.requests]).toMatchObject([[{ name: 'First' }], []]);
  });
});
