import german from '../../../locales/de/settings.json';
import english from '../../../locales/en-US/settings.json';

export type TextKey = keyof typeof english;

let texts: Record<string, string> = english;
let locale = 'en-GB';

/** `code` is the language of the Homebridge UI. */
export function chooseLanguage(code: string): void {
  const isGerman = code.toLowerCase().startsWith('de');
  texts = isGerman ? german : english;
  locale = isGerman ? 'de' : 'en-GB';
  document.documentElement.lang = locale;
}

/** Translates. Each of `values` takes the place of its `{name}` in the text. */
export function t(key: TextKey, values: Record<string, string | number | undefined> = {}): string {
  return (texts[key] ?? key).replace(/\{(\w+)\}/g, (_, name: string) => String(values[name] ?? ''));
}

export function dateText(time: number): string {
  return new Date(time).toLocaleDateString(locale, { day: 'numeric', month: 'long' });
}
