import { type Catalog, isReadable, isWritable, mayAct, templateOf } from '../catalog/catalog';
import type { Identity } from '../connection/identity';
import { covers, isPattern } from '../protocol/address';
import { meansNoSuchAddress } from '../protocol/codes';
import type { Schema } from '../protocol/description';
import { sscError, type SscError } from '../protocol/error';
import { type Alternative, compilePattern, matchesAddress } from '../protocol/pattern';

export type Use = 'read' | 'write';

const MAX_MATCHES = 1000;
const MAX_REMEMBERED_BYTES = 100_000;

interface Compiled {
  alternatives: Alternative[];
  read: Map<Catalog, string[]>;
  write: Map<Catalog, string[]>;
}

// A site expands the same few patterns for hundreds of devices of the same few models.
const compiled = new Map<string, Compiled>();
let rememberedBytes = 0;

/** Throws if the pattern is malformed. */
export function compile(pattern: string): Compiled {
  let known = compiled.get(pattern);
  if (!known) {
    known = { alternatives: compilePattern(pattern), read: new Map(), write: new Map() };
    if (rememberedBytes > MAX_REMEMBERED_BYTES) {
      compiled.clear();
    }
    rememberedBytes =
      (compiled.size > 0 ? rememberedBytes : 0) + known.alternatives.reduce((sum, { text }) => sum + text.length, 200);
    compiled.set(pattern, known);
  }
  return known;
}

export function matches(pattern: string, address: string): boolean {
  return isPattern(pattern)
    ? compile(pattern).alternatives.some((each) => matchesAddress(each, address))
    : pattern === address;
}

/** Whether an address may be read without being named. Only the table of this very model can vouch for an action. */
export function isSafeToRead(address: string, { catalog, known }: Identity): boolean {
  const entry = catalog.specs.get(address);
  if (entry && (known || !entry.disruptive)) {
    return isReadable(entry);
  }
  return (!entry || isReadable(entry)) && !mayAct(address);
}

/** The addresses that a pattern stands for, if the catalogue is enough to tell. */
export function expandAtOnce(pattern: string, use: Use, identity: Identity): readonly string[] | undefined {
  const addresses = identity.known ? fromCatalog(pattern, use, identity.catalog) : [];
  return addresses.length > 0 ? addresses : undefined;
}

/** Asks the device's own schema where the catalogue has nothing, so that unknown models and newer firmware work. */
export async function expand(
  pattern: string,
  use: Use,
  identity: Identity,
  schemaOf: (branch: string) => Promise<Schema>,
): Promise<readonly string[]> {
  const known = expandAtOnce(pattern, use, identity);
  if (known) {
    return known;
  }
  const fit = (address: string): boolean =>
    suits(address, use, identity.catalog) && (use === 'write' || isSafeToRead(address, identity));
  const fallback = fromCatalog(pattern, use, identity.catalog).filter(fit);
  const found = new Set<string>();
  const levels = new Map<string, Promise<Schema>>();
  const levelOf = (branch: string): Promise<Schema> =>
    levels.get(branch) ?? (levels.set(branch, schemaOf(branch)).get(branch) as Promise<Schema>);
  try {
    for (const alternative of compile(pattern).alternatives) {
      await walk(levelOf, alternative, '', 0, found);
    }
  } catch (error) {
    if (fallback.length > 0) {
      return fallback;
    }
    if (typeof (error as SscError).code !== 'number') {
      throw error;
    }
  }
  const addresses = found.size > 0 ? [...found].filter(fit) : fallback;
  if (addresses.length > 0) {
    return addresses;
  }
  const model = identity.info.model ?? 'device';
  throw sscError(
    404,
    `No address of the ${model} that can be ${use === 'read' ? 'read' : 'written'} matches this pattern.`,
    'Check its spelling.',
  );
}

function suits(address: string, use: Use, catalog: Catalog): boolean {
  const entry = catalog.specs.get(address);
  if (entry) {
    return use === 'read' ? isReadable(entry) : isWritable(entry);
  }
  // What is left of a known address is a channel that this model lacks.
  if (covers('/osc', address) || Object.hasOwn(catalog.family.table, templateOf(address))) {
    return false;
  }
  return use === 'write' || !mayAct(address);
}

function fromCatalog(pattern: string, use: Use, catalog: Catalog): string[] {
  const { alternatives, [use]: remembered } = compile(pattern);
  let addresses = remembered.get(catalog);
  if (!addresses) {
    const all = [...catalog.specs.keys()];
    const found = alternatives.flatMap((alternative) =>
      isPattern(alternative.text) ? all.filter((address) => matchesAddress(alternative, address)) : [alternative.text],
    );
    addresses = [...new Set(found)].filter((address) => suits(address, use, catalog));
    remembered.set(catalog, addresses);
  }
  return addresses;
}

async function walk(
  levelOf: (branch: string) => Promise<Schema>,
  alternative: Alternative,
  branch: string,
  depth: number,
  found: Set<string>,
): Promise<void> {
  const name = alternative.names[depth];
  if (!name || found.size >= MAX_MATCHES) {
    return;
  }
  const last = depth === alternative.names.length - 1;
  if (!last && !isPattern(name.text)) {
    return walk(levelOf, alternative, `${branch}/${name.text}`, depth + 1, found);
  }
  const { branches, leaves } = await levelOf(branch).catch((error: SscError) => {
    if (branch === '' || !meansNoSuchAddress(error.code)) {
      throw error;
    }
    return { branches: [], leaves: [] };
  });
  for (const address of (last ? leaves : branches).filter((child) => name.matches(child.slice(branch.length + 1)))) {
    if (last) {
      found.add(address);
    } else {
      await walk(levelOf, alternative, address, depth + 1, found);
    }
  }
}
