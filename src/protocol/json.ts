import { createScanner, type JSONScanner } from 'jsonc-parser';
import { isTree, MAX_DEPTH, type Tree, type Value } from './value';

interface Parsed {
  tree: Tree;
  /** The text was not valid JSON, and `tree` is what could be salvaged. */
  broken: boolean;
}

// Room for the wrapping of an error or a schema around the deepest address.
const DEPTH_LIMIT = MAX_DEPTH + 8;
// Repeated arrays under these keys are parts of one list.
const LISTS = new Set(['error', 'subscribe', 'schema', 'limits']);

/** Parses a message as devices write it: with repeated keys, and sometimes broken. Never throws. */
export function parseJson(text: string): Parsed {
  let strict: unknown;
  try {
    strict = JSON.parse(text);
  } catch {
    return { tree: new Salvage(text).read(), broken: true };
  }
  if (!isTree(strict)) {
    return { tree: {}, broken: true };
  }
  // Every key has its colon, so equal counts prove that JSON.parse dropped no repeated key.
  const whole = countKeys(strict, 0) === countColons(text);
  return { tree: whole ? strict : new Salvage(text).read(), broken: false };
}

function countColons(text: string): number {
  let count = 0;
  for (let at = text.indexOf(':'); at !== -1; at = text.indexOf(':', at + 1)) {
    count++;
  }
  return count;
}

/** NaN for anything that only the careful parser may handle. */
function countKeys(value: Value | undefined, depth: number): number {
  if (typeof value !== 'object' || value === null) {
    return 0;
  }
  if (depth > DEPTH_LIMIT) {
    return NaN;
  }
  let count = 0;
  if (Array.isArray(value)) {
    for (const item of value) {
      count += countKeys(item, depth + 1);
    }
  } else {
    for (const key in value) {
      count += key === '__proto__' ? NaN : 1 + countKeys(value[key], depth + 1);
    }
  }
  return count;
}

function merge(tree: Tree, key: string, value: Value): void {
  if (key === '__proto__') {
    return;
  }
  const earlier = Object.hasOwn(tree, key) ? tree[key] : undefined;
  if (isTree(earlier) && isTree(value)) {
    mergeAll(earlier, value);
  } else if (LISTS.has(key) && Array.isArray(earlier) && Array.isArray(value)) {
    for (const item of value) {
      earlier.push(item);
    }
  } else {
    tree[key] = value;
  }
}

function mergeAll(into: Tree, from: Tree): void {
  for (const [key, value] of Object.entries(from)) {
    merge(into, key, value);
  }
}

/**
 * Builds a tree from jsonc-parser's tokens. It keeps only values that are provably complete, since a gauge of 67
 * that was cut off after the 6 must not become a low battery. Errors are kept however ragged they are.
 */
class Salvage {
  private readonly scanner: JSONScanner;
  /** The first character of the current token, or '' at the end. */
  private token = '';
  private sound = true;

  constructor(private readonly text: string) {
    this.scanner = createScanner(text, true);
    this.next();
  }

  read(): Tree {
    const root: Tree = {};
    while (this.token) {
      if (this.token === '{') {
        mergeAll(root, this.object(0, false));
      } else {
        this.next();
      }
    }
    return root;
  }

  private next(): void {
    this.scanner.scan();
    this.token = this.text[this.scanner.getTokenOffset()] ?? '';
    this.sound = (this.scanner.getTokenError() as number) === 0;
  }

  private at(characters: string): boolean {
    return this.token !== '' && characters.includes(this.token);
  }

  private value(depth: number, inError: boolean): Value | undefined {
    if (depth > DEPTH_LIMIT) {
      this.token = '';
      return undefined;
    }
    if (this.at('{')) {
      return this.object(depth, inError);
    }
    if (this.at('[')) {
      return this.array(depth, inError);
    }
    if (!this.token || this.at('}]')) {
      return undefined;
    }
    const scalar = this.sound ? this.scalar() : undefined;
    this.next();
    return inError || this.at(',}]') ? scalar : undefined;
  }

  private scalar(): Value | undefined {
    const text = this.scanner.getTokenValue();
    if (this.at('"')) {
      return text;
    }
    if (text === 'true' || text === 'false') {
      return text === 'true';
    }
    if (text === 'null') {
      return null;
    }
    return /^-?\d/.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined;
  }

  private object(depth: number, inError: boolean): Tree {
    const tree: Tree = {};
    this.next();
    while (this.token && !this.at('}]')) {
      if (this.at('"')) {
        const key = this.scanner.getTokenValue();
        this.next();
        if (!this.at(':')) {
          continue;
        }
        this.next();
        const value = this.value(depth + 1, inError || key === 'error');
        if (value !== undefined) {
          merge(tree, key, value);
        }
      } else if (this.at('{')) {
        // An object without a key, as in both broken forms that the vendor prints: its members belong here.
        const stray = this.value(depth + 1, inError);
        if (isTree(stray)) {
          mergeAll(tree, stray);
        }
      } else {
        this.next();
      }
    }
    if (this.at('}')) {
      this.next();
    }
    return tree;
  }

  private array(depth: number, inError: boolean): Value[] | undefined {
    const items: Value[] = [];
    let whole = true;
    this.next();
    while (this.token && !this.at('}]')) {
      const item = this.value(depth + 1, inError);
      if (item === undefined) {
        whole = false;
      } else {
        items.push(item);
      }
      if (this.at(',')) {
        this.next();
      }
    }
    if (this.at(']')) {
      this.next();
    } else {
      whole = false;
    }
    return whole || inError ? items : undefined;
  }
}
