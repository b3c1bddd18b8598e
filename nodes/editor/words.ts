import de from '../../locales/de/ssc.json';
import en from '../../locales/en-US/ssc.json';

export function t(key: string, values?: Record<string, string | number>): string {
  return RED._(`homebridge-sennheiser-ssc/ssc:${key}`, values);
}

function keyOf(english: string): string {
  return english.toLowerCase().replace(/[^a-z\d]+/g, '-');
}

/** Translates a label of the catalogue. */
export function labelText(label: string): string {
  return t(`label.${keyOf(label)}`);
}

/** Translates the meaning of an option. Decibels read the same everywhere. */
export function meaningText(meaning: string): string {
  return meaning.endsWith(' dB') ? meaning : t(`meaning.${keyOf(meaning)}`);
}

/** A label in every language and with its synonyms, since people search in their own words whatever the editor speaks. */
export function searchWords(label: string): string {
  return [en, de]
    .flatMap(({ label: labels, synonyms }) => {
      const text = (labels as Record<string, string>)[keyOf(label)] ?? '';
      return [
        text,
        ...Object.entries(synonyms).flatMap(([word, others]) => (text.toLowerCase().includes(word) ? others : [])),
      ];
    })
    .join(' ');
}
