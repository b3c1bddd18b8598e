import Papa from 'papaparse';

const FORMULA = /^[=+\-@\t\r]/;

export type Cell = string | number | boolean | null | undefined;

/** A table in which no name becomes a formula when a spreadsheet opens it. */
export function toCsv(rows: readonly (readonly Cell[])[]): string {
  return `${Papa.unparse(rows as unknown[][], { escapeFormulae: FORMULA, newline: '\n' })}\n`;
}
