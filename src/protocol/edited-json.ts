import { getNodeValue, type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { invalid } from './error';
import { quote } from './text';

/** Parses JSON that a person has edited: comments and trailing commas pass, and a mistake is named by its line. */
export function parseEdited(input: string, what: string): unknown {
  try {
    return parse(input, what);
  } catch (error) {
    // The parser and each walk through its tree call themselves, until the stack is full.
    throw error instanceof RangeError
      ? invalid(`${what} is nested too deeply to be read.`, 'Check that it is the right file.')
      : error;
  }
}

function parse(input: string, what: string): unknown {
  const text = input.replace(/^\uFEFF/, '').replace(/[\x1a\0]+$/, ''); // eslint-disable-line no-control-regex
  const lineOf = (offset: number): number => text.slice(0, offset).split(/\r\n?|\n/).length;
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true });
  const [error] = errors;
  if (error || !root) {
    const cause = error
      ? printParseErrorCode(error.error)
          .replace(/(?<=.)[A-Z]/g, ' $&')
          .toLowerCase()
      : 'it is empty';
    throw invalid(
      `${what} is not valid JSON at line ${lineOf(error?.offset ?? 0)} (${cause}).`,
      'Correct it there; quotes must be straight ones.',
    );
  }
  const check = ({ type, children = [] }: Node): void => {
    const keys = new Set<unknown>();
    for (const child of children) {
      const key: unknown = child.children?.[0]?.value;
      if (type === 'object' && keys.has(key)) {
        throw invalid(`${what} has ${quote(key)} a second time at line ${lineOf(child.offset)}.`, 'Delete one.');
      }
      keys.add(key);
      check(child);
    }
  };
  check(root);
  return getNodeValue(root);
}
