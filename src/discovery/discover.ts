import type { Found } from '../connection/info';
import { tracersFor } from '../connection/trace';
import { bareHost, formatEndpoint } from '../protocol/endpoint';
import { invalid, withContext } from '../protocol/error';
import { parseRanges } from '../protocol/range';
import { byName, quote } from '../protocol/text';
import { explainSilent, search } from './finder';
import { parseVia } from './mdns-sockets';
import { pause } from './pause';
import { scan } from './scan';

export const LISTEN_MS = 2000;
const LONGEST_LISTEN_MS = 600_000;

export interface DiscoverOptions {
  /** How long to listen, in milliseconds; 2000 if left out. */
  timeout?: number;
  /** Asks one DNS-SD responder, given as `host` or `host:port`, instead of every network by multicast. */
  via?: string;
  /** Asks each address of these ranges, such as `10.20.0.0/22`. Nothing is multicast then. */
  scan?: readonly string[];
  /** Hears how far a scan has come. */
  onProgress?: (done: number, total: number) => void;
  /** Hears of each device that announces itself and does not answer, with the likely causes. */
  onSilent?: (device: { name: string; host: string; port: number; problem: string }) => void;
  /** Ends the search early. */
  signal?: AbortSignal;
}

/** Lists the SSC devices that answer, sorted by name. */
export async function discover(options: DiscoverOptions = {}): Promise<Found[]> {
  const { timeout = LISTEN_MS, signal = new AbortController().signal, onProgress, onSilent } = options;
  const isTime = typeof timeout === 'number' && timeout > 0 && timeout <= LONGEST_LISTEN_MS;
  if (!isTime) {
    throw invalid(`${quote(timeout)} is not a time to listen.`, 'Give milliseconds, up to ten minutes.');
  }
  const via = parseVia(options.via);
  const ranges = parseRanges(options.scan);

  const devices = new Map<string, Found>();
  const onFound = (found: Found): void => {
    const key = found.serial ?? formatEndpoint(found);
    // Of a unit with several addresses, IPv4 is the one that people know.
    const isIpv4 = !bareHost(found.host).includes(':');
    if (isIpv4 || !devices.has(key)) {
      devices.set(key, { ...found });
    }
  };
  const listen = async (): Promise<void> => {
    const running = search(via, onFound);
    await pause(timeout, signal);
    const problem = running.problem();
    const silent = running.silent();
    running.stop();
    for (const device of silent) {
      onSilent?.({ ...device, problem: explainSilent(device) });
    }
    if (problem && devices.size === 0) {
      throw withContext('The network cannot be searched.', problem);
    }
  };

  const listens = ranges.length === 0 || via !== undefined;
  await Promise.all([
    listens ? listen() : undefined,
    scan(ranges, { signal, onFound, onProgress, tracers: tracersFor() }),
  ]);
  return [...devices.values()].sort((a, b) => byName(a.name ?? '', b.name ?? ''));
}
