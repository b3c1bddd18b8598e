import { expect, it, vi } from 'vitest';
import { connect } from '../../src/ssc';
import { pass, settled, start } from '../support/clock';
import { sockets } from '../support/memory-dgram';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

it.each([100, 400, 800, 1200, 1600, 2000, 2310])(
  'a device that is closed %i ms into a slow identification leaves no socket open',
  async (ms) => {
    const sim = await start('SLDW4CH', { network: { delay: 150 }, quirks: { deaf: ['/device/name'] } });
    const before = sockets.size;
    const device = connect({ host: sim.host, port: sim.port, discoverVia: '127.0.0.1:9' });
    void device.info().catch(() => {});
    await pass(ms);
    await settled(device.close());
    await pass(10_000);
    expect(sockets.size).toBe(before);
  },
);
