import type { NodeAPI } from 'node-red';
import { isPattern, isTree, type Member, sscError, type SscError, type Value } from '../../src';
import { addressSource, onEach, origin, statusText } from './address';
import { flag } from './fields';
import { registerNode } from './node';
import type { Venues } from './venues';

/** A Switch node takes `null < 20` as true, and would raise a false battery alarm. */
function withoutUnknown(address: string, value: Value): Value {
  if (!isPattern(address) || !isTree(value)) {
    return value;
  }
  const known = Object.entries(value).filter(([, each]) => each !== null);
  return known.length > 0 ? Object.fromEntries(known) : null;
}

export function registerGet(RED: NodeAPI, venues: Venues): void {
  registerNode(RED, venues, 'ssc-get', (self) => {
    const addressOf = addressSource(self.fields);
    const unknown = flag(self.fields, 'unknown');
    const source = self.source();

    return async (message) => {
      const address = addressOf(message);
      return onEach(self, source, message, address, async ({ member, errand }, only) => {
        const value = await member.device.read(address, { ...errand, only });
        const payload = unknown ? value : withoutUnknown(address, value);
        if (payload === null && !unknown) {
          throw member.device.explain(await explainNothing(member, address), address);
        }
        self.status.value(() => statusText(member, address, payload));
        return { payload, ssc: origin(member, address, payload) };
      });
    };
  });
}

async function explainNothing({ catalog, device }: Member, address: string): Promise<SscError> {
  const link = catalog?.specs.get(isPattern(address) ? address.replace('*', '1') : address)?.link;
  const links = link && [
    await device.read(isPattern(address) ? link.replace(/(?<=[rt]x)1/, '*') : link).catch(() => null),
  ];
  const linked =
    links &&
    links.flatMap((each) => (isTree(each) ? Object.values(each) : [each])).some((each) => catalog?.isLinked(each));
  const remedy = 'tick "unknown" in the node to get null.';
  return linked
    ? sscError(424, 'This transmitter has no such value, or none yet.', `Choose another address, or ${remedy}`)
    : sscError(424, 'There is no value now.', `Switch the transmitter on, or ${remedy}`);
}
