import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';

export const examplesFolder = () => join(inject('paths').installed, 'node_modules/homebridge-sennheiser-ssc/examples');

/** An example as shipped, but for the ports, and with a probe under its own name in place of each debug node. */
export function example(name, ports) {
  const nodes = JSON.parse(readFileSync(join(examplesFolder(), `${name}.json`), 'utf8'));
  const probes = new Map(nodes.filter(({ type }) => type === 'debug').map(({ id, name }) => [id, name]));
  return nodes.map((node) => ({
    ...node,
    ...(probes.has(node.id) && { id: node.name, type: 'probe' }),
    ...(node.wires && { wires: node.wires.map((to) => to.map((id) => probes.get(id) ?? id)) }),
    ...(node.port && { port: ports[node.name] }),
  }));
}
