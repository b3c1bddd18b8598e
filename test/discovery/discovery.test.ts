import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { Records } from '../../src/discovery/records';
import { advertise } from '../../src/simulator';
import { connect, discover } from '../../src/ssc';
import { closing, start } from '../support/real';

describe('records', () => {
  it('are put together across packets, with the zone on a link-local address', () => {
    const records = new Records();
    const read = (...answers) => records.read({ answers, additionals: [] }, 'eth1');
    expect(read({ type: 'PTR', name: '_SSC._udp.local', data: 'Hall._ssc._udp.local' }).questions).toEqual([
      { name: 'Hall._ssc._udp.local', type: 'SRV' },
    ]);
    expect(
      read({ type: 'SRV', name: 'Hall._ssc._udp.local', data: { target: 'Rx.local', port: 45 } }).questions,
    ).toMatchObject([{ type: 'A' }, { type: 'AAAA' }]);
    expect(
      read({ type: 'AAAA', name: 'rx.local', data: 'fe80::1' }, { type: 'A', name: 'rx.local', data: '127.0.0.9' })
        .sightings,
    ).toMatchObject([{ port: 45, hosts: ['127.0.0.9', 'fe80::1%eth1'] }]);
    expect(
      read(
        { type: 'A', name: 'rx.local', data: '127.0.0.9', ttl: 0 },
        { type: 'A', name: 'printer.local', data: '127.0.0.8' },
      ).sightings,
    ).toEqual([]);
  });
});

describe('on real sockets', () => {
  it('devices are discovered, over IPv4 and IPv6', async () => {
    const sims = [await start('SLDW4CH', { name: 'Hall' }), await start('CHG2N', { name: 'Foyer', host: '::1' })];
    const { via } = closing(await advertise(sims));
    expect(await discover({ via })).toMatchObject([
      { name: 'Foyer', model: 'CHG 2N', host: '::1', port: sims[1].port },
      { name: 'Hall', serial: sims[0].serial, channels: 4 },
    ]);
  });

  it('a device is followed by its serial, and the unit at its old address gets no write', async () => {
    const old = await start('SLDW', { serial: '1' });
    const sims = [];
    const { via } = closing(await advertise(sims));
    const device = closing(connect({ host: ` 127.0.0.1:${old.port} `, serial: '1', discoverVia: via }));
    await device.info();
    await old.close();
    sims.push(await start('SLDW', { serial: '2', port: old.port }), await start('SLDW', { serial: '1' }));
    await expect(device.set('/rx1/mute_state', true)).rejects.toMatchObject({ code: 'mismatch' });
    await expect.poll(() => device.status).toBe('online');
    await device.set('/rx1/mute_state', true);
    expect(sims.map((sim) => sim.transmitter().muted)).toEqual([false, true]);
  });

  it('a receiver is woken from standby, also by a handle that has never heard it', async () => {
    const sim = await start('SLDW2CH');
    const first = connect({ host: sim.host, port: sim.port });
    await first.set('/device/standby', true, { allowDisruptive: true });
    expect([first.status, sim.running]).toEqual(['standby', false]);
    await first.close();
    const second = closing(connect({ host: sim.host, port: sim.port }));
    await second.wake();
    expect(await second.get('/device/standby')).toBe(false);
  });

  it('a datagram from another address is not believed', async () => {
    const sim = await start('SLDW');
    let client;
    sim.onRequest((_, from) => (client = from));
    const device = closing(connect({ host: sim.host, port: sim.port }));
    const heard = [];
    device.subscribe('/brightness', ({ value }) => heard.push(value));
    await expect.poll(() => heard).toEqual([75]);
    const stranger = closing(createSocket('udp4').bind(0, '127.0.0.2'));
    await once(stranger, 'listening');
    await new Promise((resolve) => stranger.send('{"brightness":1}', client.port, client.host, resolve));
    sim.set('/brightness', 2);
    await expect.poll(() => heard).toEqual([75, 2]);
  });
});
