import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { HOMEBRIDGE_READY, launchHomebridge, randomBridge } from '../launch/homebridge';
import { pairController } from '../launch/controller';
import { freePort } from '../launch/process';
import type { Bench } from './bench';
import { clock, compare, NOWHERE, race, type Row } from './measure';

// The least that any plugin could do: one datagram and its reply.
const BARE_PLUGIN = `module.exports = (api) => api.registerPlatform('Bare', class {
  constructor(log, config) { this.port = config.port; }
  accessories(done) {
    const socket = require('node:dgram').createSocket('udp4').unref();
    const bare = (on) => new Promise((resolve) => socket.once('message', () => resolve()).send('{"rx1":{"mute_state":' + !on + '}}', this.port, '127.0.0.1'));
    const service = new api.hap.Service.Switch('Bare');
    service.getCharacteristic(api.hap.Characteristic.On).onSet(bare);
    done([{ name: 'Bare', getServices: () => [service] }]);
  }
});`;

export async function homekit(bench: Bench): Promise<Row[]> {
  const { places } = await bench.receivers(2);
  const home = resolve('.');
  const plugins = bench.folder();
  symlinkSync(home, join(plugins, 'homebridge-sennheiser-ssc'), 'junction');
  mkdirSync(join(plugins, 'homebridge-bare'));
  writeFileSync(join(plugins, 'homebridge-bare/index.js'), BARE_PLUGIN);
  writeFileSync(
    join(plugins, 'homebridge-bare/package.json'),
    JSON.stringify({
      name: 'homebridge-bare',
      version: '1.0.0',
      keywords: ['homebridge-plugin'],
      engines: { homebridge: '*' },
    }),
  );
  const bridge = { ...randomBridge(), port: await freePort() };
  const platforms = [
    { platform: 'SennheiserSSC', devices: places.slice(0, 1), discoverVia: NOWHERE },
    { platform: 'Bare', port: places[1]?.port },
  ];
  const program = bench.keep(launchHomebridge({ home, storage: bench.folder(), plugins, bridge, platforms }));
  await program.printed(HOMEBRIDGE_READY);
  await program.printed(/Added.*Mic 4/);
  const client = await pairController(bridge);
  bench.keep({ stop: () => client.close() });
  const { accessories } = await client.getAccessories();

  const timed = (name: string): (() => Promise<number>) => {
    const accessory = accessories.find(({ services }) =>
      services[0]?.characteristics.some(({ value }) => value === name),
    );
    const on = accessory?.services
      .flatMap(({ characteristics }) => characteristics)
      .find(({ type }) => /^0*25\b/.test(type ?? ''));
    let value = true;
    return async () => {
      await sleep(5);
      value = !value;
      const start = clock();
      const result = await client.setCharacteristics({ [`${accessory?.aid}.${on?.iid}`]: value });
      const time = clock() - start;
      if (/"status":-/.test(JSON.stringify(result))) {
        throw new Error(`The write to ${name} failed.`);
      }
      return time;
    };
  };
  const [ours = [], bare = []] = await race(2000, [timed('SLDW4CH Mic 1'), timed('Bare')]);
  return [compare('A HomeKit mute on an open session, until confirmed', ours, bare, 1.3)];
}
