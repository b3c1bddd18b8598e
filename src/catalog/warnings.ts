import type { Value } from '../protocol/value';
import type { Source } from './roles';
import type { Option } from './spec';

function fold(warning: string): string {
  return warning.toLowerCase().replace(/[\s_]/g, '');
}

export function isNoLink(warning: unknown): boolean {
  return typeof warning === 'string' && fold(warning) === 'nolink';
}

/** The transmitter's own judgement. It goes by voltage, which for disposable cells is truer than the gauge. */
export function isLowBattery(warning: string): boolean {
  return /^lowbat/.test(fold(warning));
}

/** An overload, which comes and goes with a loud word. */
export function isFleeting(warning: string): boolean {
  return /^[ar]fpeak$/.test(fold(warning));
}

/** A warning that is a trouble of its own: not a low battery, and not one that passes by itself. */
export function isFault(warning: string): boolean {
  return !isLowBattery(warning) && !isFleeting(warning);
}

/** Says only that the radio is weak, which of a microphone that is off is no news. */
export function isAboutReception(warning: string): boolean {
  return /^(badlink|lowsignal)$/.test(fold(warning));
}

/** The meaning of a warning, if it is among `options`. */
export function meaningIn(options: readonly Option[], warning: string): string | undefined {
  return options.find(([value]) => fold(String(value)) === fold(warning))?.[1];
}

/**
 * The warnings at an address, as the device spells them. It says "none" as `[]`, `[""]`, `"NONE"` or `false`.
 * A missing link is left out, since that is the state of a microphone and no fault.
 */
export function warnings(address: string): Source<string[]> {
  return { address, read: readWarnings };
}

function readWarnings(value: Value): string[] {
  const found: string[] = [];
  for (const item of Array.isArray(value) ? value : [value]) {
    const text = typeof item === 'string' ? item.trim() : '';
    if (text !== '' && fold(text) !== 'none' && !isNoLink(text)) {
      found.push(text);
    }
  }
  return found;
}

/** A state that is a fault when it has one of these values. */
export function faults(address: string, bad: readonly Option[]): Source<string[]> {
  return {
    address,
    read: (value) => (typeof value === 'object' ? [] : [meaningIn(bad, String(value)) ?? []].flat()),
  };
}
