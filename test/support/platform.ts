// For files that mock node:dgram with memory-dgram: the platform on Homebridge's own API and accessories, under a fake clock.
import { writeFileSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { format } from 'node:util';
import { HomebridgeAPI } from 'homebridge/lib/api';
import { PlatformAccessory } from 'homebridge/lib/platformAccessory';
import { vi } from 'vitest';
import { Platform } from '../../homebridge/platform';
import { pass, settled, track } from './clock';

export const DAY = 24 * 3_600_000;
export const NO_RESPONSE = 'No Response';

/** The adapter keeps certificates and refused passwords for as long as its modules are loaded. */
async function platformOfNewProcess() {
  vi.resetModules();
  return (await import('../../homebridge/platform')).Platform;
}

/** One bridge. A scene is a list of UUIDs, so `id` gives that of a SerialNumber, and the other calls take either. */
export function bridgeWith(cache = '[]', { hasOwnProcess = false } = {}) {
  let api;
  let accessories = [];
  const logged = [];
  let isSaveDue = false;
  const save = () => {
    isSaveDue = true;
    queueMicrotask(() => {
      if (isSaveDue) bridge.cache = JSON.stringify(accessories.map((each) => PlatformAccessory.serialize(each)));
      isSaveDue = false;
    });
  };
  const { Characteristic, Service } = new HomebridgeAPI().hap;
  const information = (accessory, type) =>
    accessory.getService(Service.AccessoryInformation).getCharacteristic(type).value;
  const serialOf = (accessory) => information(accessory, Characteristic.SerialNumber);
  const find = (id) => accessories.find((each) => each.UUID === id || serialOf(each) === id);
  const part = (id, name) => {
    const service = find(id).services.find(({ subtype }) => subtype === name);
    return service.getCharacteristic(
      service.UUID === Service.Switch.UUID ? Characteristic.On : Characteristic.ContactSensorState,
    );
  };

  const bridge = track({
    cache,
    /** It is killed, so the cache holds only what the plugin has had saved. */
    async close() {
      const { cache } = bridge;
      api?.signalShutdown();
      api?.removeAllListeners();
      api = undefined;
      await pass(100);
      bridge.cache = cache;
    },
    /** Starts it, or starts it again after `days`, and lets `ms` pass. */
    async start(blocks, { days = 0, ms = 6000 } = {}) {
      await bridge.close();
      vi.setSystemTime(Date.now() + days * DAY);
      logged.length = 0;
      accessories = JSON.parse(bridge.cache).map((each) => PlatformAccessory.deserialize(each));
      api = new HomebridgeAPI();
      api.on('registerPlatformAccessories', (added) => (accessories.push(...added), save()));
      api.on(
        'unregisterPlatformAccessories',
        ([gone]) => ((accessories = accessories.filter((each) => each !== gone)), save()),
      );
      api.on('updatePlatformAccessories', save);
      const write =
        (level) =>
        (...args) =>
          logged.push(`${level} ${format(...args)}`);
      const log = { debug() {}, info: write('info'), warn: write('warn'), error: write('error') };
      const Started = hasOwnProcess ? await platformOfNewProcess() : Platform;
      const [platform] = [blocks]
        .flat()
        .map((block) => new Started(log, structuredClone({ discoverVia: '127.0.0.1:9', ...block }), api));
      accessories.forEach((each) => platform.configureAccessory(each));
      api.signalFinished();
      await pass(ms);
      return bridge;
    },
    /** Saves the inventory of the running bridge, and lets that take effect. */
    async saveInventory(path, text) {
      const saves = () => bridge.lines(/has been saved/).length;
      const before = saves();
      writeFileSync(path, text);
      // The disk is on the real clock.
      while (saves() === before) await Promise.all([stat(path), pass(200)]);
      await pass(12_000);
    },
    lines: (pattern) => logged.filter((line) => pattern.test(line)),
    serials: () => accessories.map(serialOf).sort(),
    ids: () => accessories.map(({ UUID }) => UUID).sort(),
    id: (serial) => find(serial)?.UUID,
    serial: (id) => find(id) && serialOf(find(id)),
    name: (id) => information(find(id), Characteristic.Name),
    context: (id) => find(id)?.context,
    service: (id, name) => find(id).services.find(({ subtype }) => subtype === name),
    /** `name` is the subtype of a switch or a contact sensor. */
    read: (id, name = 'mute') =>
      part(id, name)
        .handleGetRequest()
        .then(Number, () => NO_RESPONSE),
    /** Gives whether HomeKit is told that it has worked. */
    async set(id, on, name = 'mute') {
      const hasWorked = await settled(
        part(id, name)
          .handleSetRequest(on)
          .then(
            () => true,
            () => false,
          ),
      );
      await pass(100);
      return hasWorked;
    },
    /** The values that controllers are sent from now on. */
    listen(id, name = 'mute') {
      const heard = [];
      part(id, name).on('change', ({ oldValue, newValue, reason }) => {
        if (oldValue !== newValue || reason === 'event') heard.push(Number(newValue));
      });
      return heard;
    },
  });
  return bridge;
}

export const startBridge = (blocks, options?) => bridgeWith().start(blocks, options);
