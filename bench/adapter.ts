import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Bench } from './bench';
import { compare, duration, percentile, race, type Row } from './measure';

const SITE = 500;
// Two whole rounds of renewals.
const IDLE_MS = 30_000;
const ROUND_TRIP_MS = 300;
const SOAK_MINUTES = 10;

export async function mute(bench: Bench): Promise<Row[]> {
  const { places } = await bench.receivers(SITE);
  const [ours = [], bare = []] = await bench.client().call('mute', places, 100);
  return [compare(`Mute ${SITE} four-channel receivers`, ours, bare, 1.5)];
}

export async function slow(bench: Bench): Promise<Row[]> {
  const { devices, places } = await bench.receivers(1);
  await devices.call('delay', ROUND_TRIP_MS / 2);
  const times = await bench.client().call('muteWatched', places, 60);
  return [
    compare(`A mute at a round trip of ${ROUND_TRIP_MS} ms, with a trigger running`, times, [ROUND_TRIP_MS], 1.2),
    compare('… 95th percentile', times, [ROUND_TRIP_MS], undefined, 95),
  ];
}

export async function scale(bench: Bench): Promise<Row[]> {
  const costs = [];
  for (const count of [SITE, SITE * 10]) {
    const { places } = await bench.receivers(count);
    const client = bench.client();
    const before = await client.call('usage');
    const time = await client.call('subscribe', places);
    await sleep(IDLE_MS / 2 + 5000);
    const cpu = await client.call('idle', IDLE_MS);
    costs.push({ count, time, cpu, heap: ((await client.call('usage')).heap - before.heap) / count });
    await bench.clear();
  }
  const [site] = costs;
  return costs.flatMap(({ count, time, cpu, heap }): Row[] => {
    const [maxHeap, maxCpu] = count === SITE || !site ? [20_000, 0.042] : [site.heap * 1.25, site.cpu * 12.5];
    const kilobytes = (bytes: number): string => `${(bytes / 1000).toFixed(1)} KB`;
    const share = (part: number): string => `${(part * 100).toFixed(1)} %`;
    return [
      { work: `${count} receivers: all values known`, ours: duration(time) },
      { work: '… heap for each', ours: kilobytes(heap), target: `≤ ${kilobytes(maxHeap)}`, met: heap <= maxHeap },
      { work: '… share of a core when idle', ours: share(cpu), target: `≤ ${share(maxCpu)}`, met: cpu <= maxCpu },
    ];
  });
}

export async function rooms(bench: Bench): Promise<Row[]> {
  const { places } = await bench.receivers(SITE * 10 + 50);
  const large = bench.client();
  const small = bench.client();
  await large.call('open', places.slice(50));
  await small.call('open', places.slice(0, 50));
  const [ours = [], baseline = []] = await race(300, [() => large.call('muteRoom'), () => small.call('muteRoom')]);
  return [compare('Mute a room of two receivers in a venue of 5,000, against one of 50', ours, baseline, 1.5)];
}

export async function scan(bench: Bench): Promise<Row[]> {
  const time = await bench.client().call('scan');
  return [{ work: 'Scan 1,024 addresses', ours: duration(time), target: '≤ 10 s', met: time <= 10_000 }];
}

export async function traffic(bench: Bench): Promise<Row[]> {
  const { devices, places } = await bench.receivers(1);
  await bench.client().call('open', places, true);
  await sleep(5000);
  const { datagrams, bytes } = await devices.call('requests', 60_000);
  return [
    {
      work: 'Requests to one idle four-channel receiver with a trigger',
      ours: `${(datagrams / 60).toFixed(1)} datagrams, ${Math.round(bytes / 60)} bytes a second`,
    },
  ];
}

export async function faults(): Promise<Row[]> {
  const env = { ...process.env, NO_COLOR: '1', FAULTS: process.env.FAULTS ?? '1000000' };
  const output = await new Promise<string>((resolve) =>
    execFile('npx', ['vitest', 'run', '--project', 'unit', 'test/device/faults'], { env }, (_, out) => resolve(out)),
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
    samples.push(await client.call('usage'));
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
