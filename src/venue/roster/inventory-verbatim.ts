// Reading an inventory tidies its cells, which would change a few names. An export marks such rows as verbatim.
import { withApostrophes, withoutApostrophes } from '../../protocol/csv';
import { hasValue, unprotect } from './inventory-cells';

export const VERBATIM_FIELDS = ['name', 'room'] as const;
export const IS_VERBATIM = 'yes';

/** A row is one line, and a terminal may be shown it. So of all control characters only the tab stays. */
export function toOneLine(text: string): string {
  return text.replace(/(?:(?!\t)[\p{Cc}\u2028\u2029])+/gu, ' ').trim();
}

export function needsVerbatim(field: (typeof VERBATIM_FIELDS)[number], text: string): boolean {
  const tidied = unprotect(withApostrophes(text));
  return text !== '' && (tidied !== text || !hasValue(field, tidied));
}

export function readVerbatim(cell = ''): string | undefined {
  return withoutApostrophes(cell).trim() || undefined;
}
