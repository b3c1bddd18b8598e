import { isIP } from 'node:net';
import { type Endpoint, isTree } from '../src';
import type { Place } from './names';

/** The config entry that an accessory came from, as it was written then; `null` if the device was discovered. */
export type Origin = { key: string; name?: string } | null;

/** What Homebridge keeps with each cached accessory. A change of its meaning needs a new `version` and a migration. */
export interface Context extends Place, Endpoint {
  version: 1;
  origin: Origin;
  /** The name that we last gave. A ConfiguredName that differs from it is the user's. */
  name: string;
  model: string | null;
  firmware: string | null;
  /** The last known level. */
  battery: number | null;
}

/** Gives nothing for a context that is damaged or from a later release. Such an accessory is kept as it is. */
export function readContext(context: unknown): Context | undefined {
  if (!isTree(context) || context.version !== 1) return undefined;
  const { serial, kind, number, name, host, port, origin } = context;
  const sound =
    typeof serial === 'string' &&
    (kind === 'microphone' || kind === 'bay') &&
    Number.isInteger(number) &&
    typeof name === 'string' &&
    typeof host === 'string' &&
    isIP(host.replace(/%.*/, '')) !== 0 &&
    typeof port === 'number' &&
    port >= 1 &&
    port <= 65535 &&
    (origin === null || (isTree(origin) && typeof origin.key === 'string'));
  return sound ? (context as unknown as Context) : undefined;
}
