import { EventEmitter, once } from 'node:events';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type FlowNode, launchNodeRed, NODE_RED_READY } from '../launch/node-red';
import { freePort } from '../launch/process';
import { type Bench, NOWHERE } from './bench';
import { clock, compare, duration, megabytes, race, type Row, timeUntil } from './measure';

interface Heard<M = Record<string, unknown>> {
  from: string;
  at: number;
  message: M;
}

interface NodeRed {
  /** Emits what each probe node hears, under its id. */
  probes: EventEmitter;
  ready: Promise<void>;
  memory(): Promise<string>;
  redeploy(): Promise<unknown>;
}

function node(id: string, type: string, fields: object, to?: string): FlowNode {
  return { id, type, z: 'tab', x: 0, y: 0, ...fields, wires: to ? [[to]] : [] };
}

async function start(bench: Bench, nodes: FlowNode[]): Promise<NodeRed> {
  const [home, port] = [resolve('.'), await freePort()];
  const flows = [{ id: 'tab', type: 'tab' }, ...nodes];
  const settings = { nodesDir: [home, resolve('launch/probe')], sscDiscoverVia: NOWHERE };
  const program = bench.keep(
    launchNodeRed({ home, userDir: bench.folder(), port, flows, settings, nodeFlags: ['--expose-gc'] }),
  );
  const probes = new EventEmitter();
  program.child.on('message', (heard: Heard) => probes.emit(heard.from, heard));
  return {
    probes,
    ready: program.printed(NODE_RED_READY),
    async memory() {
      program.child.send({ ask: 'memory' });
      const [{ message }] = (await once(probes, 'memory')) as [Heard<NodeJS.MemoryUsage>];
      return `${megabytes(message.heapUsed)} heap, ${megabytes(message.rss)} resident`;
    },
    redeploy: () =>
      fetch(`http://127.0.0.1:${port}/flows`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(flows),
      }),
  };
}

export async function latency(bench: Bench): Promise<Row[]> {
  const { devices, places } = await bench.receivers(2);
  const local = String(await freePort());
  const subscribe =
    '{"osc":{"state":{"subscribe":[{"#":{"lifetime":2000,"count":1000000},"rx1":{"mute_state":null}}]}}}';
  const { probes, ready } = await start(bench, [
    { id: 'rx', type: 'ssc-device', ...places[0] },
    node('subscribe', 'ssc-subscribe', { device: 'rx', address: '/rx1/mute_state' }, 'ours'),
    node('in', 'udp in', { port: local, ipv: 'udp4', multicast: 'false', datatype: 'utf8' }, 'json'),
    node('json', 'json', { property: 'payload' }, 'change'),
    node(
      'change',
      'change',
      { rules: [{ t: 'set', p: 'payload', pt: 'msg', to: 'payload.rx1.mute_state', tot: 'msg' }] },
      'core',
    ),
    node(
      'ask',
      'inject',
      { once: true, onceDelay: 1, props: [{ p: 'payload' }], payload: subscribe, payloadType: 'str' },
      'out',
    ),
    node('out', 'udp out', {
      addr: '127.0.0.1',
      port: places[1]?.port,
      outport: local,
      ipv: 'udp4',
      multicast: 'false',
    }),
    node('ours', 'probe', {}),
    node('core', 'probe', {}),
  ]);
  await ready;
  await sleep(3000);
  const timed = (probe: string, index: number) => async (): Promise<number> => {
    await sleep(8);
    const arrival = once(probes, probe, { signal: AbortSignal.timeout(10_000) }) as Promise<[Heard]>;
    const changedAt = await devices.call('pressMute', index);
    return (await arrival)[0].at - changedAt;
  };
  const [ours = [], core = []] = await race(2000, [timed('ours', 0), timed('core', 1)]);
  return [
    compare("A device's change reaches the next node, median", ours, core, 1),
    compare('… 99th percentile', ours, core, undefined, 99),
  ];
}

export async function campus(bench: Bench): Promise<Row[]> {
  const { devices, places } = await bench.receivers(500);
  let launchedAt = clock();
  const empty = await start(bench, []);
  await empty.ready;
  const bare = { start: clock() - launchedAt, memory: await empty.memory() };

  launchedAt = clock();
  const red = await start(bench, [
    ...places.map((place, i) => ({ id: `rx${i}`, type: 'ssc-device', ...place })),
    node('trigger', 'ssc-trigger', { allDevices: true, events: ['state'] }, 'states'),
    node('states', 'probe', {}),
  ]);
  const known = new Map<string, boolean>();
  red.probes.on(
    'states',
    ({
      message: { payload },
    }: Heard<{ payload: { serial: string; channel?: number; battery: number | null; muted: boolean } }>) => {
      const key = `${payload.serial} ${payload.channel}`;
      if (payload.channel && payload.battery !== null) known.set(key, payload.muted);
      else known.delete(key);
    },
  );
  const allKnown = (): boolean => known.size === places.length * 4;
  const startUp = await timeUntil(allKnown, launchedAt);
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
    {
      work: 'Node-RED with 500 devices and one trigger: launch until all 2,000 states',
      ours: duration(startUp),
      baseline: `${duration(bare.start)} when empty`,
    },
    { work: '… memory', ours: memory, baseline: bare.memory },
    { work: '… full redeploy, until all states', ours: duration(redeploy) },
    {
      work: '… all reboot at once: return until all states are right',
      ours: duration(recovery),
      target: '≤ 5 s',
      met: recovery <= 5000,
    },
  ];
}
