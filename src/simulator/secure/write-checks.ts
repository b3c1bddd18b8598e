// Whether the body of a PUT fits the fields of its resource, whatever state the device is in.
import type { AddressSpec } from '../../catalog/catalog';
import { isTree, type Value } from '../../protocol/value';
import { acceptsText, nearestInRange } from '../memory';
import type { Field } from './fields';

const CHANNEL_NAME = /^[A-Z\d #*+,;/<=|>-]*$/;
const EQUALIZER_BANDS = 7;
const MAX_LIST_LENGTH = 100;

export type Change = readonly [field: Field, value: Value];

/** Gives `undefined` if the body has anything but these fields. */
export function changesIn(body: Value, fields: readonly Field[], depth = 0): Change[] | undefined {
  const whole = fields.find(({ names }) => names.length === depth);
  if (whole) {
    return [[whole, body]];
  }
  if (fields.length === 0 || !isTree(body)) {
    return undefined;
  }
  const changes: Change[] = [];
  for (const [name, inner] of Object.entries(body)) {
    const below = fields.filter(({ names }) => names[depth] === name);
    const found = changesIn(inner, below, depth + 1);
    if (!found) {
      return undefined;
    }
    changes.push(...found);
  }
  return changes;
}

/** 400 for a wrong type or word, and 422 for a number that is out of range. */
export function refusalOfValues(changes: readonly Change[]): number | undefined {
  if (changes.some(([{ spec }, value]) => spec && !hasRightForm(spec, value))) {
    return 400;
  }
  return changes.some(([{ spec }, value]) => spec && !isInRange(spec, value)) ? 422 : undefined;
}

function hasRightForm(spec: AddressSpec, value: Value): boolean {
  if (!spec.list) {
    return isRightScalar(spec, value);
  }
  if (!Array.isArray(value) || value.length > MAX_LIST_LENGTH) {
    return false;
  }
  if (spec.address === '/api/audio/equalizer/gains' && value.length !== EQUALIZER_BANDS) {
    return false;
  }
  return value.every((item) => isRightScalar(spec, item));
}

function isRightScalar(spec: AddressSpec, value: Value): boolean {
  if (typeof value !== spec.type) {
    return false;
  }
  if (typeof value !== 'string') {
    return true;
  }
  return acceptsText(spec, value) && (spec.template !== '/api/channel/#/name' || CHANNEL_NAME.test(value));
}

function isInRange(spec: AddressSpec, value: Value): boolean {
  const numbers = [value].flat().filter((item) => typeof item === 'number');
  return numbers.every((number) => Number.isFinite(number) && nearestInRange(spec, number) === number);
}
