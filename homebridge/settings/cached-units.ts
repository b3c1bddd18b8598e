import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isTree } from '../../src';
import { readContext } from '../context';
import { PLUGIN } from '../names';
import type { Listing } from './public/listing';

/** The units that have accessories, on the main bridge or any child bridge. A cache that cannot be read offers nothing to replace. */
export function readCachedUnits(storageFolder: string): Listing['cached'] {
  const namesBySerial = new Map<string, string>();
  try {
    for (const accessory of readCaches(join(storageFolder, 'accessories'))) {
      const isOurs = isTree(accessory) && accessory.plugin === PLUGIN;
      const context = isOurs ? readContext(accessory.context) : undefined;
      if (context) {
        namesBySerial.set(context.serial, context.origin?.name ?? context.deviceName ?? context.name);
      }
    }
  } catch {
    return [];
  }
  return [...namesBySerial].map(([serial, name]) => ({ serial, name }));
}

function readCaches(folder: string): unknown[] {
  const files = readdirSync(folder).filter((name) => name.startsWith('cachedAccessories'));
  return files.flatMap((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')) as unknown[]);
}
