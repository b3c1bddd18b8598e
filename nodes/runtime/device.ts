import type { Node, NodeAPI } from 'node-red';
import type { Fields } from './fields';
import type { Site } from './site';

export function registerDevice(RED: NodeAPI, site: Site): void {
  RED.nodes.registerType('ssc-device', function (this: Node, fields: Fields) {
    RED.nodes.createNode(this, fields);
    const error = site.add(this, fields);
    if (error) this.error(error.message);
    this.on('close', (done: () => void) => void site.remove(this.id).finally(done));
  });
}
