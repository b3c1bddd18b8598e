import type { NodeDef } from 'node-red';
import { invalid, isBlank, quote, type SscError } from '../../src';

/** A node's fields as a flow file has them: anything may be missing or of the wrong type. */
export type Fields = NodeDef & Record<string, unknown>;

export function flag(fields: Fields, name: string, fallback = false): boolean {
  const field = fields[name];
  if (isBlank(field)) {
    return fallback;
  }
  if (field === true || field === 'true') {
    return true;
  }
  if (field === false || field === 'false') {
    return false;
  }
  throw invalid(`The field ${name} is ${quote(field)}.`, 'Open the node and tick or untick it.');
}

export function numberField(fields: Fields, name: string, fallback: number, [min, max]: [number, number]): number {
  const field = fields[name];
  if (isBlank(field)) {
    return fallback;
  }
  const number = typeof field === 'string' ? Number(field.replace(',', '.')) : field;
  if (typeof number === 'number' && number >= min && number <= max) {
    return number;
  }
  throw invalid(`The field ${name} is ${quote(field)}.`, `Give a number from ${min} to ${max}.`);
}

/** Throws if a field, or an item of a list, still holds `${NAME}`. Node-RED leaves that when there is no such variable. */
export function resolved(field: unknown): unknown {
  for (const item of [field].flat()) {
    const name = typeof item === 'string' ? /\$\{(.*?)\}/.exec(item)?.[1] : undefined;
    if (name !== undefined) {
      throw noVariable(name);
    }
  }
  return field;
}

/** As `resolved`, but `${` inside a password is part of it, and must not be repeated in an error. */
export function resolvedSecret(field: unknown): unknown {
  const isVariable = typeof field === 'string' && /^\$\{\w+\}$/.test(field);
  return isVariable ? resolved(field) : field;
}

export function noVariable(name: string): SscError {
  return invalid(
    `The environment variable ${name} is not set, is empty, or is not the whole field.`,
    'Set it, or type the value itself.',
  );
}
