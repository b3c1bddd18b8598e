import type { NodeAPI } from 'node-red';
import { isPattern, isTree, SscError, type Value } from '../../src';
import { addressSource, origin, statusText } from './address';
import { flag } from './fields';
import { registerNode } from './shell';
import type { Site } from './site';

/** A Switch node takes `null < 20` as true, and would raise a false battery alarm. */
function withoutUnknown(address: string, value: Value): Value {
  if (!isPattern(address) || !isTree(value)) return value;
  const known = Object.entries(value).filter(([, each]) => each !== null);
  return known.length > 0 ? Object.fromEntries(known) : null;
}

export function registerGet(RED: NodeAPI, site: Site): void {
  registerNode(RED, site, 'ssc-get', (shell) => {
    const addressOf = addressSource(shell.fields);
    const unknown = flag(shell.fields, 'unknown');
    const { device } = shell.unit();
    return async (message) => {
      const address = addressOf(message);
      const value = await device.get(address);
      const payload = unknown ? value : withoutUnknown(address, value);
      if (payload === null && !unknown) {
        const remedy = 'Switch the transmitter on, or tick "unknown" in the node to get null.';
        throw device.explain(new SscError(424, `There is no value now. ${remedy}`), address);
      }
      shell.status.value(() => statusText(device, address, payload));
      return Object.assign(message, { topic: address, payload, ssc: origin(device, address, payload) });
    };
  });
}
