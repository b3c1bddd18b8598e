import { setTimeout as sleep } from 'node:timers/promises';
import type { FlowNode } from '../launch/node-red';
import type { Bench } from './bench';
import type { Place } from './devices';
import { clock, compare, duration, race, type Row, timeUntil } from './measure';
import { type Heard, node, start } from './node-red';

type Microphone = Heard<{ payload: { serial: string; channel?: number; battery: number | null; muted: boolean } }>;

export function venueNode(places: Place[]): FlowNode {
  return { id: 'venue', type: 'ssc-venue', devices: places.map((place, i) => ({ ...place, room: `Room ${i >> 1}` })) };
}

export async function campus(bench: Bench): Promise<Row[]> {
  const { devices, places } = await bench.receivers(500);
  const known = new Map<string, boolean>();
  const allKnown = (): boolean => known.size === places.length * 4;
  const launch = async (config: FlowNode[], scope: object): ReturnType<typeof start> => {
    known.clear();
    const red = await start(bench, [
      ...config,
      node('trigger', 'ssc-trigger', { ...scope, events: ['state'] }, 'states'),
      node('states', 'probe', {}),
    ]);
    red.probes.on('states', ({ message: { payload } }: Microphone) => {
      const key = `${payload.serial} ${payload.channel}`;
      if (payload.channel && payload.battery !== null) {
        known.set(key, payload.muted);
      } else {
        known.delete(key);
      }
    });
    await timeUntil(allKnown);
    return red;
  };
  const asVenue = (): ReturnType<typeof start> => launch([venueNode(places)], { venue: 'venue' });
  const asNodes = (): ReturnType<typeof start> =>
    launch(
      places.map((place, i) => ({ id: `rx${i}`, type: 'ssc-device', ...place })),
      { allDevices: true },
    );
  const timed = (how: typeof asVenue) => async (): Promise<number> => {
    const launchedAt = clock();
    const red = await how();
    const time = clock() - launchedAt;
    await red.stop();
    return time;
  };
  const [ours = [], nodes = []] = await race(5, [timed(asVenue), timed(asNodes)]);

  const red = await asVenue();
  await sleep(5000);
  const memory = await red.memory();
  known.clear();
  const deployedAt = clock();
  await red.redeploy();
  const redeploy = await timeUntil(allKnown, deployedAt);
  await sleep(5000);
  const backAt = await devices.call('rebootAll', 15_000);
  const recovery = await timeUntil(() => allKnown() && places.every(({ serial }) => known.get(`${serial} 1`)), backAt);
  return [
    compare('Node-RED with a venue of 500: launch until all 2,000 states, against 500 device nodes', ours, nodes, 1),
    { work: '… memory', ours: memory },
    { work: '… full redeploy, until all states', ours: duration(redeploy) },
    {
      work: '… all reboot at once: return until all states are right',
      ours: duration(recovery),
      target: '≤ 5 s',
      met: recovery <= 5000,
    },
  ];
}
