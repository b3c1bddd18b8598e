import type { Node, NodeAPI } from 'node-red';
import { invalid, messageOf, quote } from '../../src';
import { addressSource, origin, statusText } from './address';
import { type Fields, flag, isBlank } from './fields';
import { type Message, registerNode } from './shell';
import type { Site } from './site';

const EVALUATED = ['msg', 'flow', 'global', 'env', 'jsonata', 'json'];

function valueSource(RED: NodeAPI, node: Node, fields: Fields): (message: Message) => unknown {
  const type = isBlank(fields.valueType) ? 'msg' : fields.valueType;
  const { value } = fields;
  // Node-RED would make 0 of a blank number and false of a misspelt boolean. Left as text, they are refused instead.
  if (type === 'num') return () => (typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value) ? Number(value) : value);
  if (type === 'bool') return () => (value === 'true' ? true : value === 'false' ? false : value);
  if (type === 'str' || type === 'option') return () => value;
  if (typeof type !== 'string' || !EVALUATED.includes(type))
    throw invalid(`${quote(type)} is not a kind of value. Open the node and choose one.`);
  if (type === 'msg' && (isBlank(value) || value === 'payload')) return ({ payload }) => payload;
  return (message) =>
    new Promise((resolve, reject) => {
      RED.util.evaluateNodeProperty(value as string, type, node, message, (error, result) =>
        error ? reject(error) : resolve(result),
      );
    }).catch((error: unknown) => {
      const reason = (error as { message?: unknown } | null)?.message ?? error;
      throw invalid(`The value cannot be worked out: ${messageOf(reason)}. Check the node's value field.`);
    });
}

export function registerSet(RED: NodeAPI, site: Site): void {
  registerNode(RED, site, 'ssc-set', (shell) => {
    const addressOf = addressSource(shell.fields);
    const valueOf = valueSource(RED, shell.node, shell.fields);
    const allowDisruptive = flag(shell.fields, 'allowDisruptive');
    const { device } = shell.unit();
    // An expression or a context store may take its time, and a later message must not overtake it.
    let turn: Promise<unknown> = Promise.resolve();
    return async (message) => {
      const address = addressOf(message);
      const evaluated = turn.then(() => valueOf(message));
      turn = evaluated.catch(() => {});
      const input = await evaluated;
      const { value, adapted } = await device.write(address, Buffer.isBuffer(input) ? input.toString() : input, {
        allowDisruptive,
      });
      shell.status.value(() => statusText(device, address, value));
      return Object.assign(message, {
        topic: address,
        payload: value,
        ssc: { ...origin(device, address, value), adapted },
      });
    };
  });
}
