// Where a device disagrees with the catalogue.
import type { AddressSpec } from '../catalog/catalog';
import { PRODUCT } from '../catalog/common';
import type { Identity } from '../connection/identity';
import { meansNoSuchAddress } from '../protocol/codes';
import type { Limits } from '../protocol/description';
import { sameValue, type Value } from '../protocol/value';
import type { Finding, Walk } from './walk';

interface Deviation {
  what: string;
  catalogue?: Value;
  device?: Value;
}

export function deviationsOf(
  { addresses, schema }: Walk,
  { catalog, isKnownModel, info }: Identity,
): (Deviation & { address: string })[] {
  const isSchemaComplete = Object.values(schema).every(({ error }) => error === undefined);
  const all: (Deviation & { address: string })[] = [];
  if (!isKnownModel) {
    all.push({ address: PRODUCT, what: 'unknown product', device: info.product });
  }
  const readByAliases = new Set([...catalog.specs.keys()].flatMap((address) => catalog.fieldsOf(address)));
  for (const [address, finding] of Object.entries(addresses)) {
    const spec = catalog.specs.get(address);
    const unlisted = readByAliases.has(address) ? [] : [{ what: 'not in the catalogue' }];
    const deviations = spec ? deviationsAt(spec, finding, { isSchemaComplete }) : unlisted;
    for (const deviation of deviations) {
      all.push({ address, ...deviation });
    }
  }
  return all;
}

function deviationsAt(
  spec: AddressSpec,
  finding: Finding,
  { isSchemaComplete }: { isSchemaComplete: boolean },
): Deviation[] {
  const { value, error, limits = {}, listed } = finding;
  const mayLackTransmitter = spec.needsLink && listed;
  if (meansNoSuchAddress(error) && !mayLackTransmitter) {
    return [{ what: 'missing on the device' }];
  }

  const deviations: Deviation[] = [];
  if (!listed && isSchemaComplete) {
    deviations.push({ what: 'not in the schema' });
  }
  const mayBeOtherType = spec.someTypes && typeof error === 'number';
  if (error !== undefined && !mayBeOtherType) {
    deviations.push({ what: error === 'timeout' ? 'no answer' : 'answers with an error', device: error });
  }
  if (spec.type === 'meta') {
    return deviations;
  }
  if (value !== undefined && !isRightlyEmpty(spec, value)) {
    deviations.push(...ofValue(spec, value));
  }
  return [...deviations, ...ofLimits(spec, limits)];
}

/** SSCv2 has no value, rather than an error, for a transmitter that is off. */
function isRightlyEmpty({ needsLink, alias }: AddressSpec, value: Value): boolean {
  return value === null && Boolean(needsLink || alias);
}

function ofValue(spec: AddressSpec, value: Value): Deviation[] {
  const { list, type, min, max } = spec;
  const items = [value].flat(2);
  const options = optionsOf(spec);
  const deviations: Deviation[] = [];
  if (list !== 'loose') {
    deviations.push(
      ...ifDifferent('list or single value', list ? 'list' : 'single', Array.isArray(value) ? 'list' : 'single'),
    );
  }

  const otherType = items.map((item) => (item === null ? 'null' : typeof item)).find((each) => each !== type);
  deviations.push(...ifDifferent('type', type, otherType));

  const isOutOfRange = (item: unknown): boolean =>
    typeof item === 'number' && (item < (min ?? -Infinity) || item > (max ?? Infinity));
  if (items.some(isOutOfRange)) {
    deviations.push(...ifDifferent('value outside the range', [min ?? null, max ?? null], value));
  }

  const isNoOption = (item: unknown): boolean => !options?.includes(item as Value);
  if (options && list !== 'nested' && items.some(isNoOption)) {
    deviations.push(...ifDifferent('value outside the options', options, value));
  }
  return deviations;
}

function ofLimits(spec: AddressSpec, limits: Limits): Deviation[] {
  const declaredOptions = limits.options?.map((option) => option.value);
  return [
    ...ifDifferent('declared type', spec.type, limits.type),
    ...ifDifferent('min', spec.min, limits.min),
    ...ifDifferent('max', spec.max, limits.max),
    ...ifDifferent('step', spec.step, limits.step),
    ...ifDifferent('unit', spec.unit, limits.unit),
    ...ifDifferent('options', optionsOf(spec), declaredOptions),
    ...ifDifferent('writable', spec.access !== 'r', limits.writable),
    // An alias is polled by our choice.
    ...(spec.aliases ? [] : ifDifferent('subscribable', !spec.polled, limits.subscribable)),
  ];
}

function optionsOf({ options }: AddressSpec): Value[] | undefined {
  return options?.map(([option]) => option);
}

/** What the device does not say is no deviation. */
function ifDifferent(what: string, catalogue: Value | undefined, device: Value | undefined): Deviation[] {
  return device === undefined || sameValue(catalogue, device) ? [] : [{ what, catalogue: catalogue ?? null, device }];
}
