import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { advertise } from '../../src/simulator';
import { connect, discover } from '../../src/ssc';
import { hasWholeLoopbackRange } from '../support/facilities';
import { closing, sleep, start } from '../support/real';

const hasRange = await hasWholeLoopbackRange();

describe('on real sockets', () => {
  it('devices are discovered, over IPv4 and IPv6', async () => {
    const sims = [await start('SLDW4CH', { name: 'Hall' }), await start('CHG2N', { name: 'Foyer', host: '::1' })];
    const { via } = closing(await advertise(sims));
    expect(await discover({ via })).toMatchObject([
      { name: 'Foyer', model: 'CHG 2N', host: '::1', port: sims[1].port },
      { name: 'Hall', serial: sims[0].serial, channels: 4 },
    ]);
  });

  it('a device is followed by its serial, and the unit at its old address is not unmuted', async () => {
    const old = await start('SLDW', { serial: '1' });
    const sims = [];
    const { via } = closing(await advertise(sims));
    const device = closing(connect({ host: ` 127.0.0.1:${old.port} `, serial: '1', discoverVia: via }));
    await device.info();
    await old.close();
    sims.push(await start('SLDW', { serial: '2', port: old.port }), await start('SLDW', { serial: '1' }));
    sims[0].transmitter().pressMute();
    await sleep(650);
    await device.set('/rx1/mute_state', false).catch(({ code }) => expect(code).toBe('mismatch'));
    await expect.poll(() => device.status).toBe('online');
    await device.set('/rx1/mute_state', true);
    expect(sims.map((sim) => sim.transmitter().muted)).toEqual([true, true]);
  });

  it('a scan of one address finds the device there', async () => {
    const { port } = await start('SLDW', { name: 'A' });
    expect(await discover({ scan: [`127.0.0.1:${port}`] })).toMatchObject([{ name: 'A', port }]);
  });

  it.runIf(hasRange)('a scan finds devices in its range and asks no other address, at a polite pace', async () => {
    const first = await start('SLDW', { name: 'A', host: '127.0.9.2' });
    const others = [
      await start('CHG2N', { name: 'B', host: '127.0.9.62', port: first.port }),
      await start('SLDW', { host: '127.0.9.65', port: first.port }),
    ];
    const outside = [];
    others[1].onRequest((text) => outside.push(text));
    const progress = [];
    const found = await discover({
      scan: [`127.0.9.0/26:${first.port}`],
      onProgress: (done, total) => progress.push(done / total),
    });
    expect([found.map(({ name }) => name), outside, progress.at(-1), progress.length > 12]).toEqual([
      ['A', 'B'],
      [],
      1,
      true,
    ]);
    for (const range of ['127.0.0.0/19', '127.0.0.9-1', '224.0.0.0/24', 'all'])
      await expect(discover({ scan: [range] })).rejects.toMatchObject({ code: 'invalid' });
  });

  it('a .local name is resolved by mDNS', async () => {
    const sim = await start('SLDW', { serial: '7' });
    const device = closing(
      connect({ host: 'ssc-7.local', port: sim.port, discoverVia: closing(await advertise([sim])).via }),
    );
    expect((await device.info()).serial).toBe('7');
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

  it.runIf(hasRange)('a datagram from another address is not believed', async () => {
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
