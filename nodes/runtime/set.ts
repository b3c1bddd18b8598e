import type { Node, NodeAPI } from 'node-red';
import { invalid, isBlank, messageOf, quote, type Target, toWire, type Value } from '../../src';
import { addressSource, onEach, origin, statusText } from './address';
import { type Fields, flag } from './fields';
import { type Message, registerNode } from './node';
import type { Venues } from './venues';

const EVALUATED = ['msg', 'flow', 'global', 'env', 'jsonata', 'json'];

function valueSource(RED: NodeAPI, node: Node, fields: Fields): (message: Message) => unknown {
  const type = isBlank(fields.valueType) ? 'msg' : fields.valueType;
  const { value } = fields;
  // Node-RED would make 0 of a blank number and false of a misspelt boolean. Left as text, they are refused instead.
  if (type === 'num') {
    return () => (typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value) ? Number(value) : value);
  }
  if (type === 'bool') {
    return () => (value === 'true' ? true : value === 'false' ? false : value);
  }
  if (type === 'str' || type === 'option') {
    return () => value;
  }
  if (typeof type !== 'string' || !EVALUATED.includes(type)) {
    throw invalid(`${quote(type)} is not a kind of value.`, 'Open the node and choose one.');
  }
  if (type === 'msg' && (isBlank(value) || value === 'payload')) {
    return ({ payload }) => payload;
  }
  return (message) =>
    new Promise((resolve, reject) => {
      RED.util.evaluateNodeProperty(value as string, type, node, message, (error, result) =>
        error ? reject(error) : resolve(result),
      );
    }).catch((error: unknown) => {
      const reason = (error as { message?: unknown } | null)?.message ?? error;
      throw invalid(`The value cannot be worked out: ${messageOf(reason)}.`, "Check the node's value field.");
    });
}

export function registerSet(RED: NodeAPI, venues: Venues): void {
  registerNode(RED, venues, 'ssc-set', (self) => {
    const addressOf = addressSource(self.fields);
    const valueOf = valueSource(RED, self.node, self.fields);
    const allowDisruptive = flag(self.fields, 'allowDisruptive');
    const source = self.source();
    // An expression or a context store may take its time, and a later message must not overtake it.
    let turn: Promise<unknown> = Promise.resolve();
    return async (message) => {
      const address = addressOf(message);
      const evaluated = turn.then(() => valueOf(message));
      turn = evaluated.catch(() => {});
      const input = await evaluated;
      const typed = Buffer.isBuffer(input) ? input.toString() : input;
      return onEach(self, source, message, address, async (chosen, only) => {
        const { member, errand } = chosen;
        const { value, adapted } = await member.device.write(address, withinBays(chosen, address, typed), {
          ...errand,
          only,
          allowDisruptive,
        });
        self.status.value(() => statusText(member, address, value));
        return { payload: value, ssc: { ...origin(member, address, value), adapted } };
      });
    };
  });
}

/** A scope that names bays leaves the others alone. */
function withinBays(
  { member: { catalog }, wholeDevice: whole, positions }: Target,
  address: string,
  input: unknown,
): unknown {
  const entry = catalog?.specs.get(address);
  if (whole || !catalog || entry?.list !== 'bays') {
    return input;
  }
  return (toWire(input as Value, entry, catalog.bays) as Value[]).map((item, i) =>
    positions.includes(i + 1) ? item : null,
  );
}
