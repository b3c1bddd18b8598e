import type { Entry, Settings } from './config';
import type { Context } from './context';
import { type Place, serialOf } from './names';

export function isExcluded(place: Place, { exclude }: Settings): boolean {
  return exclude.has(place.serial.toLowerCase()) || exclude.has(serialOf(place).toLowerCase());
}

/** The entry that a device came from, or that names its serial. */
export function entryOf(
  { serial, origin }: Pick<Context, 'serial' | 'origin'>,
  { entries }: Settings,
): Entry | undefined {
  return (
    entries.find((entry) => entry.serial === serial) ??
    entries.find((entry) => entry.serial === undefined && entry.key === origin?.key)
  );
}

/**
 * Removing an accessory costs the user its room and its scenes, so it takes proof that it is no longer wanted.
 * `proved` holds the serial that has answered at each entry without one of its own.
 */
export function isUnwanted(context: Context, settings: Settings, proved: ReadonlyMap<Entry, string>): boolean {
  if (isExcluded(context, settings)) return true;
  if (!settings.complete || entryOf(context, settings)) return false;
  if (context.origin === null && !settings.discoverOff) return false;
  return settings.entries.every((entry) => (entry.serial ?? proved.get(entry) ?? context.serial) !== context.serial);
}
