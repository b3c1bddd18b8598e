// Gives the fields of SSCv2 the addresses and words of SSC v1, so that a flow works over either.
import type { Value } from '../../protocol/value';
import type { Alias, Spec, Table } from '../spec';

/** By v1 address: the one field that has its value as it is, or how it is made. */
export type Aliases<V1 extends Table> = { readonly [Address in keyof V1]?: string | Alias };

/** For a field whose words differ. A word that is in neither list passes as it is. */
export function respelt(field: string, v1ByV2: Readonly<Record<string, Value>>): Alias {
  const pairs = Object.entries(v1ByV2);
  return {
    of: [field],
    read: ([word = null]) => pairs.find(([v2]) => v2 === word)?.[1] ?? word,
    write: (word) => pairs.find(([, v1]) => v1 === word)?.[0] ?? word,
  };
}

/** For a read-only field whose text, or each text in whose list, is spelled in another way. */
export function reworded(field: string, reword: (text: string) => string): Alias {
  const each = (value: Value): Value => (typeof value === 'string' ? reword(value) : value);
  return { of: [field], read: ([value = null]) => (Array.isArray(value) ? value.map(each) : each(value)) };
}

/** The aliases first, and then the fields. A setting that has both addresses is backed up under its alias. */
export function withAliases<V1 extends Table>(fields: Table, v1: V1, aliases: Aliases<V1>): Table {
  const table: Record<string, Spec> = {};
  const aliased = new Set<string>();
  for (const [address, given] of Object.entries(aliases) as [string, string | Alias][]) {
    const alias = typeof given === 'string' ? { of: [given] } : given;
    const [first = ''] = alias.of;
    const spec = v1[address] as Spec;
    const access = alias.writtenAt ? spec.access : (fields[first]?.access ?? 'r');
    const setting = access === 'rw' ? spec.setting : undefined;
    table[address] = subscribable({ ...spec, access, setting, alias, characters: fields[first]?.characters });
    aliased.add(first);
  }
  for (const [address, spec] of Object.entries(fields)) {
    table[address] = subscribable(aliased.has(address) ? { ...spec, setting: undefined, hasAlias: true } : spec);
  }
  return table;
}

/** SSCv2 reports the changes of all that can be read. */
function subscribable(spec: Spec): Spec {
  return { ...spec, polled: spec.access === 'w' ? true : undefined };
}
