import { setTimeout as sleep } from 'node:timers/promises';
import type { Bench } from './bench';
import { compare, duration, megabytes, percentile, type Row } from './measure';

const SITE = 500;
// Two whole rounds of renewals.
const IDLE_MS = 30_000;
const SOAK_MINUTES = 10;

export async function mute(bench: Bench): Promise<Row[]> {
  const { places } = await bench.receivers(SITE);
  const [plain = [], pinned = [], bare = []] = await bench.client().call('mute', places, 100);
  return [
    compare(`Mute ${SITE} four-channel receivers`, plain, bare, 1.5),
    compare('… each proving its serial first (two exchanges)', pinned, bare),
  ];
}

export async function scale(bench: Bench): Promise<Row[]> {
  const rows: Row[] = [];
  let smaller: number[] | undefined;
  for (const count of [SITE / 10, SITE, SITE * 10]) {
    const { places } = await bench.receivers(count);
    const client = bench.client();
    const before = await client.call('usage');
    const time = await client.call('subscribe', places);
    await sleep(IDLE_MS / 2 + 5000);
    const cpu = await client.call('idle', IDLE_MS);
    const heap = (await client.call('usage')).heap - before.heap;
    await bench.clear();
    const figures = [time, heap, cpu];
    const growth = smaller && figures.map((figure, i) => figure / (smaller?.[i] ?? NaN));
    rows.push({
      work: `${count} receivers: all values known, heap, idle CPU`,
      ours: `${duration(time)}, ${megabytes(heap)}, ${(cpu * 100).toFixed(1)} %`,
      ...(growth && {
        baseline: `${growth.map((factor) => `${factor.toFixed(1)}×`).join(', ')} those of ${count / 10}`,
        target: '≤ 10×',
        met: growth.every((factor) => factor <= 10),
      }),
    });
    if (count === SITE) {
      rows.push({
        work: '… heap for each',
        ours: `${(heap / count / 1000).toFixed(1)} KB`,
        target: '≤ 50 KB',
        met: heap / count <= 50_000,
      });
      rows.push({
        work: '… share of a core when idle',
        ours: `${(cpu * 100).toFixed(1)} %`,
        target: '≤ 7 %',
        met: cpu <= 0.07,
      });
    }
    smaller = figures;
  }
  return rows;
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
  const [truth, heard] = [await devices.call('truth'), await client.call('heard')];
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
