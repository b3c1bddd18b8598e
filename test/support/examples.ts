import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';

export const examplesFolder = () => join(inject('paths').installed, 'node_modules/homebridge-sennheiser-ssc/examples');

/** A flow as it is stored, but for the ports, and with a probe under its own name in place of each debug node. */
function load(file, ports) {
  const nodes = JSON.parse(readFileSync(file, 'utf8'));
  const probes = new Map(nodes.filter(({ type }) => type === 'debug').map(({ id, name }) => [id, name]));
  return nodes.map((node) => ({
    ...node,
    ...(probes.has(node.id) && { id: node.name, type: 'probe' }),
    ...(node.wires && { wires: node.wires.map((to) => to.map((id) => probes.get(id) ?? id)) }),
    ...(node.port && { port: ports[node.name] }),
    ...(node.devices && {
      devices: node.devices.filter(({ name }) => ports[name]).map((each) => ({ ...each, port: ports[each.name] })),
    }),
  }));
}

export const example = (name, ports) => load(join(examplesFolder(), `${name}.json`), ports);
export const released = (name, ports, release = 1) =>
  load(`test/fixtures/release-${release}/flows/${name}.json`, ports);
