import { existsSync, readFileSync } from 'node:fs';
import type { FlowNode } from '../launch/node-red';
import type { DemoDevice } from './venue';

const TAB = 'demo';

function read(file: string): FlowNode[] {
  return JSON.parse(readFileSync(file, 'utf8')) as FlowNode[];
}

function node(id: string, type: string, [x, y]: [number, number], fields: object, to?: string): FlowNode {
  return { id, type, z: TAB, name: '', x, y, ...fields, wires: type === 'debug' ? [] : [to ? [to] : []] };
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

function firstFlows(board: string, devices: DemoDevice[]): FlowNode[] {
  const device = 'demo-Hall';
  return [
    { id: TAB, type: 'tab', label: 'Demo venue' },
    ...devices.map((each) => ({ id: `demo-${each.name}`, type: 'ssc-device', ...each })),
    node('events', 'ssc-trigger', [170, 60], { allDevices: true, events: [] }, 'events-out'),
    debug('events-out', 'Event', 60),
    node('mutes', 'ssc-subscribe', [190, 140], { device, address: '/rx*/mute_state' }, 'mutes-out'),
    debug('mutes-out', 'Mute state', 140),
    inject('mute', 'Mute', 220, 'true', 'set-mute'),
    inject('unmute', 'Unmute', 260, 'false', 'set-mute'),
    node('set-mute', 'ssc-set', [410, 240], { device, address: '/rx1/mute_state', value: 'payload', valueType: 'msg' }),
    inject('ask', 'Batteries', 340, 'true', 'get-battery'),
    node('get-battery', 'ssc-get', [410, 340], { device, address: '/mates/tx*/bat_gauge' }, 'battery-out'),
    debug('battery-out', 'Levels', 340),
    inject('toggle', 'Everything', 420, 'true', 'toggle-all'),
    node('toggle-all', 'ssc-control', [410, 420], { allDevices: true, action: 'toggle' }),
    node('catch', 'catch', [130, 500], { scope: null }, 'catch-out'),
    debug('catch-out', 'Failure', 500, 'error.message'),
    ...read(board).filter(({ type }) => type !== 'ssc-device'),
  ];
}

/** The flows as the user left them, or the first ones; either way with the ports of this run. */
export function demoFlows(saved: string, board: string, devices: DemoDevice[]): FlowNode[] {
  return (existsSync(saved) ? read(saved) : firstFlows(board, devices)).map((each) => {
    const device = devices.find(({ name, host }) => each.id === `demo-${name}` && each.host === host);
    return device ? { ...each, port: device.port } : each;
  });
}
