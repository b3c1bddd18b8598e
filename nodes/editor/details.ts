import { type AddressSpec, isTree, type Value } from '../../src/browser';
import { meaningText, t } from './words';

export function rangeText({ min, max, unit = '' }: AddressSpec): string {
  if (min === undefined || max === undefined) {
    return unit;
  }
  return `${t('picker.range', { min, max })} ${unit}`.trim();
}

function listText({ list }: AddressSpec): string {
  if (!list) {
    return '';
  }
  return list === 'bays' ? t('type.bays') : t('type.list');
}

/** Type, range and unit of an address, in one line. */
export function typeText(spec: AddressSpec): string {
  const type = spec.options && !spec.list ? 'option' : spec.type;
  const range = spec.options ? '' : rangeText(spec);
  return [t(`type.${type}`), listText(spec), range].filter(Boolean).join(' · ');
}

/** What a value means, in the user's language, if it is one of the address's options. */
export function optionText(value: Value, spec: AddressSpec): string | undefined {
  const [, meaning] = spec.options?.find(([option]) => option === value) ?? [];
  return meaning ? meaningText(meaning) : undefined;
}

export function valueText(value: Value, spec: AddressSpec): string {
  if (value === null) {
    return t('status.unknown');
  }
  if (isTree(value) || Array.isArray(value)) {
    const items = Object.values(value).map((item) => valueText(item, spec));
    return items.join(', ') || '[]';
  }
  const meaning = optionText(value, spec);
  if (meaning !== undefined) {
    return value === '' ? meaning : `${value} (${meaning})`;
  }
  const shown = value === '' ? '""' : value;
  return `${shown} ${spec.unit ?? ''}`.trim();
}
