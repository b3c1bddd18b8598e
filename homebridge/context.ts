import { isIP } from 'node:net';
import { type Endpoint, isTree } from '../src';
import type { Place } from './names';

/** The config entry that an accessory came from, as it was written then; `null` if the device was discovered. */
export type ConfigOrigin = { key: string; name?: string } | null;

/** What Homebridge keeps with each cached accessory. A change of its meaning needs a new `version` and a migration. */
export interface Context extends Place, Endpoint {
  version: 2;
  origin: ConfigOrigin;
  /** The name that we last gave. A ConfiguredName that differs from it is the user's. */
  name: string;
  model: string | null;
  firmware: string | null;
  /** The last known level. */
  battery: number | null;
  /** The last verdict on the battery. A low one holds until a good reading or a charger ends it. */
  low: boolean;
  /** What the device has; a ceiling microphone has no battery, and some firmware no mute. */
  hasBattery: boolean;
  hasMute: boolean;
  /** The device's own name, for the log while it is off. */
  deviceName: string | null;
  /** The room that it was in when it was last wanted. */
  room?: string | null;
  /** The serial of the unit that it was taken over from. */
  replaced?: string;
  /** For identify switches: the name of each, by the number of its channel or bay. */
  switches?: Record<string, string>;
}

const ADDED_IN_2 = { version: 2, low: false, hasBattery: true, hasMute: true, deviceName: null };

/** Brings a context up to date, in place. Gives nothing for one that is damaged or from a later release. Such an accessory is kept as it is. */
export function readContext(context: unknown): Context | undefined {
  if (!isTree(context) || (context.version !== 1 && context.version !== 2)) {
    return undefined;
  }
  if (!isSound(context)) {
    return undefined;
  }
  if (context.version === 1) {
    Object.assign(context, ADDED_IN_2);
  }
  return context as unknown as Context;
}

function isSound({ serial, kind, number, name, host, port, origin }: Record<string, unknown>): boolean {
  const isKind = kind === 'microphone' || kind === 'bay' || kind === 'identify';
  const isPlace = typeof serial === 'string' && isKind && Number.isInteger(number);
  const isOrigin = origin === null || (isTree(origin) && typeof origin.key === 'string');
  return isPlace && typeof name === 'string' && isOrigin && isEndpoint(host, port);
}

function isEndpoint(host: unknown, port: unknown): boolean {
  const isHost = typeof host === 'string' && isIP(host.replace(/%.*/, '')) !== 0;
  return isHost && typeof port === 'number' && port >= 1 && port <= 65535;
}
