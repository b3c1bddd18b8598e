// What an accessory remembers of its device. All of this is pure.
import { type EntryStatus, sameValue } from '../src';
import type { ConfigEntry, Settings } from './config';
import type { ConfigOrigin, Context } from './context';
import { accessoryName, cleanName, type Place, placesOf } from './names';
import { isExcluded, isInRooms } from './removal';

export type Details = Pick<
  Context,
  'name' | 'model' | 'firmware' | 'host' | 'port' | 'origin' | 'deviceName' | 'room' | 'switches'
>;

/** Gives nothing unless the device answers. `elsewhere` are channels or bays that get no identify switch on this bridge. */
export function detailsOf(
  device: EntryStatus,
  place: Place,
  origin: ConfigOrigin,
  settings: Settings,
  elsewhere: readonly number[],
): Details | undefined {
  const { info, answersAt, room, catalog, microphoneNames } = device;
  if (!info || !answersAt) {
    return undefined;
  }
  const label = origin?.name ?? info.name ?? info.model ?? '';
  const nameOf = (each: Place): string =>
    accessoryName(label, each, microphoneNames[each.number - 1] ?? null, info.channels);
  const details: Details = {
    name: nameOf(place),
    model: info.model,
    firmware: info.version,
    ...answersAt,
    origin,
    deviceName: info.name,
  };
  if (room !== undefined && isInRooms(room, settings.rooms)) {
    details.room = room;
  }
  if (place.kind === 'identify') {
    const places = placesOf(place.serial, catalog).filter(
      (each) => !isExcluded(each, settings) && !elsewhere.includes(each.number),
    );
    details.switches = Object.fromEntries(places.map((each) => [each.number, cleanName(nameOf(each), 'Identify')]));
  }
  return details;
}

export function hasDetails(context: Context, details: Details): boolean {
  return Object.entries(details).every(([key, value]) => sameValue(context[key as keyof Details], value));
}

/** An entry that stands as it did keeps its device, also when addresses have been shuffled, so that names stay put. */
export function originOf(
  entry: ConfigEntry | undefined,
  serial: string,
  former: ConfigOrigin | undefined,
  settings: Settings,
): ConfigOrigin {
  const standsAsItDid = (each: ConfigEntry): boolean =>
    each.key === former?.key && each.name === former.name && (each.serial === undefined || each.serial === serial);
  if (!entry || settings.entries.some(standsAsItDid)) {
    return former ?? null;
  }
  return { key: entry.key, name: entry.name };
}
