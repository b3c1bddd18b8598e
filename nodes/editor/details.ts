import { type AddressSpec, isTree, type Value } from '../../src/browser';
import { meaningText, t } from './words';

export function rangeText({ min, max, unit = '' }: AddressSpec): string {
  if (min === undefined || max === undefined) {
    return unit;
  }
  return `${t('picker.range', { min, max })} ${unit}`.trim();
}

/** Type, range and unit of an address, in one line. */
export function typeText(entry: AddressSpec): string {
  const type = t(`type.${entry.options && !entry.list ? 'option' : entry.type}`);
  const list = entry.list === 'bays' ? t('type.bays') : entry.list ? t('type.list') : '';
  return [type, list, entry.options ? '' : rangeText(entry)].filter(Boolean).join(' · ');
}

export function valueText(value: Value, entry: AddressSpec): string {
  if (value === null) {
    return t('status.unknown');
  }
  if (isTree(value) || Array.isArray(value)) {
    return (
      Object.values(value)
        .map((item) => valueText(item, entry))
        .join(', ') || '[]'
    );
  }
  const meaning = entry.options?.find(([option]) => option === value)?.[1];
  if (meaning) {
    return value === '' ? meaningText(meaning) : `${value} (${meaningText(meaning)})`;
  }
  return `${value === '' ? '""' : value} ${entry.unit ?? ''}`.trim();
}
