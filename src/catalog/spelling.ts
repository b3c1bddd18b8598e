import type { Limits } from '../protocol/description';
import { invalid } from '../protocol/error';
import { quote } from '../protocol/text';
import type { Value } from '../protocol/value';
import type { Option, Spec } from './spec';

type Shape = Pick<Spec, 'type' | 'list' | 'unit' | 'options'>;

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
  if (shape.type === 'meta' || shape.list === 'nested') return input;
  if (!shape.list) return toScalar(input, shape);
  const list = typeof input === 'string' && input.trim().startsWith('[') ? parseList(input) : input;
  if (!Array.isArray(list)) {
    if (shape.list !== 'bays') return [toScalar(list, shape)];
    throw invalid(`${quote(input)} names no bay. Give a list such as [null, true], where null leaves a bay alone.`);
  }
  const items = Array.from(list, (item) => ((item ?? null) === null ? null : toScalar(item, shape)));
  if (items.every((item) => item === null)) throw invalid('The list changes nothing. Give at least one value.');
  if (shape.list !== 'bays') return items;
  if (items.slice(bays).some((item) => item !== null))
    throw invalid(`The charger has ${bays} bays. Give a shorter list.`);
  return Array.from({ length: bays }, (_, i) => items[i] ?? null);
}

/** The shape of an address outside the catalogue, from what the device says of it. */
export function shapeOf({ type, unit, options }: Limits): Shape | undefined {
  if (type !== 'boolean' && type !== 'number' && type !== 'string') return undefined;
  const known = options?.flatMap(({ value, meaning }): Option[] =>
    typeof value === 'string' || typeof value === 'number' ? [[value, meaning]] : [],
  );
  return { type, unit, options: known?.length ? known : undefined };
}

function parseList(text: string): Value {
  try {
    return JSON.parse(text) as Value;
  } catch {
    throw invalid(`${quote(text)} is not a list. Write it as JSON, such as [null, true].`);
  }
}

function toScalar(input: Value, { type, unit, options }: Shape): Value {
  const refuse = (allowed: string): never => {
    throw invalid(`${quote(input)} is not allowed here. Give ${allowed}.`);
  };
  if (type === 'boolean') {
    if (typeof input === 'boolean') return input;
    const word = typeof input === 'object' ? '' : String(input).trim().toLowerCase();
    return BOOLEANS.get(word) ?? refuse('true, on or 1, or else false, off or 0');
  }
  if (options) {
    const number = type === 'number' ? toNumber(input) : undefined;
    if (number !== undefined && (Number.isInteger(number) || options.some(([value]) => value === number)))
      return number;
    return (
      toOption(input, options) ??
      refuse(`one of ${options.map(([value, meaning]) => `${value} (${meaning})`).join(', ')}`)
    );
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
  if (typeof input !== 'string') return typeof input === 'number' ? input : undefined;
  const text = input.trim().replace(/^[\u2212\u2013]/, '-');
  const [, digits, suffix] = /^([+-]?\d+(?:[.,]\d+)?)\s*(\D*)$/.exec(text) ?? [];
  if (!digits || (suffix && suffix.toLowerCase() !== unit?.toLowerCase())) return undefined;
  // "1,000" and "1.000" are one or a thousand, depending on the country.
  if (/^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(digits)) return undefined;
  return Number(digits.replace(',', '.')) || 0;
}

function toOption(input: Value, options: readonly Option[]): string | number | undefined {
  if (typeof input !== 'string') return undefined;
  const byValue = options.filter(([value]) => typeof value === 'string' && fold(value) === fold(input));
  const found = byValue.length > 0 ? byValue : options.filter(([, meaning]) => fold(meaning) === fold(input));
  return found.length === 1 ? found[0]?.[0] : undefined;
}

/** One spelling for "Push to talk" and "PUSH_TO_TALK", and for "+6 dB" and "6,0db". */
function fold(text: string): string {
  const decibels = /db\s*$/i.test(text) ? toNumber(text, 'dB') : undefined;
  if (decibels !== undefined) return `${decibels} dB`;
  return text
    .trim()
    .toLowerCase()
    .replace(/(?<=\w)[\s_-]+(?=[a-z])|\s+/g, '');
}
