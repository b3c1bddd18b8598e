import { setTimeout as sleep } from 'node:timers/promises';
import { formatEndpoint } from '../protocol/endpoint';
import { invalid, SscError } from '../protocol/error';
import { quote } from '../protocol/text';
import { parseVia, search } from './finder';
import type { Found } from './types';

interface DiscoverOptions {
  /** How long to listen, in milliseconds; 2000 if left out. */
  timeout?: number;
  /** Asks one DNS-SD responder, given as `host` or `host:port`, instead of every network by multicast. */
  via?: string;
}

/** Lists the SSC devices that announce themselves and answer, sorted by name. */
export async function discover({ timeout = 2000, via }: DiscoverOptions = {}): Promise<Found[]> {
  if (typeof timeout !== 'number' || !(timeout > 0 && timeout <= 600_000)) {
    throw invalid(`${quote(timeout)} is not a time to listen. Give milliseconds, up to ten minutes.`);
  }
  const devices = new Map<string, Found>();
  const running = search(parseVia(via), (found) => {
    const key = found.serial ?? formatEndpoint(found);
    if (!devices.has(key) || !found.host.includes(':')) devices.set(key, { ...found });
  });
  await sleep(timeout);
  const problem = running.problem();
  running.stop();
  if (problem && devices.size === 0) throw new SscError('timeout', `The network cannot be searched. ${problem}`);
  return [...devices.values()].sort((a, b) => (a.name ?? '').localeCompare(b.name ?? '', 'en', { numeric: true }));
}
