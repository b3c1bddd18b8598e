import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FlowNode } from '../launch/node-red';
import { DEMO_PASSWORD, type DemoDevice } from './venue';

const TAB = 'demo';
const VENUE = 'demo-venue';

function read(file: string): FlowNode[] {
  return JSON.parse(readFileSync(file, 'utf8')) as FlowNode[];
}

function node(id: string, type: string, [x, y]: [number, number], fields: object, to?: string): FlowNode {
  return {
    id,
    type,
    z: TAB,
    name: '',
    x,
    y,
    ...fields,
    wires: type === 'debug' || type === 'ssc-board' ? [] : [to ? [to] : []],
  };
}

function inject(id: string, name: string, y: number, payload: string, to: string): FlowNode {
  return node(
    id,
    'inject',
    [130, y],
    { name, props: [{ p: 'payload' }], repeat: '', crontab: '', once: false, payload, payloadType: 'bool' },
    to,
  );
}

function debug(id: string, name: string, y: number, complete = 'payload'): FlowNode {
  return node(id, 'debug', [700, y], { name, active: true, tosidebar: true, complete, targetType: 'msg' });
}

function firstFlows(devices: DemoDevice[]): FlowNode[] {
  const device = 'demo-Hall';
  return [
    { id: TAB, type: 'tab', label: 'Demo venue' },
    { id: VENUE, type: 'ssc-venue', name: 'Demo venue', devices },
    { id: device, type: 'ssc-device', ...devices.find(({ name }) => name === 'Hall') },
    node('events', 'ssc-trigger', [170, 60], { venue: VENUE, events: [] }, 'events-out'),
    debug('events-out', 'Event', 60),
    node('mutes', 'ssc-subscribe', [190, 140], { device, address: '/rx*/mute_state' }, 'mutes-out'),
    debug('mutes-out', 'Mute state', 140),
    inject('mute', 'Mute', 220, 'true', 'set-mute'),
    inject('unmute', 'Unmute', 260, 'false', 'set-mute'),
    node('set-mute', 'ssc-set', [410, 240], { device, address: '/rx1/mute_state', value: 'payload', valueType: 'msg' }),
    inject('ask', 'Batteries', 340, 'true', 'get-battery'),
    node('get-battery', 'ssc-get', [410, 340], { device, address: '/mates/tx*/bat_gauge' }, 'battery-out'),
    debug('battery-out', 'Levels', 340),
    inject('toggle', 'Toggle the hall', 420, 'true', 'toggle-all'),
    node('toggle-all', 'ssc-control', [410, 420], { venue: VENUE, room: 'Hall', action: 'toggle' }),
    node('catch', 'catch', [130, 500], { scope: null }, 'catch-out'),
    debug('catch-out', 'Failure', 500, 'error.message'),
    inject('morning', 'Check', 580, 'true', 'check'),
    node('check', 'ssc-check', [410, 580], { venue: VENUE }, 'check-out'),
    debug('check-out', 'Report', 580, 'payload.text'),
    node('board', 'ssc-board', [170, 660], { venue: VENUE, path: '/mics', control: true }),
  ];
}

/** The flows as the user left them, or the first ones; either way with the ports of this run. */
export function demoFlows(saved: string, devices: DemoDevice[]): FlowNode[] {
  const withPort = <T extends { host?: unknown }>(entry: T, name: unknown): T => {
    const device = devices.find((each) => each.name === name && each.host === entry.host);
    return device ? { ...entry, port: device.port } : entry;
  };
  return (existsSync(saved) ? read(saved) : firstFlows(devices)).map((each) =>
    each.id === VENUE
      ? { ...each, devices: (each.devices as DemoDevice[]).map((entry) => withPort(entry, entry.name)) }
      : withPort<FlowNode & { host?: unknown }>(each, /^demo-(.*)/.exec(each.id)?.[1]),
  );
}

/** Gives the venue its credential, unless the user has stored some. */
export function storeDemoPassword(userDir: string): void {
  const file = join(userDir, 'flows_cred.json');
  if (!existsSync(file)) {
    mkdirSync(userDir, { recursive: true });
    writeFileSync(file, JSON.stringify({ [VENUE]: { password: DEMO_PASSWORD } }));
  }
}

/** Node-RED starts no flow while one has a node that it lacks, so saved flows with dashboard nodes need that package. */
export function needsDashboard(flows: FlowNode[]): boolean {
  return flows.some(({ type }) => type.startsWith('ui-'));
}
