import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { HOMEBRIDGE_READY, launchHomebridge, randomBridge } from '../launch/homebridge';
import { pairController } from '../launch/controller';
import { freePort } from '../launch/process';
import { type Bench, NOWHERE } from './bench';
import { clock, compare, race, type Row } from './measure';

// Two switches: one that does nothing, and the least that any plugin could do, which is one datagram and its reply.
const IDLE_PLUGIN = `module.exports = (api) => api.registerPlatform('Idle', class {
  constructor(log, config) { this.port = config.port; }
  accessories(done) {
    const socket = require('node:dgram').createSocket('udp4').unref();
    const bare = (on) => new Promise((resolve) => socket.once('message', () => resolve()).send('{"rx1":{"mute_state":' + !on + '}}', this.port, '127.0.0.1'));
    done(Object.entries({ Idle: () => {}, Bare: bare }).map(([name, write]) => {
      const service = new api.hap.Service.Switch(name);
      service.getCharacteristic(api.hap.Characteristic.On).onSet(write);
      return { name, getServices: () => [service] };
    }));
  }
});`;

export async function homekit(bench: Bench): Promise<Row[]> {
  const { places } = await bench.receivers(2);
  const [home, plugins] = [resolve('.'), bench.folder()];
  symlinkSync(home, join(plugins, 'homebridge-sennheiser-ssc'));
  mkdirSync(join(plugins, 'homebridge-idle'));
  writeFileSync(join(plugins, 'homebridge-idle/index.js'), IDLE_PLUGIN);
  writeFileSync(
    join(plugins, 'homebridge-idle/package.json'),
    JSON.stringify({
      name: 'homebridge-idle',
      version: '1.0.0',
      keywords: ['homebridge-plugin'],
      engines: { homebridge: '*' },
    }),
  );
  const bridge = { ...randomBridge(), port: await freePort() };
  const platforms = [
    { platform: 'SennheiserSSC', devices: places.slice(0, 1), discoverVia: NOWHERE },
    { platform: 'Idle', port: places[1]?.port },
  ];
  const program = bench.keep(launchHomebridge({ home, storage: bench.folder(), plugins, bridge, platforms }));
  await program.printed(HOMEBRIDGE_READY);
  await program.printed(/Added.*Mic 4/);
  const client = await pairController(bridge);
  bench.keep({ stop: () => client.close() });
  const { accessories } = await client.getAccessories();

  const timed = (name: string, newSession = false): (() => Promise<number>) => {
    const accessory = accessories.find(({ services }) =>
      services[0]?.characteristics.some(({ value }) => value === name),
    );
    const on = accessory?.services
      .flatMap(({ characteristics }) => characteristics)
      .find(({ type }) => /^0*25\b/.test(type ?? ''));
    let value = true;
    return async () => {
      if (newSession) await client.close();
      await sleep(5);
      const start = clock();
      const result = await client.setCharacteristics({ [`${accessory?.aid}.${on?.iid}`]: (value = !value) });
      const time = clock() - start;
      if (/"status":-/.test(JSON.stringify(result))) throw new Error(`The write to ${name} failed.`);
      return time;
    };
  };
  const [ours = [], idle = [], bare = []] = await race(1000, [timed('SLDW4CH Mic 1'), timed('Idle'), timed('Bare')]);
  const [oursAnew = [], idleAnew = []] = await race(200, [timed('SLDW4CH Mic 1', true), timed('Idle', true)]);
  return [
    compare('A HomeKit mute write on an open session, until confirmed', ours, idle, 1.5),
    compare('… for comparison, a switch that only awaits one bare datagram', bare, idle),
    compare('A HomeKit mute write that first opens its session', oursAnew, idleAnew, 1.5),
  ];
}
