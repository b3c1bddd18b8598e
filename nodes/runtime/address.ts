import { cleanAddress, type Entry, invalid, isPattern, isTree, type SscDevice, type Value } from '../../src';
import { type Fields, isBlank, resolved } from './fields';
import type { Message } from './shell';

/** Gives the address for a message: the node's own, else `msg.topic`. */
export function addressSource(fields: Fields): (message: Message) => string {
  const own = isBlank(fields.address) ? undefined : cleanAddress(resolved(fields.address));
  return ({ topic }) => {
    if (own === undefined && isBlank(topic))
      throw invalid('There is no address. Choose one in the node, or set msg.topic.');
    return own ?? cleanAddress(topic);
  };
}

/** For a pattern, the first of its addresses stands for all, provided that they are alike. */
function entryOf(device: SscDevice, address: string, value: Value): Entry | undefined {
  const entries = device.identity?.catalog.entries;
  if (!isTree(value) || !isPattern(address)) return entries?.get(address);
  const [first, ...rest] = Object.keys(value).map((each) => entries?.get(each));
  return rest.every((entry) => entry?.template === first?.template) ? first : undefined;
}

/** The members of `msg.ssc` that get, set and subscribe share. */
export function origin(device: SscDevice, address: string, value: Value): Record<string, unknown> {
  const entry = entryOf(device, address, value);
  return {
    device: device.label,
    serial: device.serial,
    address,
    label: entry?.label ?? null,
    unit: entry?.unit ?? null,
  };
}

export function statusText(device: SscDevice, address: string, value: Value): string {
  if (value === null) return 'status.unknown';
  const unit = entryOf(device, address, value)?.unit;
  const items = isTree(value) ? Object.values(value) : [value].flat();
  return `${items.map((item) => (typeof item === 'string' ? item : JSON.stringify(item))).join(', ') || '[]'}${unit ? ` ${unit}` : ''}`;
}
