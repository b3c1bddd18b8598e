import { DEFAULT_PORT, SECURE_PORT, toSecure } from '../protocol/endpoint';
import { numberToIp, type Range } from '../protocol/range';
import { pause } from './pause';
import { probe, type ProbeOptions } from './probe';

/** 200 connections a second. Each is given up within seconds, so a few hundred are open at most. */
const PACE = { connections: 4, ms: 20 };

/** Asks each address of the ranges on HTTPS what it is, without a password. A range with a port of its own is asked there. */
export async function scanSecurely(ranges: readonly Range[], options: ProbeOptions): Promise<void> {
  const probes: Promise<boolean>[] = [];
  for (const { first, last, port } of ranges) {
    for (let ip = first; ip <= last && !options.signal.aborted; ip++) {
      const endpoint = toSecure({ host: numberToIp(ip), port: port === DEFAULT_PORT ? SECURE_PORT : port });
      probes.push(probe(endpoint, { ...options, onlyOnce: true }));
      if (probes.length % PACE.connections === 0) {
        await pause(PACE.ms, options.signal);
      }
    }
  }
  await Promise.all(probes);
}
