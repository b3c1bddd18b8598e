/** One language's labels, by the key that `labelKey` gives, and further words for some words in them. */
interface Vocabulary {
  label: Record<string, string>;
  synonyms: Record<string, string>;
}

export function labelKey(english: string): string {
  return english.toLowerCase().replace(/[^a-z\d]+/g, '-');
}

/** A label in every language and with its synonyms, since people search in their own words whatever the program speaks. */
export function wordsOf(label: string, vocabularies: readonly Vocabulary[]): string {
  return vocabularies
    .flatMap(({ label: labels, synonyms }) => {
      const text = labels[labelKey(label)] ?? '';
      return [
        text,
        ...Object.entries(synonyms).flatMap(([word, others]) => (text.toLowerCase().includes(word) ? others : [])),
      ];
    })
    .join(' ');
}

/** The items in which every word of the query occurs; first those that have it in their words rather than their address. */
export function searchLabels<T extends { address: string }>(
  items: readonly T[],
  query: string,
  words: (item: T) => string,
): T[] {
  const wanted = query.toLowerCase().split(/\s+/).filter(Boolean);
  const has = (text: string): boolean => wanted.every((word) => text.toLowerCase().includes(word));
  return [
    ...new Set([
      ...items.filter((item) => has(words(item))),
      ...items.filter((item) => has(`${words(item)} ${item.address}`)),
    ]),
  ];
}
