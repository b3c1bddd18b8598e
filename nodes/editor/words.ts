import { labelKey, wordsOf } from '../../src/browser';
import de from '../../locales/de/ssc.json';
import en from '../../locales/en-US/ssc.json';

export function t(key: string, values?: Record<string, string | number>): string {
  return RED._(`homebridge-sennheiser-ssc/ssc:${key}`, values);
}

/** Translates a label of the catalogue. */
export function labelText(label: string): string {
  return t(`label.${labelKey(label)}`);
}

/** Translates the meaning of an option. A quantity reads the same everywhere. */
export function meaningText(meaning: string): string {
  const isQuantity = /^[+-]?\d+ (dB|Hz|°)$/.test(meaning);
  return isQuantity ? meaning : t(`meaning.${labelKey(meaning)}`);
}

/** The words by which a label is found, in every language. */
export function searchWords(label: string): string {
  return wordsOf(label, [en, de]);
}
