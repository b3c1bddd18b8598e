// Which addresses of a device a pattern stands for.
import { type Catalog, isReadable, isWritable, mayAct } from '../catalog/catalog';
import type { Identity } from '../connection/identity';
import { covers, isPattern } from '../protocol/address';
import { meansNoSuchAddress } from '../protocol/codes';
import type { Schema } from '../protocol/description';
import { isRefusal, sscError, toSscError } from '../protocol/error';
import { type Alternative, compilePattern, matchesAddress } from '../protocol/pattern';

type Use = 'read' | 'write';

type SchemaReader = (branch: string) => Promise<Schema>;

const MAX_MATCHES = 1000;
const MAX_CACHED_BYTES = 100_000;
/** What a compiled pattern is taken to cost beside its text. */
const OVERHEAD_BYTES = 200;

interface Compiled {
  alternatives: Alternative[];
  /** What it matches in each catalogue. */
  matches: Record<Use, Map<Catalog, string[]>>;
}

// A site expands the same few patterns for hundreds of devices of the same few models.
const cache = new Map<string, Compiled>();
let cachedBytes = 0;

/** Throws if the pattern is malformed. */
export function compile(pattern: string): Compiled {
  const cached = cache.get(pattern);
  if (cached) {
    return cached;
  }
  const compiled: Compiled = { alternatives: compilePattern(pattern), matches: { read: new Map(), write: new Map() } };
  if (cachedBytes > MAX_CACHED_BYTES) {
    cache.clear();
    cachedBytes = 0;
  }
  cachedBytes += compiled.alternatives.reduce((sum, { text }) => sum + text.length, OVERHEAD_BYTES);
  cache.set(pattern, compiled);
  return compiled;
}

export function matches(pattern: string, address: string): boolean {
  if (!isPattern(pattern)) {
    return pattern === address;
  }
  return compile(pattern).alternatives.some((alternative) => matchesAddress(alternative, address));
}

/** Whether an address may be read without being named. Only the table of this very model can vouch for an action. */
export function isSafeToRead(address: string, { catalog, isKnownModel }: Identity): boolean {
  const spec = catalog.specs.get(address);
  if (spec && !isReadable(spec)) {
    return false;
  }
  const tableVouches = spec !== undefined && (isKnownModel || !spec.disruptive);
  return tableVouches || !mayAct(address);
}

/** The addresses that a pattern stands for, if the catalogue is enough to tell. */
export function expandAtOnce(pattern: string, use: Use, identity: Identity): readonly string[] | undefined {
  const addresses = identity.isKnownModel ? fromCatalog(pattern, use, identity.catalog) : [];
  return addresses.length > 0 ? addresses : undefined;
}

/** Asks the device's own schema where the catalogue has nothing, so that unknown models and newer firmware work. */
export async function expand(
  pattern: string,
  use: Use,
  identity: Identity,
  readBranch: SchemaReader,
): Promise<readonly string[]> {
  const known = expandAtOnce(pattern, use, identity);
  if (known) {
    return known;
  }
  const isFit = (address: string): boolean =>
    suits(address, use, identity.catalog) && (use === 'write' || isSafeToRead(address, identity));
  const ofFamily = fromCatalog(pattern, use, identity.catalog).filter(isFit);
  const search = new SchemaSearch(readBranch);
  try {
    for (const alternative of compile(pattern).alternatives) {
      await search.walk(alternative, '', 0);
    }
  } catch (error) {
    if (ofFamily.length > 0) {
      return ofFamily;
    }
    if (!isRefusal(toSscError(error))) {
      throw error;
    }
  }
  const addresses = search.found.size > 0 ? [...search.found].filter(isFit) : ofFamily;
  if (addresses.length > 0) {
    return addresses;
  }
  const model = identity.info.model ?? 'device';
  const done = use === 'read' ? 'read' : 'written';
  throw sscError(404, `No address of the ${model} that can be ${done} matches this pattern.`, 'Check its spelling.');
}

function suits(address: string, use: Use, catalog: Catalog): boolean {
  const spec = catalog.specs.get(address);
  if (spec) {
    return use === 'read' ? isReadable(spec) : isWritable(spec);
  }
  const isOfMissingChannel = catalog.familySpecOf(address) !== undefined;
  if (isOfMissingChannel || covers('/osc', address)) {
    return false;
  }
  return use === 'write' || !mayAct(address);
}

function fromCatalog(pattern: string, use: Use, catalog: Catalog): string[] {
  const compiled = compile(pattern);
  const cached = compiled.matches[use].get(catalog);
  if (cached) {
    return cached;
  }
  const all = [...catalog.specs.keys()];
  const found = compiled.alternatives.flatMap((alternative) =>
    isPattern(alternative.text) ? all.filter((address) => matchesAddress(alternative, address)) : [alternative.text],
  );
  const addresses = [...new Set(found)].filter((address) => suits(address, use, catalog));
  compiled.matches[use].set(catalog, addresses);
  return addresses;
}

/** Follows a pattern down a device's address tree, and asks for each branch at most once. */
class SchemaSearch {
  readonly found = new Set<string>();
  private readonly levels = new Map<string, Schema>();

  constructor(private readonly readBranch: SchemaReader) {}

  async walk(alternative: Alternative, branch: string, depth: number): Promise<void> {
    const name = alternative.names[depth];
    if (!name || this.found.size >= MAX_MATCHES) {
      return;
    }
    const isLast = depth === alternative.names.length - 1;
    if (!isLast && !isPattern(name.text)) {
      await this.walk(alternative, `${branch}/${name.text}`, depth + 1);
      return;
    }
    const { branches, leaves } = await this.levelOf(branch);
    const fits = (child: string): boolean => name.matches(child.slice(branch.length + 1));
    if (isLast) {
      for (const leaf of leaves.filter(fits)) {
        this.found.add(leaf);
      }
    } else {
      for (const child of branches.filter(fits)) {
        await this.walk(alternative, child, depth + 1);
      }
    }
  }

  private async levelOf(branch: string): Promise<Schema> {
    const level = this.levels.get(branch) ?? (await this.readLevel(branch));
    this.levels.set(branch, level);
    return level;
  }

  private async readLevel(branch: string): Promise<Schema> {
    try {
      return await this.readBranch(branch);
    } catch (error) {
      const isMissingBranch = branch !== '' && meansNoSuchAddress(toSscError(error).code);
      if (!isMissingBranch) {
        throw error;
      }
      return { branches: [], leaves: [] };
    }
  }
}
