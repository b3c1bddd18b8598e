import { describe, expect, it, vi } from 'vitest';
import { open, pair, pass, settled, start } from '../support/clock';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const PRODUCT = '/device/identity/product';
const SERIAL = '/device/identity/serial';
const RACK_SIGNATURE = ['/mates/active', '/rx1/mute_state'];

describe('an identity that rests on a failed answer is asked for again, without an outage', () => {
  it.each([
    ['the product code, and all that would show the family', [PRODUCT, ...RACK_SIGNATURE]],
    ['the product code alone', [PRODUCT]],
    ['the serial', [SERIAL]],
    ['the name and the version', ['/device/name', '/device/identity/version']],
    ['everything', [PRODUCT, SERIAL, '/device/name', '/device/identity/version', ...RACK_SIGNATURE]],
  ])('if %s was refused', async (_, missing) => {
    const { sim, device } = await pair('SLDW', { serial: '7', name: 'Hall', quirks: { missing } });
    const statuses = [];
    device.on('status', (status) => statuses.push(status));
    await pass(30_000);
    sim.quirks.missing = [];
    await pass(3000);
    expect(await settled(device.info())).toMatchObject({
      model: 'SL Rack Receiver DW',
      serial: '7',
      name: 'Hall',
      version: sim.get('/device/identity/version'),
    });
    expect(statuses).toEqual([]);
  });

  it('and its subscribers then hear their values', async () => {
    const { sim, device } = await pair('SLDW', { quirks: { missing: [PRODUCT, SERIAL, ...RACK_SIGNATURE] } });
    const heard = [];
    device.subscribe('/rx1/mute_state', ({ value }) => heard.push(value));
    sim.quirks.missing = [];
    await pass(3000);
    sim.transmitter().pressMute();
    await pass(100);
    expect(heard.slice(-2)).toEqual([false, true]);
  });

  it('but only once a minute of a device that really lacks the address', async () => {
    const { sim } = await pair('SLDW', { quirks: { missing: ['/device/name'] } });
    await pass(130_000);
    sim.requests.length = 0;
    await pass(180_000);
    expect(sim.sent('"name"')).toHaveLength(3);
  });
});

it('a known unit that refuses its identity after a reboot is offline until it gives it', async () => {
  const { sim, device } = await pair('SLDW', { serial: '7' });
  sim.switchOff();
  await pass(10_000);
  sim.quirks.missing = [PRODUCT, SERIAL];
  sim.switchOn();
  await pass(20_000);
  await expect(settled(device.info())).rejects.toThrow('has yet to say what it is');
  sim.quirks.missing = [];
  await pass(3000);
  expect([device.status, device.serial]).toEqual(['online', '7']);
});

describe('units with serials are followed without a search', () => {
  async function units(count) {
    const sims = [];
    for (let i = 0; i < count; i++) sims.push(await start('SLDW', { serial: String(i) }));
    const devices = sims.map((sim) => open(sim, { serial: sim.serial }));
    const ports = sims.map(({ port }) => port);
    await pass(1000);
    const move = async (unit, to) => (sims[unit] = await start('SLDW', { serial: String(unit), port: ports[to] }));
    const stopAll = () => Promise.all(sims.map((sim) => sim.close()));
    const places = () => devices.map(({ answersAt }) => ports.indexOf(answersAt?.port));
    return { devices, move, stopAll, places };
  }

  it('when a write shows one of them the trade before the other has noticed', async () => {
    const { devices, move, stopAll, places } = await units(2);
    await stopAll();
    await Promise.all([move(0, 1), move(1, 0)]);
    await settled(devices[0].set('/rx1/mute_state', false).catch(() => {}));
    await pass(9000);
    expect(places()).toEqual([1, 0]);
  });

  it('when three move on in a ring, one after the other', async () => {
    const { move, stopAll, places } = await units(3);
    await stopAll();
    for (const unit of [0, 1, 2]) {
      await pass(20_000);
      await move(unit, (unit + 1) % 3);
    }
    await pass(9000);
    expect(places()).toEqual([1, 2, 0]);
  });

  it('when they trade and trade back', async () => {
    const { move, stopAll, places } = await units(2);
    for (const shift of [1, 0]) {
      await stopAll();
      await Promise.all([move(0, shift), move(1, 1 - shift)]);
      await pass(9000);
      expect(places()).toEqual([shift, 1 - shift]);
    }
  });

  it('when one goes back to its own address after the other has gone for good', async () => {
    const { move, stopAll, places } = await units(2);
    await stopAll();
    await move(0, 1);
    await pass(15_000);
    await stopAll();
    await move(0, 0);
    await pass(15_000);
    expect(places()).toEqual([0, -1]);
  });
});
