import { join } from 'node:path';
import { isTree, MAX_STORED_BYTES, messageOf, readBoundedSync, systemCodeOf, type Value } from '../../src';
import { readContext } from '../context';
import { PLUGIN } from '../names';
import type { Cached } from '../plan/types';

export const MAIN_BRIDGE = '';

/** Our accessories on the main bridge, or on the child bridge with this username. Throws if its cache cannot be read. */
export function readCache(storageFolder: string, username: string): Cached[] {
  const suffix = username === MAIN_BRIDGE ? '' : `.${username.replace(/[^\da-f]/gi, '').toUpperCase()}`;
  const name = `cachedAccessories${suffix}`;
  try {
    const bytes = readBoundedSync(join(storageFolder, 'accessories', name), MAX_STORED_BYTES);
    const accessories = JSON.parse(bytes.toString()) as Value[];
    return accessories.flatMap((accessory) => toCached(accessory) ?? []);
  } catch (cause) {
    if (systemCodeOf(cause) === 'ENOENT') {
      return [];
    }
    throw new Error(`${name}: ${messageOf(cause)}`, { cause });
  }
}

function toCached(accessory: Value): Cached | undefined {
  const { plugin, UUID: uuid, context: stored, services } = isTree(accessory) ? accessory : {};
  const context = plugin === PLUGIN ? readContext(stored) : undefined;
  const isGrouped = Array.isArray(services) && services.some((each) => isTree(each) && each.subtype === 'identify');
  return context && typeof uuid === 'string' ? { uuid, context, isGrouped } : undefined;
}
