import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect, inject, onTestFinished } from 'vitest';
import { HOMEBRIDGE_READY, launchHomebridge, randomBridge } from '../../launch/homebridge';
import { freePort } from '../../launch/process';
import { homeKit } from './homekit';
import { folder, hosts, NOWHERE } from './real';

export const entry = ({ host, port }, more?) => ({ host, port, ...more });

/** Real Homebridge with the installed tarball, and a controller that stays paired through restarts. */
export async function startHomebridge(
  config,
  { installed = inject('paths').installed, storage = folder(), identity = randomBridge() } = {},
) {
  const bridge = {
    storage,
    program: undefined,
    home: undefined,
    lines: (pattern) =>
      stripVTControlCharacters(bridge.program.output)
        .split('\n')
        .filter((line) => pattern.test(line)),
    async stop() {
      await bridge.program?.stop();
      expect(bridge.program ? bridge.lines(/characteristic|HAP-NodeJS WARNING|slow to respond/i) : []).toEqual([]);
    },
    async restart(blocks) {
      await bridge.stop();
      const port = await freePort();
      const platforms = [blocks].flat().map((block) => ({ platform: 'SennheiserSSC', discoverVia: NOWHERE, ...block }));
      bridge.program = launchHomebridge({
        ...hosts,
        storage,
        plugins: join(installed, 'node_modules'),
        bridge: { ...identity, port },
        platforms,
      });
      await bridge.program.printed(new RegExp(`${HOMEBRIDGE_READY.source} ${port}`));
      bridge.home = await homeKit({ ...identity, port }, bridge.home?.pairing);
    },
    /** Microphones and bays. */
    shows: (serials) =>
      expect.poll(async () => (await bridge.home.list()).filter((each) => !each.endsWith('identify'))).toEqual(serials),
    reads: (serial, expected) =>
      expect.poll(() => bridge.home.read(serial, ...Object.keys(expected))).toEqual(Object.values(expected)),
  };
  onTestFinished(() => bridge.stop());
  await bridge.restart(config);
  return bridge;
}
