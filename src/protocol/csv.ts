import Papa from 'papaparse';

// An apostrophe keeps a cell text. One that is there already gets another, so that it can be told from ours.
const FORMULA = /^'*[=+\-@\t\r]/;
/** A spreadsheet that splits on semicolons or tabs begins a cell there, whatever quotes stand around ours. */
const BEFORE_INNER_FORMULA = /[;\t\r\n][ "]*(?='*[=+\-@\t\r])/g;
const OUR_APOSTROPHE = /(^|[;\t\r\n][ "]*)'(?='*[=+\-@\t\r])/g;

/** With it, a spreadsheet reads a file as UTF-8. */
export const BYTE_ORDER_MARK = '\uFEFF';

export type Cell = string | number | boolean | null | undefined;

/** A table in which no name becomes a formula when a spreadsheet opens it. */
export function toCsv(rows: readonly (readonly Cell[])[]): string {
  const cells = rows.map((row) => row.map((cell) => (typeof cell === 'string' ? withInnerApostrophes(cell) : cell)));
  return `${Papa.unparse(cells, { escapeFormulae: FORMULA, newline: '\n' })}\n`;
}

/** The cell that `toCsv` makes of a text, but for its quotes. */
export function withApostrophes(text: string): string {
  return (FORMULA.test(text) ? "'" : '') + withInnerApostrophes(text);
}

/** The exact reverse of that. */
export function withoutApostrophes(cell: string): string {
  return cell.replace(OUR_APOSTROPHE, '$1');
}

function withInnerApostrophes(text: string): string {
  return text.replace(BEFORE_INNER_FORMULA, "$&'");
}
