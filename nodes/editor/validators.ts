import { isBlank } from '../../src/browser';
import { isAddress } from './choices';
import { t } from './words';

/** Turns a parser that throws into a test. */
export function accepts(parse: (value: unknown) => unknown): (value: unknown) => boolean {
  return (value) => {
    try {
      parse(value);
      return true;
    } catch {
      return false;
    }
  };
}

/** `${NAME}`, which Node-RED fills in from the environment when the flow starts. */
export function isVariable(value: unknown): boolean {
  return typeof value === 'string' && /^\$\{[^}]+\}$/.test(value);
}

/** A validator for a field that may be blank or a variable. `problem` names its error text. */
export function optional(problem: string, isValid: (value: unknown) => boolean): Validator {
  // Node-RED takes text for an error only from a validator that declares two parameters.
  return (value, _options) => {
    if (isBlank(value) || isVariable(value) || isValid(value)) {
      return true;
    }
    return t(`invalid.${problem}`);
  };
}

export function inRange(min: number, max: number): Validator {
  return optional('number', (value) => Number(value) >= min && Number(value) <= max);
}

export const validAddress = optional('address', isAddress);
