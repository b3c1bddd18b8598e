// What the get, set and subscribe nodes have in common.
import {
  type AddressSpec,
  type Catalog,
  cleanAddress,
  type EntrySummary,
  invalid,
  isBlank,
  isPattern,
  isTree,
  meansNoSuchAddress,
  type SscDevice,
  SscError,
  type Value,
} from '../../src';
import { type Fields, resolved } from './fields';
import type { Message } from './message';

/** Gives a function that finds the address for a message: the node's own, else `msg.topic`. */
export function addressReader(fields: Fields): (message: Message) => string {
  if (!isBlank(fields.address)) {
    const own = cleanAddress(resolved(fields.address));
    return () => own;
  }
  return ({ topic }) => {
    if (isBlank(topic)) {
      throw invalid('There is no address.', 'Choose one in the node, or set msg.topic.');
    }
    return cleanAddress(topic);
  };
}

/** For a pattern, the first of its addresses stands for all, provided that they are alike. */
function specOf(catalog: Catalog | undefined, address: string, value: Value): AddressSpec | undefined {
  if (!isTree(value) || !isPattern(address)) {
    return catalog?.specs.get(address);
  }
  const [first, ...others] = Object.keys(value).map((each) => catalog?.specs.get(each));
  const areAlike = others.every((spec) => spec?.template === first?.template);
  return areAlike ? first : undefined;
}

/** The fields of `msg.ssc` that say where a value is from. */
export function aboutValue(
  { label, serial, room, catalog }: EntrySummary,
  address: string,
  value: Value,
): Record<string, unknown> {
  const spec = specOf(catalog, address, value);
  const channel = isPattern(address) ? undefined : spec?.channel;
  return {
    device: label,
    serial: serial ?? null,
    room: room ?? null,
    channel: channel ?? null,
    address,
    label: spec?.label ?? null,
    unit: spec?.unit ?? null,
  };
}

/** A value as the status under a node shows it. */
export function statusText({ identity }: SscDevice, address: string, value: Value): string {
  if (value === null) {
    return 'status.unknown';
  }
  const items = isTree(value) ? Object.values(value) : [value].flat();
  const texts = items.map((item) => (typeof item === 'string' ? item : JSON.stringify(item)));
  const text = texts.join(', ') || '[]';
  const unit = specOf(identity?.catalog, address, value)?.unit;
  return unit ? `${text} ${unit}` : text;
}

/** Whether the device has nothing of an address or a pattern. */
export function lacksAddress(error: unknown): error is SscError {
  if (!(error instanceof SscError) || !meansNoSuchAddress(error.code)) {
    return false;
  }
  return Object.keys(error.values ?? {}).length === 0;
}
