import { invalid } from './error';
import { quote } from './text';
import { isTree, MAX_DEPTH, type Tree, type Value } from './value';

const ALREADY_CLEAN = /^(\/[\w*]+){1,8}$/;

export const MAX_REQUEST_BYTES = 1400;

export const SCHEMA = '/osc/schema';
export const LIMITS = '/osc/limits';
export const SUBSCRIBE = '/osc/state/subscribe';
export const CLOSE = '/osc/state/close';

const PRINTABLE_ASCII = /^[!-~]+$/;
const NOT_IN_A_NAME = /["#*,/:?[\]{}]/;

export function isName(text: string): boolean {
  return PRINTABLE_ASCII.test(text) && !NOT_IN_A_NAME.test(text);
}

export function isPattern(address: string): boolean {
  return /[*?[\]{}]/.test(address);
}

/** Turns an address or pattern as people type it into its one clean form, `/a/b`. */
export function cleanAddress(input: unknown): string {
  const example = 'Give one such as /rx1/mute_state.';
  if (typeof input !== 'string') {
    throw invalid(`The address must be text, not ${quote(input)}.`, example);
  }
  if (input.length > MAX_REQUEST_BYTES) {
    throw invalid(`The address is longer than ${MAX_REQUEST_BYTES} bytes.`, example);
  }
  if (ALREADY_CLEAN.test(input)) {
    return input;
  }
  const names = input
    .split('/')
    .map((name) => name.replace(/^\s+|\s+$|\s*([{,}])\s*/g, '$1'))
    .filter(Boolean);
  if (names.length === 0) {
    throw invalid('The address is empty.', example);
  }
  if (names.length > MAX_DEPTH) {
    throw invalid(`The address is nested deeper than ${MAX_DEPTH} levels.`, example);
  }
  const pattern = isPattern(input);
  const bad = names.find((name) => !isName(pattern ? name.replace(/[*?[\]{},]/g, 'x') : name));
  if (bad !== undefined) {
    throw invalid(`${quote(bad)} cannot be part of an address: names are ASCII, without spaces or " # , :`, example);
  }
  return `/${names.join('/')}`;
}

export function namesOf(address: string): string[] {
  return address.split('/').slice(1);
}

/** Whether `address` is `branch` or lies below it. The root, `''`, covers everything. */
export function covers(branch: string, address: string): boolean {
  return address.startsWith(branch) && (address.length === branch.length || address[branch.length] === '/');
}

/** Nests addresses into one tree. It has no prototypes, so any name is safe in it. */
export function toTree(leaves: Iterable<readonly [string, Value]>): Tree {
  const root = Object.create(null) as Tree;
  for (const [address, value] of leaves) {
    const names = namesOf(address);
    const last = names.pop() ?? '';
    let node = root;
    for (const name of names) {
      let child = node[name];
      if (!isTree(child)) {
        child = Object.create(null) as Tree;
        node[name] = child;
      }
      node = child;
    }
    node[last] = value;
  }
  return root;
}

/** The reverse of `toTree`. Spaces are dropped from names, because some firmware misprints them (`bat_ type`). */
export function toLeaves(tree: Tree, branch = '', leaves = new Map<string, Value>()): Map<string, Value> {
  for (const name of Object.keys(tree)) {
    const value = tree[name] ?? null;
    const address = `${branch}/${name.includes(' ') ? name.replaceAll(' ', '') : name}`;
    if (isTree(value)) {
      toLeaves(value, address, leaves);
    } else {
      leaves.set(address, value);
    }
  }
  return leaves;
}
