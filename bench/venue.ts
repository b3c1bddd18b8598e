// What users call: the public venue.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Bench } from './bench';
import { compare, duration, IDLE_MS, race, type Row, SETTLE_MS, share, SITE } from './measure';
import type { CheckCost } from './venue-client';

const CAMPUS = SITE * 10;
const ROUND_TRIP_MS = 300;
const LONGEST_STALL_MS = 200;
const OUTAGE_MS = 15_000;

export async function control(bench: Bench): Promise<Row[]> {
  const { places } = await bench.receivers(SITE);
  const client = bench.venueClient();
  await client.call('open', places);
  await client.call('watchUntilKnown');
  const [ours = [], bare = []] = await client.call('raceMute', 60);
  return [compare(`Mute ${SITE} watched receivers, until the result`, ours, bare, 2.5)];
}

export async function check(bench: Bench): Promise<Row[]> {
  const site = await costOfCheck(bench, SITE, { isWatched: false });
  const campus = await costOfCheck(bench, CAMPUS, { isWatched: false });
  const watched = await costOfCheck(bench, CAMPUS, { isWatched: true });
  const rowsFor = ({ wrong, stall }: CheckCost): Row[] => [
    { work: '… falsely offline or unknown', ours: String(wrong), target: 'none', met: wrong === 0 },
    {
      work: '… longest stall',
      ours: duration(stall),
      target: `≤ ${LONGEST_STALL_MS} ms`,
      met: stall <= LONGEST_STALL_MS,
    },
  ];
  return [
    { work: `A check of ${SITE} receivers`, ours: duration(site.time) },
    { work: `A check of ${CAMPUS} receivers`, ours: duration(campus.time) },
    compare(`… for each device, against ${SITE}`, [campus.time / CAMPUS], [site.time / SITE], 1.3),
    ...rowsFor(campus),
    { work: `A check of ${CAMPUS} watched receivers`, ours: duration(watched.time) },
    ...rowsFor(watched),
  ];
}

async function costOfCheck(bench: Bench, count: number, { isWatched }: { isWatched: boolean }): Promise<CheckCost> {
  const { places } = await bench.receivers(count);
  const client = bench.venueClient();
  await client.call('open', places);
  if (isWatched) {
    await client.call('watchUntilKnown');
  }
  const cost = await client.call('check');
  await bench.clear();
  return cost;
}

export async function watch(bench: Bench): Promise<Row[]> {
  const { devices, places } = await bench.receivers(CAMPUS);
  const client = bench.venueClient();
  await client.call('open', places);
  const time = await client.call('watchUntilKnown');
  await sleep(SETTLE_MS);
  const cpu = await client.call('idle', IDLE_MS);
  await client.call('stall', OUTAGE_MS);
  await sleep(SETTLE_MS);
  const offline = await client.call('countOffline');
  await devices.call('rebootAll', OUTAGE_MS);
  const recovery = await client.call('untilKnown');
  const afterOutage = (await client.call('countOffline')) - offline;
  return [
    { work: `A watch on ${CAMPUS} receivers: all states known`, ours: duration(time) },
    { work: '… share of a core when idle', ours: share(cpu) },
    { work: '… false offline events, also after a stall', ours: String(offline), target: 'none', met: offline === 0 },
    {
      work: '… offline events of a true outage',
      ours: String(afterOutage),
      target: 'one each',
      met: afterOutage === CAMPUS,
    },
    { work: '… all states known after it', ours: duration(recovery) },
  ];
}

export async function idle(bench: Bench): Promise<Row[]> {
  const shareOf = async (way: 'subscribe' | 'watchUntilKnown' | 'askBare'): Promise<number> => {
    const { places } = await bench.receivers(SITE);
    const client = bench.venueClient();
    await (way === 'askBare' ? client.call(way, places) : client.call('open', places).then(() => client.call(way)));
    await sleep(SETTLE_MS);
    const cpu = await client.call('idle', 2 * IDLE_MS);
    await bench.clear();
    return cpu;
  };
  const bare = await shareOf('askBare');
  const subscribed = await shareOf('subscribe');
  const watched = await shareOf('watchUntilKnown');
  const rowFor = (work: string, cpu: number): Row => ({
    work,
    ours: `${share(cpu)} (${(cpu / bare).toFixed(2)}×)`,
    baseline: share(bare),
  });
  return [
    { ...rowFor(`${SITE} receivers, subscribed and idle`, subscribed), target: '≤ 3.0×', met: subscribed <= 3 * bare },
    rowFor('… with all their values watched', watched),
  ];
}

export async function slow(bench: Bench): Promise<Row[]> {
  const rows: Row[] = [];
  for (const isWatched of [true, false]) {
    const { devices, places } = await bench.receivers(1);
    await devices.call('delay', ROUND_TRIP_MS / 2);
    const client = bench.venueClient();
    await client.call('open', places, { isWatched });
    const times = await client.call('muteNowAndThen', 60);
    await bench.clear();
    const work = `A mute at a round trip of ${ROUND_TRIP_MS} ms, ${isWatched ? 'with' : 'without'} a trigger running`;
    rows.push(
      compare(work, times, [ROUND_TRIP_MS], 1.2),
      compare('… 95th percentile', times, [ROUND_TRIP_MS], 1.2, 95),
    );
  }
  return rows;
}

export async function rooms(bench: Bench): Promise<Row[]> {
  const { places } = await bench.receivers(CAMPUS + 50);
  const large = bench.venueClient();
  const small = bench.venueClient();
  await large.call('open', places.slice(50));
  await small.call('open', places.slice(0, 50));
  const [ours = [], baseline = []] = await race(300, [() => large.call('muteRoom'), () => small.call('muteRoom')]);
  return [compare('Mute a room of two receivers in a venue of 5,000, against one of 50', ours, baseline, 1.5)];
}

export async function traffic(bench: Bench): Promise<Row[]> {
  const { devices, places } = await bench.receivers(1);
  await bench.venueClient().call('open', places, { isWatched: true });
  await sleep(5000);
  const { datagrams, bytes } = await devices.call('requests', 60_000);
  return [
    {
      work: 'Requests to one idle four-channel receiver with a trigger',
      ours: `${(datagrams / 60).toFixed(1)} datagrams, ${Math.round(bytes / 60)} bytes a second`,
    },
  ];
}
