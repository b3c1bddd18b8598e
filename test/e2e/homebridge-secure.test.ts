import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { entry, startHomebridge } from '../support/homebridge';
import { start } from '../support/real';

const NO_RESPONSE = -70402;
const password = 'Right-one-1';

it('a receiver keeps its ids through the switch to Secure and a new certificate, and its password shows nowhere', async () => {
  const legacy = await start('EWDX2CH', { serial: '1' });
  const bridge = await startHomebridge({ devices: [entry(legacy)] });
  await bridge.shows(['1-1', '1-2']);
  await expect.poll(() => bridge.home.list()).toContain('1-identify');
  const ids = bridge.home.ids();
  await legacy.close();

  const rx = await start('EWDX2CHS', { serial: '1', password });
  const config = (more?) => ({ password, pasword: password, trace: true, devices: [entry(rx, more)] });
  const cache = () => readFileSync(join(bridge.storage, 'accessories/cachedAccessories'), 'utf8');
  await bridge.restart(config());
  await bridge.shows(['1-1', '1-2']);
  rx.transmitter(2).setBattery(55);
  await bridge.reads('1-2', { on: 1, level: 55 });
  expect([await bridge.home.write('1-2', 'on', false), rx.get('/api/channel/1/mute')]).toEqual([0, true]);
  await expect.poll(cache).toContain(rx.fingerprint);
  const written = cache() + bridge.program.output;
  expect([password, btoa(`api:${password}`), 'PUT /api/channel/1'].map((text) => written.includes(text))).toEqual([
    false,
    false,
    true,
  ]);

  await bridge.stop();
  const seen = rx.passwordsSeen;
  rx.renewCertificate();
  await bridge.restart(config());
  await bridge.program.printed(/certificate has changed/);
  await bridge.shows(['1-1', '1-2']);
  expect([await bridge.home.write('1-2', 'on', true), rx.passwordsSeen]).toEqual([NO_RESPONSE, seen]);

  await bridge.restart(config({ fingerprint: rx.fingerprint }));
  await bridge.shows(['1-1', '1-2']);
  await bridge.reads('1-2', { on: 0 });
  expect(bridge.home.ids()).toEqual(ids);
});
