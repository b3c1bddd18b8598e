import type { Node, NodeAPI } from 'node-red';
import { type HostTarget, invalid, isBlank, messageOf, quote, toWire, type Value } from '../../src';
import { aboutValue, addressReader, statusText } from './address';
import { callOnDevices } from './address-call';
import { type Fields, flag, noVariable, resolved } from './fields';
import { bufferAsText, type Message } from './message';
import { registerNode } from './node';
import type { Venues } from './venues';

/** The kinds of value that Node-RED works out for each message. */
const EVALUATED = ['msg', 'flow', 'global', 'env', 'jsonata', 'json'];
const BOOLEANS = new Map<unknown, boolean>([
  ['true', true],
  ['false', false],
]);

export function registerSet(RED: NodeAPI, venues: Venues): void {
  registerNode(RED, venues, 'ssc-set', (self) => {
    const addressOf = addressReader(self.fields);
    const valueOf = inOrder(valueReader(RED, self.node, self.fields));
    const allowDisruptive = flag(self.fields, 'allowDisruptive');
    const devices = self.useDevices();

    return async (message) => {
      const address = addressOf(message);
      const input = bufferAsText(await valueOf(message));
      return callOnDevices(self, devices, message, address, async (target, only) => {
        const { device, overrides } = target;
        assertSparesOtherRoom(target, address);
        const wanted = withinBays(target, address, input);
        const { value, adapted } = await device.write(address, wanted, { ...overrides, only, allowDisruptive });
        self.status.value(() => statusText(device, address, value));
        return { payload: value, ssc: { ...aboutValue(target.summary(), address, value), adapted } };
      });
    };
  });
}

type ValueReader = (message: Message) => unknown;

/** An expression or a context store may take its time, and a later message must not overtake it. */
function inOrder(read: ValueReader): (message: Message) => Promise<unknown> {
  let last: Promise<unknown> = Promise.resolve();
  return (message) => {
    const value = last.then(() => read(message));
    last = value.catch(() => {});
    return value;
  };
}

/** Gives a function that finds the value to write for a message. */
function valueReader(RED: NodeAPI, node: Node, { value, valueType }: Fields): ValueReader {
  const type = isBlank(valueType) ? 'msg' : valueType;
  // Node-RED would make 0 of a blank number and false of a misspelt boolean. Left as text, they are refused instead.
  if (type === 'num') {
    return () => (typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value) ? Number(value) : value);
  }
  if (type === 'bool') {
    return () => BOOLEANS.get(value) ?? value;
  }
  if (type === 'str' || type === 'option') {
    const isVariable = typeof value === 'string' && /^\$\{.*\}$/.test(value);
    const text = isVariable ? resolved(value) : value;
    return () => text;
  }
  if (typeof type !== 'string' || !EVALUATED.includes(type)) {
    throw invalid(`${quote(type)} is not a kind of value.`, 'Open the node and choose one.');
  }
  if (type === 'msg' && (isBlank(value) || value === 'payload')) {
    return ({ payload }) => payload;
  }
  const variables = variablesIn(type, value);
  return (message) => {
    // Node-RED would give "" for it, which many addresses take.
    const empty = variables.find((name) => isBlank(RED.util.evaluateNodeProperty(name, 'env', node, message)));
    if (empty !== undefined) {
      throw noVariable(empty);
    }
    const evaluated = new Promise((resolve, reject) => {
      RED.util.evaluateNodeProperty(value as string, type, node, message, (error, result) =>
        error ? reject(error) : resolve(result),
      );
    });
    return evaluated.catch(throwEvaluationError);
  };
}

/** The environment variables that a value is made of. An expression with more in it may have a default of its own. */
function variablesIn(type: string, value: unknown): string[] {
  const text = typeof value === 'string' ? value.trim() : '';
  if (type === 'jsonata') {
    return /^\$env\(\s*["'](.*?)["']\s*\)$/.exec(text)?.slice(1) ?? [];
  }
  if (type !== 'env') {
    return [];
  }
  const inBraces = [...text.matchAll(/\$\{([^}]+)\}/g)].map(([, name = '']) => name);
  return inBraces.length > 0 ? inBraces : [text];
}

/** JSONata throws plain objects with a message. */
function throwEvaluationError(error: unknown): never {
  const cause = (error as { message?: unknown } | null)?.message ?? error;
  throw invalid(`The value cannot be worked out: ${messageOf(cause)}.`, "Check the node's value field.");
}

/** A restart or a standby of a device that rooms share would take them all out of service. */
function assertSparesOtherRoom({ device, otherRoom }: HostTarget, address: string): void {
  const spec = device.identity?.catalog.specs.get(address);
  if (otherRoom && spec?.disruptive && spec.channel === undefined) {
    throw invalid(`It also serves ${otherRoom}.`, 'Choose all its rooms, or name its serial in msg.target.');
  }
}

/** A scope that names bays leaves the others alone. */
function withinBays({ device, wholeDevice, positions }: HostTarget, address: string, input: unknown): unknown {
  const catalog = device.identity?.catalog;
  const spec = catalog?.specs.get(address);
  if (wholeDevice || !catalog || spec?.list !== 'bays') {
    return input;
  }
  const byBay = toWire(input as Value, spec, catalog.bays) as Value[];
  return byBay.map((item, i) => (positions.includes(i + 1) ? item : null));
}
