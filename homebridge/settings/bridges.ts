// The blocks of a config, as the bridges on which they would run.
import { isTree, messageOf } from '../../src';
import { type ConfigEntry, type InvalidItem, mergeSettings, readSettings, type Settings } from '../config';
import type { Cached } from '../plan/types';
import { MAIN_BRIDGE, readCache } from './caches';
import type { Block, Options } from './public/listing';

export interface BridgeSetup {
  /** The indexes of its blocks. Only a main bridge can have none, or several. */
  blocks: number[];
  settings: Settings;
  blockOfEntry: Map<ConfigEntry | InvalidItem, number>;
  cache: Cached[];
  cacheProblem?: string;
}

export interface Setup {
  bridges: BridgeSetup[];
  /** By block. */
  options: Options[];
  /** Those on the main bridge, if no block is there any more. Homebridge itself removes them. */
  orphans: Cached[];
}

export function readSetup(blocks: readonly Block[], folder: string): Setup {
  const bridges = new Map<string, BridgeSetup>();
  const options: Options[] = [];
  for (const [index, block] of blocks.entries()) {
    const complaints: string[] = [];
    const settings = readSettings(block, (line) => complaints.push(line), folder);
    options.push(optionsOf(settings, complaints));

    const username = usernameOf(block);
    const bridge: BridgeSetup = bridges.get(username) ?? {
      blocks: [],
      settings,
      blockOfEntry: new Map(),
      ...cacheOf(folder, username),
    };
    for (const entry of [...settings.entries, ...settings.invalidEntries]) {
      bridge.blockOfEntry.set(entry, index);
    }
    if (bridge.settings !== settings) {
      mergeSettings(bridge.settings, settings);
    }
    bridge.blocks.push(index);
    bridges.set(username, bridge);
  }
  const orphans = bridges.has(MAIN_BRIDGE) ? [] : cacheOf(folder, MAIN_BRIDGE).cache;
  return { bridges: [...bridges.values()], options, orphans };
}

function usernameOf({ _bridge: childBridge }: Block): string {
  return isTree(childBridge) && typeof childBridge.username === 'string' ? childBridge.username : MAIN_BRIDGE;
}

function cacheOf(folder: string, username: string): Pick<BridgeSetup, 'cache' | 'cacheProblem'> {
  try {
    return { cache: readCache(folder, username) };
  } catch (error) {
    return { cache: [], cacheProblem: messageOf(error) };
  }
}

function optionsOf(settings: Settings, complaints: string[]): Options {
  const { discover, bays, microphones, roomAccessories = false, trace, lowBattery, switchMeans } = settings;
  const { identifySwitches = '', sensors = [] } = settings;
  return {
    discover,
    bays,
    microphones,
    roomAccessories,
    trace,
    lowBattery,
    switchMeans,
    identifySwitches,
    sensors,
    complaints,
  };
}
