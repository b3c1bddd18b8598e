import { EventEmitter } from 'node:events';
import { beforeEach, expect, it, vi } from 'vitest';
import { MdnsSockets } from '../../src/discovery/mdns-sockets';

const system = vi.hoisted(() => ({ platform: 'linux', refusal: '', sockets: [] }));

vi.mock('node:os', () => ({
  platform: () => system.platform,
  networkInterfaces: () => ({
    'Ethernet 2': [
      { family: 'IPv6', address: '2001:db8::5', cidr: '2001:db8::5/64', scopeid: 0 },
      { family: 'IPv6', address: 'fe80::5', cidr: 'fe80::5/64', scopeid: 12 },
      { family: 'IPv4', address: '192.0.2.5', cidr: '192.0.2.5/24' },
    ],
    Loopback: [{ family: 'IPv6', address: '::1', cidr: '::1/128', scopeid: 0 }],
  }),
}));
vi.mock('node:dgram', () => ({ default: { createSocket: () => new FakeSocket() } }));

class FakeSocket extends EventEmitter {
  joinedOn = undefined;
  bind() {
    system.sockets.push(this);
    this.emit('listening');
  }
  addMembership(_group, on) {
    if (this.joinedOn) throw Object.assign(new Error(system.refusal), { code: system.refusal });
    this.joinedOn = on;
  }
  setMulticastInterface() {}
  setMulticastTTL() {}
  close() {}
}

function opened(platform, refusal) {
  Object.assign(system, { platform, refusal });
  const onReady = vi.fn();
  const zones = [];
  const sockets = new MdnsSockets(undefined, onReady, (_, zone) => zones.push(zone));
  sockets.refresh();
  onReady.mockClear();
  return { sockets, onReady, zones };
}

beforeEach(() => void (system.sockets = []));

it.each([
  ['linux', ['::%Ethernet 2', '192.0.2.5', '::%Loopback'], 'Ethernet 2'],
  ['win32', ['::%12', '192.0.2.5'], '12'],
])('on %s, joins on %j and gives what it hears the zone %s', (platform, interfaces, zone) => {
  const { zones } = opened(platform, 'EADDRINUSE');
  system.sockets[1].emit('message', Buffer.alloc(0), { address: '192.0.2.9', port: 5353, family: 'IPv4' });
  expect([system.sockets.map(({ joinedOn }) => joinedOn), zones]).toEqual([interfaces, [zone]]);
});

it.each([
  ['linux', 'EADDRINUSE'],
  ['win32', 'EADDRNOTAVAIL'],
])('on %s, starts its questions anew only for a socket that has lost its group', (platform, refusal) => {
  const { sockets, onReady } = opened(platform, refusal);
  sockets.refresh();
  expect(onReady).toHaveBeenCalledTimes(0);
  system.sockets[0].joinedOn = undefined;
  sockets.refresh();
  expect(onReady).toHaveBeenCalledTimes(1);
});
