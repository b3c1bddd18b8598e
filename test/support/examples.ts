import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { inject } from 'vitest';

const examplesFolder = () => join(inject('paths').installed, 'node_modules/homebridge-sennheiser-ssc/examples');

/** A flow as it is stored, but for the ports, and unless told not to with a probe of its name for each debug node. */
function load(file, ports, { probes: hasProbes = true } = {}) {
  const nodes = JSON.parse(readFileSync(file, 'utf8'));
  const replaced = hasProbes ? nodes.filter(({ type }) => type === 'debug') : [];
  const probes = new Map(replaced.map(({ id, name }) => [id, name]));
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

export const exampleNames = () => readdirSync(examplesFolder()).map((file) => basename(file, '.json'));
export const storedExample = (name) => JSON.parse(readFileSync(join(examplesFolder(), `${name}.json`), 'utf8'));
export const example = (name, ports, options?) => load(join(examplesFolder(), `${name}.json`), ports, options);
export const released = (name, ports, release = 1) =>
  load(`test/fixtures/release-${release}/flows/${name}.json`, ports);
