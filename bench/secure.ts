import { setTimeout as sleep } from 'node:timers/promises';
import type { Bench } from './bench';
import { compare, megabytes, type Row } from './measure';
import type { SecureClient } from './secure-client';
import type { SecureDevices, SecurePlace } from './secure-devices';
import { startWorker } from './worker';

const SITE = 200;
const MUTES = 4000;
// Two whole rounds of renewals.
const IDLE_MS = 30_000;
const MEMORY_LIMIT = 1.5;

/** The growth of the process. The first two include what OpenSSL holds outside the heap. */
interface Cost {
  held: number;
  resident: number;
  heap: number;
  shareOfCore: number;
}

export async function secure(bench: Bench): Promise<Row[]> {
  const places = await bench.keep(startWorker<SecureDevices>('secure-devices')).call('start', SITE);
  const timer = startWorker<SecureClient>('secure-client');
  const [ourTimes = [], bareTimes = []] = await bench.keep(timer).call('mute', places[0] as SecurePlace, MUTES);
  await timer.stop();

  const bare = await costOf(bench, 'holdPairs', places);
  const ours = await costOf(bench, 'subscribe', places);
  const ratio = ours.held / bare.held;
  return [
    compare('A mute over SSCv2 on an open connection', ourTimes, bareTimes, 1.3),
    {
      work: `${SITE} receivers over SSCv2, subscribed and idle: memory held`,
      ours: `${megabytes(ours.held)} (${ratio.toFixed(2)}×)`,
      baseline: megabytes(bare.held),
      target: `≤ ${MEMORY_LIMIT}×`,
      met: ratio <= MEMORY_LIMIT,
    },
    { work: '… of that, heap', ours: megabytes(ours.heap), baseline: megabytes(bare.heap) },
    {
      work: "… with the garbage collector's free space",
      ours: `${megabytes(ours.resident)} (${(ours.resident / bare.resident).toFixed(2)}×)`,
      baseline: megabytes(bare.resident),
    },
    { work: '… share of a core', ours: `${(ours.shareOfCore * 100).toFixed(1)} %` },
  ];
}

async function costOf(bench: Bench, method: 'subscribe' | 'holdPairs', places: SecurePlace[]): Promise<Cost> {
  const client = bench.keep(startWorker<SecureClient>('secure-client'));
  const before = await client.call('usage');
  await client.call(method, places);
  const cpuBefore = await client.call('cpuMs');
  await sleep(IDLE_MS);
  const cpuAfter = await client.call('cpuMs');
  const after = await client.call('usage');
  await client.stop();
  if (after.sockets !== 2 * places.length) {
    throw new Error(`${method} holds ${after.sockets} connections, and not two for each device.`);
  }
  return {
    held: after.held - before.held,
    resident: after.resident - before.held,
    heap: after.heap - before.heap,
    shareOfCore: (cpuAfter - cpuBefore) / IDLE_MS,
  };
}
