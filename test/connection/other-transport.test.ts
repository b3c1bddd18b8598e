// The test of the wall: devices and venues run on a transport that has no socket, no datagram and no scheduler.
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Catalog } from '../../src/catalog/catalog';
import { PRODUCTS } from '../../src/catalog/products';
import { connect, openVenue, SscError } from '../../src/ssc';

const transports = vi.hoisted(() => ({ openConnection: undefined }));
vi.mock('../../src/connection/transports', () => transports);

/** An EW-DX whose values lie in a map. */
class MapConnection {
  status = 'online';
  isIdentified = true;
  generation = 1;
  watchCount = 0;
  roundTripMs = 0;
  problem = undefined;
  identity = {
    info: { product: 'EWDX2CH', model: 'EW-DX EM 2', serial: '7', name: 'Hall', version: '4', channels: 2, bays: 0 },
    catalog: Catalog.of(PRODUCTS.EWDX2CH),
    isKnownModel: true,
    macs: [],
    standby: false,
  };
  values = new Map(
    [1, 2].flatMap((n) => [
      [`/rx${n}/mute`, false],
      [`/rx${n}/warnings`, []],
      [`/mates/tx${n}/mute`, false],
      [`/mates/tx${n}/battery/gauge`, 80],
    ]),
  );
  watches = new Set();

  constructor({ endpoint, users }) {
    Object.assign(this, { endpoint, users });
  }
  change(address, value) {
    this.values.set(address, value);
    for (const watch of this.watches) if (watch.address === address) watch.listener(value);
  }
  async read(address) {
    return { value: this.values.get(address) ?? null };
  }
  write({ address, value }, _, done) {
    this.change(address, value);
    done({ value, superseded: false });
  }
  watch(address, listener) {
    const watch = { address, listener };
    this.watches.add(watch);
    queueMicrotask(() => listener(this.values.get(address) ?? null));
    return () => this.watches.delete(watch);
  }
  reserve = () => () => {};
  isOvertaken = () => false;
  probeNow() {}
  cancelCalls() {}
  async close() {}
}

let connection;
beforeEach(() => {
  vi.useFakeTimers();
  transports.openConnection = (setup) => (connection = new MapConnection(setup));
});
afterEach(() => void vi.useRealTimers());

it('a venue mutes, toggles, checks and raises a low battery', async () => {
  const venue = openVenue({ devices: [{ host: '127.0.0.1', room: 'Hall' }] });
  const events = [];
  venue.watch({ room: 'Hall' }, {}, ({ event, state }) => events.push(`${event} ${state.channel}`));
  await vi.advanceTimersByTimeAsync(10);

  expect(await venue.control('mute', { room: 'Hall' })).toMatchObject({
    states: [{ muted: true }, { muted: true }],
    errors: [],
  });
  await venue.control('toggle', { channel: 2 });
  connection.change('/mates/tx1/battery/gauge', 9);
  await vi.advanceTimersByTimeAsync(2500);

  expect(events).toEqual(['muted 1', 'muted 2', 'unmuted 2', 'battery-low 1']);
  expect((await venue.check()).problems).toMatchObject([{ problem: 'battery', state: { channel: 1 } }]);
  await venue.close();
});

it("a device gives the transport's own reason and remedy for an outage", async () => {
  const device = connect({ host: '127.0.0.1' });
  expect(await device.get('/rx*/mute')).toEqual({ '/rx1/mute': false, '/rx2/mute': false });

  const text = { reason: 'The password was refused.', remedy: 'Type it again.' };
  Object.assign(connection, { status: 'offline', isIdentified: false, problem: new SscError('password', '', text) });
  connection.users.changed();
  const failure = device.get('/rx1/mute').catch((error) => error);
  await vi.advanceTimersByTimeAsync(2500);

  expect(device.status).toBe('offline');
  expect(await failure).toMatchObject({ code: 'password', ...text });
  await device.close();
});
