import { EventEmitter, once } from 'node:events';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type FlowNode, launchNodeRed, NODE_RED_READY } from '../launch/node-red';
import { freePort } from '../launch/process';
import type { Bench } from './bench';
import { compare, megabytes, NOWHERE, race, type Row } from './measure';

export interface Heard<M = Record<string, unknown>> {
  from: string;
  at: number;
  message: M;
}

interface NodeRed {
  /** Emits what each probe node hears, under its id. */
  probes: EventEmitter;
  ready: Promise<void>;
  url: string;
  stop(): unknown;
  memory(): Promise<string>;
  redeploy(): Promise<unknown>;
}

export function node(id: string, type: string, fields: object, to?: string): FlowNode {
  return { id, type, z: 'tab', x: 0, y: 0, ...fields, wires: to ? [[to]] : [] };
}

export async function start(bench: Bench, nodes: FlowNode[]): Promise<NodeRed> {
  const home = resolve('.');
  const port = await freePort();
  const flows = [{ id: 'tab', type: 'tab' }, ...nodes];
  const settings = { nodesDir: [home, resolve('launch/probe')], sscDiscoverVia: NOWHERE };
  const program = bench.keep(
    launchNodeRed({ home, userDir: bench.folder(), port, flows, settings, nodeFlags: ['--expose-gc'] }),
  );
  const probes = new EventEmitter();
  program.child.on('message', (heard: Heard) => probes.emit(heard.from, heard));
  return {
    probes,
    url: `http://127.0.0.1:${port}`,
    stop: () => program.stop(),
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
    compare("A device's change reaches the next node, median", ours, core, 0.9),
    compare('… 99th percentile', ours, core, undefined, 99),
  ];
}
