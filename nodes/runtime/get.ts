import type { NodeAPI } from 'node-red';
import { isPattern, isTree, type SscDevice, sscError, type SscError, type Value } from '../../src';
import { aboutValue, addressReader, statusText } from './address';
import { callOnDevices } from './address-call';
import { flag } from './fields';
import { registerNode } from './node';
import type { Venues } from './venues';

export function registerGet(RED: NodeAPI, venues: Venues): void {
  registerNode(RED, venues, 'ssc-get', (self) => {
    const addressOf = addressReader(self.fields);
    const sendsUnknown = flag(self.fields, 'unknown');
    const devices = self.useDevices();

    return (message) => {
      const address = addressOf(message);
      return callOnDevices(self, devices, message, address, async (target, only) => {
        const { device, overrides } = target;
        const value = await device.read(address, { ...overrides, only });
        const payload = sendsUnknown ? value : withoutUnknown(address, value);
        if (payload === null && !sendsUnknown) {
          throw device.explain(await whyNoValue(device, address), address);
        }
        self.status.value(() => statusText(device, address, payload));
        return { payload, ssc: aboutValue(target.summary(), address, payload) };
      });
    };
  });
}

/** A Switch node takes `null < 20` as true, and would raise a false battery alarm. */
function withoutUnknown(address: string, value: Value): Value {
  if (!isPattern(address) || !isTree(value)) {
    return value;
  }
  const known = Object.entries(value).filter(([, each]) => each !== null);
  return known.length > 0 ? Object.fromEntries(known) : null;
}

async function whyNoValue(device: SscDevice, address: string): Promise<SscError> {
  const orGetNull = 'or tick "unknown" in the node to get null.';
  if (await hasTransmitterFor(device, address)) {
    return sscError(424, 'This transmitter has no such value, or none yet.', `Choose another address, ${orGetNull}`);
  }
  return sscError(424, 'There is no value now.', `Switch the transmitter on, ${orGetNull}`);
}

/** For a pattern, any of its channels will do. */
async function hasTransmitterFor(device: SscDevice, address: string): Promise<boolean> {
  const catalog = device.identity?.catalog;
  const link = catalog?.linkOf(address);
  if (!catalog || !link) {
    return false;
  }
  const value = await device.read(link).catch(() => null);
  const links = isTree(value) ? Object.values(value) : [value];
  return links.some((each) => catalog.isLinked(each));
}
