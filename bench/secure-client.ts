// The adapter on SSCv2, or bare HTTPS in its place, in a fresh process for each measurement.
import type { IncomingMessage } from 'node:http';
import { Agent, request } from 'node:https';
import { Session } from 'node:inspector/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { createSecureContext } from 'node:tls';
import { connect } from 'homebridge-sennheiser-ssc/ssc';
import { clock, NOWHERE, race, timeUntil } from './measure';
import type { SecurePlace } from './secure-devices';
import { serve } from './worker';

const VALUES_EACH = 8;
const CHANNEL = '/api/channel/0';
/** Freed pages go back to the system from another thread. */
const RELEASE_MS = 300;

const inspector = new Session();
inspector.connect();

// The cheapest that Node offers: one context for all, and connections that are kept.
const agent = new Agent({ keepAlive: true, rejectUnauthorized: false, secureContext: createSecureContext({ ca: [] }) });

function send({ port, password }: SecurePlace, method: string, path: string, body?: string): Promise<IncomingMessage> {
  const headers = body === undefined ? {} : { 'content-type': 'application/json' };
  return new Promise((resolve, reject) => {
    const options = { host: '127.0.0.1', port, method, path, headers, agent, auth: `api:${password}` };
    request(options, resolve).on('error', reject).end(body);
  });
}

/** Gives the body. */
async function ask(place: SecurePlace, method: string, path: string, body?: string): Promise<string> {
  const response = await send(place, method, path, body);
  let received = '';
  return new Promise((resolve) => response.on('data', (more) => (received += more)).on('end', () => resolve(received)));
}

async function timed(mute: () => Promise<unknown>): Promise<number> {
  const start = clock();
  const muted = await mute();
  if (muted !== true) {
    throw new Error('The mute failed.');
  }
  return clock() - start;
}

const methods = {
  /** Gives the times of the adapter and of a bare write and read. Before each, the channel is unmuted. */
  async mute(place: SecurePlace, rounds: number): Promise<number[][]> {
    const device = connect({ ...place, discoverVia: NOWHERE });
    const bare = async (): Promise<unknown> => {
      await ask(place, 'PUT', CHANNEL, '{"mute":true}');
      return (JSON.parse(await ask(place, 'GET', CHANNEL)) as { mute: unknown }).mute;
    };
    const afterUnmute = (mute: () => Promise<unknown>) => async (): Promise<number> => {
      await ask(place, 'PUT', CHANNEL, '{"mute":false}');
      return timed(mute);
    };
    await device.info();
    return race(rounds, [afterUnmute(() => device.set('/rx1/mute', true)), afterUnmute(bare)]);
  },
  /** Subscribes to mute and battery of every channel, until every value is known. */
  async subscribe(places: SecurePlace[]): Promise<void> {
    let known = 0;
    for (const place of places) {
      const device = connect({ ...place, discoverVia: NOWHERE });
      for (const pattern of ['/rx*/mute', '/mates/tx*/battery/gauge']) {
        device.subscribe(pattern, ({ initial }) => (known += Number(initial)));
      }
    }
    await timeUntil(() => known === places.length * VALUES_EACH);
  },
  /** Holds a stream and one more connection to each. */
  async holdPairs(places: SecurePlace[]): Promise<void> {
    const hold = async (place: SecurePlace): Promise<void> => {
      (await send(place, 'GET', '/api/ssc/state/subscriptions')).resume();
      await ask(place, 'GET', '/api/device/site');
    };
    await Promise.all(places.map(hold));
  },
  /** `resident` includes the free space that the garbage collector keeps for later. `held` is taken after it has given that back. */
  async usage(): Promise<{ resident: number; held: number; heap: number; sockets: number }> {
    const resident = process.memoryUsage.rss();
    await inspector.post('HeapProfiler.collectGarbage');
    await sleep(RELEASE_MS);
    const { rss: held, heapUsed: heap } = process.memoryUsage();
    const active = process.getActiveResourcesInfo().filter((kind) => kind === 'TCPSocketWrap').length;
    const parked = Object.values(agent.freeSockets).flat().length;
    return { resident, held, heap, sockets: active + parked };
  },
  cpuMs(): number {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1000;
  },
};

export type SecureClient = typeof methods;

serve(methods);
