import dns from 'node:dns';
import { describe, expect, it, vi } from 'vitest';
import { listen, open, pair, pass, settled, start } from '../support/clock';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const code = (promise) => settled(promise.catch((error) => error.code));

describe('status', () => {
  it.each([0, 1000, 2950])(
    'is offline within 10 s of silence at %i ms, and online and current within 5 s of the return',
    async (moment) => {
      const { device, sim } = await pair('SLDW');
      const heard = listen(device, '/brightness');
      await pass(100 + moment);
      sim.switchOff();
      await pass(10_000);
      expect(device.status).toBe('offline');
      await pass(3_600_000 + moment);
      sim.set('/brightness', 5);
      sim.switchOn();
      await pass(5000);
      expect([device.status, heard, sim.subscribers]).toEqual(['online', [75, 5], [['/brightness']]]);
    },
  );

  it('goes from connecting to offline for a device that is not there', async () => {
    const device = open({ host: '127.0.0.1', port: 9 });
    const statuses = [device.status];
    device.on('status', (status) => statuses.push(status));
    await pass(10_000);
    await settled(device.close());
    expect(statuses).toEqual(['connecting', 'offline', 'closed']);
  });

  it('is online without a name, if the device will not give one', async () => {
    const device = open(await start('SLDW', { quirks: { deaf: ['/device/name'] } }));
    expect(await settled(device.info())).toMatchObject({ model: 'SL Rack Receiver DW', name: null });
  });

  it('stays online through a short outage, which is followed by a renewal', async () => {
    const { device, sim } = await pair('SLDW');
    const statuses = [];
    device.on('status', (status) => statuses.push(status));
    listen(device, '/brightness');
    await pass(100);
    await settled(sim.reboot(5000));
    await pass(2000);
    expect([statuses, sim.subscribers]).toEqual([[], [['/brightness']]]);
  });

  it.each([false, true])('is standby after a standby request (answers in standby: %s)', async (answerInStandby) => {
    const { device, sim } = await pair('SLDW4CH', { quirks: { answerInStandby } });
    expect(await settled(device.set('/device/standby', true, { allowDisruptive: true }))).toBe(true);
    const statuses = [device.status];
    device.on('status', (status) => statuses.push(status));
    await pass(600_000);
    sim.switchOn();
    await pass(5000);
    expect(statuses).toEqual(['standby', 'online']);
  });
});

describe('a serial', () => {
  it('refuses another unit', async () => {
    const sim = await start('SLDW', { serial: '2' });
    const device = open(sim, { serial: 1 });
    const heard = listen(device, '/brightness');
    expect(await code(device.set('/rx1/mute_state', true))).toBe('mismatch');
    await pass(10_000);
    expect([device.status, heard, sim.sent('mute_state')]).toEqual(['offline', [], []]);
  });

  it.each([0, 1000, 6000, 8400])(
    'keeps an unmute from a unit that was swapped in %i ms after the last proof had lapsed',
    async (gap) => {
      const { device, sim } = await pair('SLDW', { serial: '1' }, { serial: '1' });
      await settled(device.set('/brightness', 1));
      await sim.close();
      await pass(600 + gap);
      const write = code(device.set('/rx1/mute_state', false));
      if (gap) await pass(1000);
      const other = await start('SLDW', { serial: '2', port: sim.port });
      expect(await write).toBe('mismatch');
      expect(other.sent('"mute_state":false')).toEqual([]);
    },
  );

  it('is followed to a new address, with its subscribers', async () => {
    const sim = await start('SLDW', { serial: '1' });
    const device = open(sim, { serial: '1' });
    const heard = listen(device, '/brightness');
    await pass(1000);
    await sim.close();
    await start('SLDW', { serial: '2', port: sim.port, values: { '/brightness': 2 } });
    const moved = await start('SLDW', { serial: '1', values: { '/brightness': 3 } });
    await pass(5000);
    open(moved);
    await pass(1000);
    expect([device.status, heard, device.description]).toEqual([
      'online',
      [75, 3],
      expect.stringContaining(`now at 127.0.0.1:${moved.port}`),
    ]);
  });
});

describe('a host name', () => {
  const resolve = (lookUp) =>
    vi.spyOn(dns, 'lookup').mockImplementation(
      (_, __, done) =>
        void setTimeout(() => {
          const address = lookUp();
          done(address ? null : Object.assign(new Error(), { code: 'ENOTFOUND' }), [{ address, family: 4 }]);
        }, 1),
    );

  it('shares the socket of its IP address, and is looked up again after an outage', async () => {
    let address = '127.0.0.1';
    resolve(() => address);
    const { sim } = await pair('SLDW');
    const heard = listen(open({ host: 'rx.test', port: sim.port }), '/brightness');
    await pass(5000);
    expect(new Set(sim.requests.map(({ port }) => port)).size).toBe(1);
    await sim.close();
    await pass(60_000);
    await start('SLDW', { host: (address = '127.0.0.2'), port: sim.port, values: { '/brightness': 3 } });
    await pass(5000);
    expect(heard).toEqual([75, 3]);
  });

  it('that is unknown is named in the error', async () => {
    resolve(() => undefined);
    const device = open({ host: 'rx.test' });
    await expect(settled(device.info())).rejects.toThrow(/rx.test cannot be looked up \(ENOTFOUND\)/);
    expect(device.status).toBe('offline');
  });
});
