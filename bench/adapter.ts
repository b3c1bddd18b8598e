import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Bench } from './bench';
import { compare, duration, IDLE_MS, percentile, type Row, SETTLE_MS, share, SITE } from './measure';

const SOAK_MINUTES = 10;

export async function mute(bench: Bench): Promise<Row[]> {
  const { places } = await bench.receivers(SITE);
  const [ours = [], bare = []] = await bench.client().call('mute', places, 100);
  return [compare(`Set the mutes of ${SITE} receivers by address`, ours, bare, 1.5)];
}

export async function scale(bench: Bench): Promise<Row[]> {
  const site = await costOfSubscribing(bench, SITE);
  const campus = await costOfSubscribing(bench, SITE * 10);
  const rowsFor = ({ count, time, heap }: Cost, maxHeap: number): Row[] => [
    { work: `${count} receivers, subscribed to mutes and batteries: all values known`, ours: duration(time) },
    { work: '… heap for each', ours: kilobytes(heap), target: `≤ ${kilobytes(maxHeap)}`, met: heap <= maxHeap },
  ];
  const maxCpu = site.cpu * 12.5;
  return [
    ...rowsFor(site, 20_000),
    ...rowsFor(campus, site.heap * 1.25),
    { work: '… share of a core', ours: share(campus.cpu), target: `≤ ${share(maxCpu)}`, met: campus.cpu <= maxCpu },
  ];
}

interface Cost {
  count: number;
  time: number;
  cpu: number;
  heap: number;
}

async function costOfSubscribing(bench: Bench, count: number): Promise<Cost> {
  const { places } = await bench.receivers(count);
  const client = bench.client();
  const before = await client.call('heap');
  const time = await client.call('subscribe', places);
  await sleep(SETTLE_MS);
  const cpu = await client.call('idle', IDLE_MS);
  const after = await client.call('heap');
  await bench.clear();
  return { count, time, cpu, heap: (after - before) / count };
}

function kilobytes(bytes: number): string {
  return `${(bytes / 1000).toFixed(1)} KB`;
}

export async function scan(bench: Bench): Promise<Row[]> {
  const time = await bench.client().call('scan');
  return [{ work: 'Scan 1,024 addresses', ours: duration(time), target: '≤ 10 s', met: time <= 10_000 }];
}

export async function faults(): Promise<Row[]> {
  const env = { ...process.env, NO_COLOR: '1', FAULTS: process.env.FAULTS ?? '1000000' };
  const words = ['node_modules/vitest/vitest.mjs', 'run', '--project', 'unit', 'test/device/faults'];
  const output = await new Promise<string>((resolve) =>
    execFile(process.execPath, words, { env }, (_, out) => resolve(out)),
  );
  const [result, violations] = /\d+ faults in \d+ runs, (\d+) violations/.exec(output) ?? ['the run broke off'];
  return [{ work: 'Injected faults', ours: result, target: 'no violation', met: violations === '0' }];
}

export async function soak(bench: Bench): Promise<Row[]> {
  const { devices, places } = await bench.receivers(SITE);
  const client = bench.client();
  await client.call('subscribe', places);
  await devices.call('startChaos');
  const samples = [];
  for (let minute = 1; minute <= SOAK_MINUTES; minute++) {
    await sleep(60_000);
    samples.push({ heap: await client.call('heap'), descriptors: await client.call('descriptors') });
  }
  await devices.call('endChaos');
  await sleep(20_000);
  const truth = await devices.call('truth');
  const heard = await client.call('heard');
  const right = truth.flatMap((values, i) =>
    Object.entries(values).map(([address, value]) => heard[i]?.[address] === value),
  );
  const heaps = samples.map(({ heap }) => heap);
  const descriptors = [...new Set(samples.map((sample) => sample.descriptors))];
  return [
    {
      work: `Soak of ${SITE} receivers: heap at each minute, in MB`,
      ours: heaps.map((heap) => (heap / 1e6).toFixed(1)).join(' '),
      target: 'within 5 %',
      met: percentile(heaps.slice(-3), 50) <= percentile(heaps.slice(1, 4), 50) * 1.05,
    },
    { work: '… file descriptors', ours: descriptors.join(', '), target: 'constant', met: descriptors.length === 1 },
    {
      work: '… values right 20 s after the last fault',
      ours: `${right.filter(Boolean).length} of ${right.length}`,
      target: 'all',
      met: right.every(Boolean),
    },
  ];
}
