import type { AddressSpec } from '../catalog/catalog';
import type { Identity } from '../connection/identity';
import { meansNoSuchAddress } from '../protocol/codes';
import { sameValue, type Value } from '../protocol/value';
import type { Finding, Walk } from './walk';

interface Difference {
  address: string;
  what: string;
  catalogue?: Value;
  device?: Value;
}

/** Everything in which a device disagrees with the catalogue. */
export function differences(
  { addresses, schema }: Walk,
  { catalog, isKnownModel: known, info }: Identity,
): Difference[] {
  const product: Difference[] = known
    ? []
    : [{ address: '/device/identity/product', what: 'unknown product', device: info.product }];
  const complete = Object.values(schema).every(({ error }) => error === undefined);
  return product.concat(
    Object.entries(addresses).flatMap(([address, finding]) => {
      const entry = catalog.specs.get(address);
      return (entry ? compare(entry, finding, complete) : [{ what: 'not in the catalogue' }]).map((found) => ({
        address,
        ...found,
      }));
    }),
  );
}

function compare(
  entry: AddressSpec,
  { value, error, limits = {}, listed }: Finding,
  schemaComplete: boolean,
): Omit<Difference, 'address'>[] {
  if (meansNoSuchAddress(error) && !(entry.needsLink && listed)) {
    return [{ what: 'missing on the device' }];
  }
  const found: Omit<Difference, 'address'>[] = [];
  const check = (what: string, catalogue: Value | undefined, device: Value | undefined): void => {
    if (device !== undefined && !sameValue(catalogue, device)) {
      found.push({ what, catalogue: catalogue ?? null, device });
    }
  };
  if (!listed && schemaComplete) {
    found.push({ what: 'not in the schema' });
  }
  if (error !== undefined && !(entry.someTypes && typeof error === 'number')) {
    found.push({ what: error === 'timeout' ? 'no answer' : 'answers with an error', device: error });
  }
  if (entry.type === 'meta') {
    return found;
  }
  const options = entry.options?.map(([option]) => option);
  if (value !== undefined) {
    if (entry.list !== 'loose') {
      check('list or single value', entry.list ? 'list' : 'single', Array.isArray(value) ? 'list' : 'single');
    }
    const items = [value].flat(2);
    check(
      'type',
      entry.type,
      items.map((item) => (item === null ? 'null' : typeof item)).find((type) => type !== entry.type),
    );
    const outside = (item: unknown): boolean =>
      typeof item === 'number' && (item < (entry.min ?? -Infinity) || item > (entry.max ?? Infinity));
    if (items.some(outside)) {
      check('value outside the range', [entry.min ?? null, entry.max ?? null], value);
    }
    if (options && entry.list !== 'nested' && items.some((item) => !options.includes(item as string))) {
      check('value outside the options', options, value);
    }
  }
  check('declared type', entry.type, limits.type);
  for (const member of ['min', 'max', 'step', 'unit'] as const) {
    check(member, entry[member], limits[member]);
  }
  check(
    'options',
    options,
    limits.options?.map((option) => option.value),
  );
  check('writable', entry.access !== 'r', limits.writable);
  // An alias is polled by our choice.
  if (!entry.aliases) {
    check('subscribable', !entry.polled, limits.subscribable);
  }
  return found;
}
