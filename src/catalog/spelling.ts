import type { Limits } from '../protocol/description';
import { invalid } from '../protocol/error';
import { quote } from '../protocol/text';
import type { Value } from '../protocol/value';
import type { Option, Spec } from './spec';

type Shape = Pick<Spec, 'type' | 'list' | 'unit' | 'options'>;

// Below this, a number that is no option was meant as decibels or minutes, and the device would clamp it as an index.
const BEYOND_ANY_QUANTITY = 1000;

const BOOLEANS = new Map<string, boolean>([
  ['true', true],
  ['on', true],
  ['1', true],
  ['false', false],
  ['off', false],
  ['0', false],
]);

/**
 * Turns a value as people type it into the one that the wire wants, or throws if it could mean two things.
 * The range is not checked: the device decides.
 */
export function toWire(input: Value, shape: Shape, bays: number): Value {
  if (shape.type === 'meta' || shape.list === 'nested') {
    return input;
  }
  if (!shape.list) {
    return toScalar(input, shape);
  }
  const list = typeof input === 'string' && input.trim().startsWith('[') ? parseList(input) : input;
  if (!Array.isArray(list)) {
    if (shape.list !== 'bays') {
      return [toScalar(list, shape)];
    }
    throw invalid(`${quote(input)} names no bay.`, 'Give a list such as [null, true], where null leaves a bay alone.');
  }
  const items = Array.from(list, (item) => ((item ?? null) === null ? null : toScalar(item, shape)));
  if (items.every((item) => item === null)) {
    throw invalid('The list changes nothing.', 'Give at least one value.');
  }
  if (shape.list !== 'bays') {
    return items;
  }
  if (items.slice(bays).some((item) => item !== null)) {
    throw invalid(`The charger has ${bays} bays.`, 'Give a shorter list.');
  }
  return Array.from({ length: bays }, (_, i) => items[i] ?? null);
}

/** What an address takes, in words; nothing if the catalogue knows no bounds. */
export function allowedValues({ options, min, max, step, unit, maxLength, characters }: Spec): string | undefined {
  if (options) {
    return listOptions(options);
  }
  if (maxLength) {
    return `up to ${maxLength} characters${characters ? ` (${characters})` : ''}`;
  }
  if (min === undefined || max === undefined) {
    return undefined;
  }
  return `${min} to ${max}${unit ? ` ${unit}` : ''}${step && step !== 1 ? ` in steps of ${step}` : ''}`;
}

function listOptions(options: readonly Option[]): string {
  return `one of ${options.map(([value, meaning]) => `${value} (${meaning})`).join(', ')}`;
}

/** The shape of an address outside the catalogue, from what the device says of it. */
export function shapeOf({ type, unit, options }: Limits): Shape | undefined {
  if (type !== 'boolean' && type !== 'number' && type !== 'string') {
    return undefined;
  }
  const known = options?.flatMap(({ value, meaning }): Option[] =>
    typeof value === 'string' || typeof value === 'number' ? [[value, meaning]] : [],
  );
  return { type, unit, options: known?.length ? known : undefined };
}

function parseList(text: string): Value {
  try {
    return JSON.parse(text) as Value;
  } catch {
    throw invalid(`${quote(text)} is not a list.`, 'Write it as JSON, such as [null, true].');
  }
}

function toScalar(input: Value, { type, unit, options }: Shape): Value {
  const refuse = (allowed: string): never => {
    throw invalid(`${quote(input)} is not allowed here.`, `Give ${allowed}.`);
  };
  if (type === 'boolean') {
    if (typeof input === 'boolean') {
      return input;
    }
    const word = typeof input === 'object' ? '' : String(input).trim().toLowerCase();
    return BOOLEANS.get(word) ?? refuse('true, on or 1, or else false, off or 0');
  }
  if (options) {
    return toOption(input, options, type) ?? refuse(listOptions(options));
  }
  if (type === 'number') {
    return (
      toNumber(input, unit) ??
      refuse(`a number${unit ? ` in ${unit}` : ''}, such as 3 or 3.5, with no thousands separator`)
    );
  }
  return typeof input === 'string' || typeof input === 'number' ? String(input) : refuse('text');
}

function toNumber(input: Value, unit?: string): number | undefined {
  if (typeof input !== 'string') {
    return typeof input === 'number' ? input : undefined;
  }
  const text = input.trim().replace(/^[\u2212\u2013]/, '-');
  const [, digits, suffix] = /^([+-]?\d+(?:[.,]\d+)?)\s*(\D*)$/.exec(text) ?? [];
  if (!digits || (suffix && suffix.toLowerCase() !== unit?.toLowerCase())) {
    return undefined;
  }
  // "1,000" and "1.000" are one or a thousand, depending on the country.
  if (/^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(digits)) {
    return undefined;
  }
  return Number(digits.replace(',', '.')) || 0;
}

/** The quantity that a meaning such as "-6 dB" or "after 10 min" names. */
function quantityOf(meaning: string): number | undefined {
  const digits = /([+-]?\d+) (?:dB|min|Hz)$/.exec(meaning)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

function toOption(input: Value, options: readonly Option[], type: Shape['type']): string | number | undefined {
  const number = toNumber(input);
  if (number !== undefined) {
    const quantities = options.some(([, meaning]) => quantityOf(meaning) !== undefined);
    // An index has no sign, so "+6" is a quantity where there are any.
    const signed = quantities && typeof input === 'string' && /^\s*\D/.test(input);
    const exact = options.find(([value]) => value === number || value === String(number));
    if (exact && !signed) {
      return exact[0];
    }
    if (quantities && Math.abs(number) < BEYOND_ANY_QUANTITY) {
      return options.find(([, meaning]) => quantityOf(meaning) === number)?.[0];
    }
    return type === 'number' && Number.isInteger(number) ? number : undefined;
  }
  if (typeof input !== 'string') {
    return undefined;
  }
  const byValue = options.filter(([value]) => typeof value === 'string' && fold(value) === fold(input));
  const found = byValue.length > 0 ? byValue : options.filter(([, meaning]) => fold(meaning) === fold(input));
  return found.length === 1 ? found[0]?.[0] : undefined;
}

/** One spelling for "Push to talk" and "PUSH_TO_TALK", and for "+6 dB" and "6,0db". */
function fold(text: string): string {
  const decibels = /db\s*$/i.test(text) ? toNumber(text, 'dB') : undefined;
  if (decibels !== undefined) {
    return `${decibels} dB`;
  }
  return text
    .trim()
    .toLowerCase()
    .replace(/(?<=\w)[\s_-]+(?=[a-z])|\s+/g, '');
}
