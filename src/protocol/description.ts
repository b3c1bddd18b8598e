import { isName, namesOf, toLeaves } from './address';
import { asBoolean, asNumber, asText, isTree, type Value } from './value';

/** One level of a device's address tree. */
export interface Schema {
  /** Addresses that have further addresses below them. */
  branches: string[];
  /** Addresses that hold a value. */
  leaves: string[];
}

/** What a device says about one address. A field that it leaves out is absent. */
export interface Limits {
  type?: string;
  min?: number;
  max?: number;
  step?: number;
  unit?: string;
  description?: string;
  options?: { value: Value; meaning: string }[];
  writable?: boolean;
  subscribable?: boolean;
}

/** Reads an answer of `/osc/schema`, which may be one tree or several. */
export function readSchema(answer: Value, branch: string): Schema {
  const members = new Map<string, Value>();
  for (let node of Array.isArray(answer) ? answer : []) {
    for (const name of namesOf(branch)) {
      node = isTree(node) && Object.hasOwn(node, name) ? (node[name] ?? null) : null;
    }
    for (const [name, child] of Object.entries(isTree(node) ? node : {})) {
      if (isName(name.trim())) {
        members.set(`${branch}/${name.trim()}`, child);
      }
    }
  }
  const addresses = [...members.keys()];
  return {
    branches: addresses.filter((address) => isTree(members.get(address))),
    leaves: addresses.filter((address) => !isTree(members.get(address))),
  };
}

/** Reads an answer of `/osc/limits`, in which numbers may be quoted. */
export function readLimits(answer: Value, address: string): Limits {
  const found = (Array.isArray(answer) ? answer : [])
    .filter(isTree)
    .flatMap((tree) => toLeaves(tree).get(address) ?? []);
  const raw = found.find(isTree) ?? {};
  const meanings = Array.isArray(raw.option_desc) ? raw.option_desc : [];
  const limits = {
    type: asText(raw.type)?.toLowerCase(),
    min: asNumber(raw.min),
    max: asNumber(raw.max),
    step: asNumber(raw.inc),
    unit: asText(raw.units),
    description: asText(raw.desc),
    options: Array.isArray(raw.option)
      ? raw.option.map((value, i) => ({ value, meaning: asText(meanings[i]) ?? asText(value) ?? '' }))
      : null,
    writable: asBoolean(raw.writeable),
    subscribable: asBoolean(raw.subscr),
  };
  return Object.fromEntries(Object.entries(limits).filter(([, member]) => member !== null && member !== undefined));
}
