import { describe, expect, it, vi } from 'vitest';
import { connect } from '../../src/ssc';
import { open, pair, pass, settled, start } from '../support/clock';
import { control } from '../support/memory-dgram';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const hall = (model = 'SLDW', options?) => pair(model, { name: 'Hall', port: 4501, ...options });
const HALL = 'Hall (127.0.0.1:4501)';
const error = (code, message) => expect.objectContaining({ code, message });

it('connect refuses what is no object', () => {
  expect(() => connect('hall')).toThrow(
    error('invalid', "connect takes an object. Give one such as { host: 'rx-hall.local' }."),
  );
});

it.each([
  ['get', ['/osc/xid'], 'invalid', 'This belongs to the protocol and holds no value. Choose another address.'],
  [
    'set',
    ['/osc/state/prettyprint', true],
    'invalid',
    'The connection is shared, so its state cannot be written. Choose another address.',
  ],
  ['set', ['/brightness', null], 'invalid', 'There is no value to write. To read the address, use get.'],
  [
    'set',
    ['/audio', { low_cut: true }],
    'invalid',
    'An object cannot be written. Write each address by itself, as text, a number, true, false or a list.',
  ],
  [
    'set',
    ['/device/reset', true],
    'guarded',
    'This write can take the device or a microphone out of service. If that is meant, allow disruptive writes (allowDisruptive).',
  ],
  ['limits', ['/rx*/name'], 'invalid', 'A pattern is not possible here. Give one address.'],
  ['schema', ['/rx*'], 'invalid', 'A pattern is not possible here. Give one address.'],
])('%s with %j is refused, and says why', async (call, parameters, code, text) => {
  const { device, sim } = await hall();
  await expect(settled(device[call](...parameters))).rejects.toEqual(error(code, `${HALL} ${parameters[0]}: ${text}`));
  expect(sim.requests).toEqual([]);
});

it('an address that acts when it is read can be neither read nor subscribed', async () => {
  const { device, sim } = await hall('EWDX2CH');
  const address = '/device/restore';
  await expect(settled(device.get(address))).rejects.toEqual(
    error('invalid', `${HALL} ${address}: Reading this address may set it off, so it can only be written. Use set.`),
  );
  const [listener, onError] = [vi.fn(), vi.fn()];
  device.subscribe(address, listener, onError);
  await pass(5000);
  expect([listener.mock.calls, onError.mock.calls, sim.sent('restore')]).toEqual([
    [],
    [[error('invalid', `${HALL} ${address}: This address is an action, and holds no value. Choose another.`)]],
    [],
  ]);
});

it('subscribe refuses a listener that is no function', async () => {
  const { device } = await hall();
  expect(() => device.subscribe('/brightness')).toThrow(
    error('invalid', `${HALL} /brightness: The listener must be a function. Give one that takes each change.`),
  );
});

it('a closed device refuses to read, to subscribe and to wake', async () => {
  const { device } = await hall();
  await settled(device.close());
  const text = 'the connection is closed. Connect again to use the device.';
  await expect(device.get('/brightness')).rejects.toEqual(error('closed', `${HALL} /brightness: ${text}`));
  expect(() => device.subscribe('/brightness', () => {})).toThrow(error('closed', `${HALL} /brightness: ${text}`));
  await expect(device.wake()).rejects.toEqual(error('closed', `${HALL}: ${text}`));
});

it('a write that is still asking for its type when the device is closed is never sent', async () => {
  const { device, sim } = await hall('SLDW', { values: { '/extra': 0 }, network: { delay: 50 } });
  const write = device.set('/extra', '5').catch(({ code }) => code);
  await settled(device.close());
  await pass(3000);
  expect([await write, sim.get('/extra')]).toEqual(['closed', 0]);
});

describe('a call that gets nowhere names the cause', () => {
  it('another unit', async () => {
    const device = open(await start('SLDW', { serial: '2', port: 4501 }), { serial: '1', name: 'Hall' });
    await expect(settled(device.info())).rejects.toEqual(
      error(
        'mismatch',
        `${HALL}: the unit at this address has serial 2, not 1. Correct the host, or the serial if the unit was replaced.`,
      ),
    );
  });

  it('a link-local address without its interface', async () => {
    await expect(settled(open({ host: 'fe80::1' }).info())).rejects.toThrow(
      'no answer. A link-local address needs the interface that it is on. Write it as fe80::1%eth0.',
    );
  });

  it('a socket that cannot be opened', async () => {
    control.failWith = 'EACCES';
    await expect(settled(open({ host: '127.0.0.1', port: 9 }).info())).rejects.toEqual(
      error(
        'timeout',
        "127.0.0.1:9: no answer. The network reports: EACCES. Check this machine's network and its routes.",
      ),
    );
  });
});

describe('wake', () => {
  it('has nothing to do for a device that is online and gives no MAC address', async () => {
    const { device } = await hall('CHG2N');
    const sent = [];
    control.tap = (text) => void sent.push(text);
    await device.wake();
    expect(sent).toEqual([]);
  });

  it('fails if its packet cannot be sent', async () => {
    const { device } = await hall('SLDW2CH');
    control.failWith = 'EACCES';
    await expect(settled(device.wake())).rejects.toEqual(
      error(
        'timeout',
        `${HALL}: the wake-up packet could not be sent. The network reports: EACCES. Check this machine's network and its routes.`,
      ),
    );
  });

  it('asks for the MAC address of a device that has never answered', async () => {
    await expect(settled(open({ host: '127.0.0.1', port: 9 }).wake())).rejects.toEqual(
      error(
        'invalid',
        '127.0.0.1:9: Its MAC address is not known, since it has not answered yet. Give it as the mac setting.',
      ),
    );
  });
});
