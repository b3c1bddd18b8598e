import { randomBytes, randomInt } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type LaunchOptions, Program } from './process';

export interface BridgeIdentity {
  username: string;
  pin: string;
}

interface Options extends LaunchOptions {
  /** The folder whose node_modules has Homebridge. */
  home: string;
  storage: string;
  /** A plugin's folder, or a folder of plugins. */
  plugins: string;
  bridge: BridgeIdentity & { port: number };
  platforms: object[];
  /** Advertises the bridge on every network, not only on loopback. */
  open?: boolean;
}

export const HOMEBRIDGE_READY = /is running on port/;

// Told to end, Homebridge rewrites its accessory cache in place and then idles for 5 s. A kill that cuts this short can
// leave the cache empty. A timer in its own process cannot fire before the write is done.
const SKIP_IDLING = 'data:text/javascript,process.on("SIGTERM",()=>setTimeout(()=>process.exit(),400))';

/** The HomeKit port listens on every network whatever `bind` says, so the code must be one that nobody can know. */
export function randomBridge(): BridgeIdentity {
  const digits = String(randomInt(1e8)).padStart(8, '0');
  if (/^(\d)\1+$|12345678|87654321/.test(digits)) {
    return randomBridge();
  }
  const username = `0E${randomBytes(5).toString('hex').toUpperCase()}`.replace(/..(?!$)/g, '$&:');
  return { username, pin: digits.replace(/(...)(..)(...)/, '$1-$2-$3') };
}

export function launchHomebridge({ home, storage, plugins, bridge, platforms, open, ...options }: Options): Program {
  const config = {
    bridge: { name: 'Sennheiser demo', advertiser: 'ciao', ...(open ? {} : { bind: ['127.0.0.1'] }), ...bridge },
    platforms,
  };
  mkdirSync(storage, { recursive: true });
  writeFileSync(join(storage, 'config.json'), JSON.stringify(config, null, 2));
  const folder = join(home, 'node_modules/homebridge');
  const { bin } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as { bin: { homebridge: string } };
  return new Program(
    [join(folder, bin.homebridge), '-U', storage, '-P', plugins, '--strict-plugin-resolution', '-Q', '-T'],
    { ...options, nodeFlags: ['--import', SKIP_IDLING, ...(options.nodeFlags ?? [])] },
  );
}
