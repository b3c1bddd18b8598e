import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { HOMEBRIDGE_READY, launchHomebridge, randomBridge } from '../launch/homebridge';
import { pairController } from '../launch/controller';
import { freePort } from '../launch/process';
import { type Bench, NOWHERE } from './bench';
import { clock, compare, race, type Row } from './measure';

const IDLE_PLUGIN = `module.exports = (api) => api.registerPlatform('Idle', class {
  accessories(done) {
    const service = new api.hap.Service.Switch('Idle');
    service.getCharacteristic(api.hap.Characteristic.On).onSet(() => {});
    done([{ name: 'Idle', getServices: () => [service] }]);
  }
});`;

export async function homekit(bench: Bench): Promise<Row[]> {
  const { places } = await bench.receivers(1);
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
  const platforms = [{ platform: 'SennheiserSSC', devices: places, discoverVia: NOWHERE }, { platform: 'Idle' }];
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
      const start = clock();
      const result = await client.setCharacteristics({ [`${accessory?.aid}.${on?.iid}`]: (value = !value) });
      const time = clock() - start;
      if (/"status":-/.test(JSON.stringify(result))) throw new Error(`The write to ${name} failed.`);
      return time;
    };
  };
  const [ours = [], idle = []] = await race(1500, [timed('SLDW4CH Mic 1'), timed('Idle')]);
  return [compare('A HomeKit mute write, until confirmed', ours, idle, 1.5)];
}
