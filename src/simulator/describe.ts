import { covers, LIMITS, namesOf, SCHEMA, toLeaves, toTree } from '../protocol/address';
import { isTree, type Tree, type Value } from '../protocol/value';
import type { Answer, Memory } from './memory';

/** Answers `/osc/schema` and `/osc/limits`. */
export function describe(memory: Memory, method: string, argument: Value, quoted: boolean): Answer {
  const address = addressAskedFor(method, argument);
  if (address === undefined) {
    return { code: 454 };
  }
  const description = method === LIMITS ? limitsOf(memory, address, quoted) : childrenOf(memory, address);
  if (description === undefined) {
    return { code: 454 };
  }
  return { value: [address === '' ? description : toTree([[address, description]])] };
}

/** A schema request without an argument is for the root. */
function addressAskedFor(method: string, argument: Value): string | undefined {
  const tree = Array.isArray(argument) ? argument[0] : undefined;
  if (isTree(tree)) {
    return [...toLeaves(tree).keys()][0];
  }
  return argument === null && method === SCHEMA ? '' : undefined;
}

function childrenOf({ values, catalog }: Memory, branch: string): Value | undefined {
  if (values.has(branch)) {
    return null;
  }
  const children: Tree = {};
  for (const address of [...catalog.specs.keys(), ...values.keys()].filter((each) => covers(branch, each))) {
    const [name = '', below] = namesOf(address.slice(branch.length));
    children[name] = below === undefined ? null : {};
  }
  return Object.keys(children).length > 0 ? children : undefined;
}

function limitsOf({ values, catalog }: Memory, address: string, quoted: boolean): Value | undefined {
  const value = values.get(address);
  if (value === undefined) {
    return undefined;
  }
  const entry = catalog.specs.get(address);
  const type = entry?.type ?? typeof [value].flat()[0];
  const number = (n: number | undefined): Value | undefined => (quoted ? n?.toString() : n);
  const limits = {
    type: type.replace(/^./, (letter) => letter.toUpperCase()),
    min: number(entry?.min),
    max: number(entry?.max),
    inc: number(entry?.step),
    units: entry?.unit,
    option: entry?.options?.map(([option]) => option),
    option_desc: entry?.options?.map(([, meaning]) => meaning),
    ...(quoted ? { writeable: entry?.access !== 'r', subscr: !entry?.polled } : {}),
  };
  return [JSON.parse(JSON.stringify(limits)) as Value];
}
