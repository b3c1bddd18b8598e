import { type Catalog, isReadable, isWritable, templateOf } from '../catalog/models';
import { covers, isPattern } from '../protocol/address';
import { meansNoSuchAddress } from '../protocol/codes';
import { SscError } from '../protocol/error';
import { type Alternative, compilePattern, matchesAddress } from '../protocol/pattern';
import type { Call } from './call';

export type Use = 'read' | 'write';

const MAX_MATCHES = 1000;
const MAX_REMEMBERED = 200;

// A site expands the same few patterns for hundreds of devices of the same few models.
const compiled = new Map<
  string,
  { alternatives: Alternative[]; read: Map<Catalog, string[]>; write: Map<Catalog, string[]> }
>();

/** Throws if the pattern is malformed. */
export function compile(pattern: string): NonNullable<ReturnType<typeof compiled.get>> {
  let known = compiled.get(pattern);
  if (!known) {
    known = { alternatives: compilePattern(pattern), read: new Map(), write: new Map() };
    if (compiled.size >= MAX_REMEMBERED) compiled.clear();
    compiled.set(pattern, known);
  }
  return known;
}

/** The addresses that a pattern stands for, if the catalogue is enough to tell. */
export function expandAtOnce(pattern: string, use: Use, { identity }: Call): readonly string[] | undefined {
  const addresses = identity.known ? fromCatalog(pattern, use, identity.catalog) : [];
  return addresses.length > 0 ? addresses : undefined;
}

/** Asks the device's own schema where the catalogue has nothing, so that unknown models and newer firmware work. */
export async function expand(pattern: string, use: Use, call: Call): Promise<readonly string[]> {
  const known = expandAtOnce(pattern, use, call);
  if (known) return known;
  const fallback = fromCatalog(pattern, use, call.catalog);
  const found = new Set<string>();
  try {
    for (const alternative of compile(pattern).alternatives) await walk(call, alternative, '', 0, found);
  } catch (error) {
    if (fallback.length > 0) return fallback;
    if (typeof (error as SscError).code !== 'number') throw error;
  }
  const addresses = found.size > 0 ? [...found].filter((address) => suits(address, use, call.catalog)) : fallback;
  if (addresses.length > 0) return addresses;
  const model = call.identity.info.model ?? 'device';
  throw new SscError(
    404,
    `No address of the ${model} that can be ${use === 'read' ? 'read' : 'written'} matches this pattern. Check its spelling.`,
  );
}

function suits(address: string, use: Use, catalog: Catalog): boolean {
  const entry = catalog.entries.get(address);
  if (entry) return use === 'read' ? isReadable(entry) : isWritable(entry);
  // What is left of a known address is a channel that this model lacks.
  return !covers('/osc', address) && !Object.hasOwn(catalog.family.table, templateOf(address));
}

function fromCatalog(pattern: string, use: Use, catalog: Catalog): string[] {
  const { alternatives, [use]: remembered } = compile(pattern);
  let addresses = remembered.get(catalog);
  if (!addresses) {
    const all = [...catalog.entries.keys()];
    const matches = alternatives.flatMap((alternative) =>
      isPattern(alternative.text) ? all.filter((address) => matchesAddress(alternative, address)) : [alternative.text],
    );
    addresses = [...new Set(matches)].filter((address) => suits(address, use, catalog));
    remembered.set(catalog, addresses);
  }
  return addresses;
}

async function walk(
  call: Call,
  alternative: Alternative,
  branch: string,
  depth: number,
  found: Set<string>,
): Promise<void> {
  const name = alternative.names[depth];
  if (!name || found.size >= MAX_MATCHES) return;
  const last = depth === alternative.names.length - 1;
  if (!last && !isPattern(name.text)) return walk(call, alternative, `${branch}/${name.text}`, depth + 1, found);
  const { branches, leaves } = await call.schema(branch).catch((error: SscError) => {
    if (branch === '' || !meansNoSuchAddress(error.code)) throw error;
    return { branches: [], leaves: [] };
  });
  for (const address of (last ? leaves : branches).filter((child) => name.matches(child.slice(branch.length + 1)))) {
    if (last) found.add(address);
    else await walk(call, alternative, address, depth + 1, found);
  }
}
