// Changes to a config block that leave everything else as the user wrote it.
import type { Block } from './listing';

/** The key as the user has spelt it, such as `Low-Battery` for `lowBattery`. */
function keyIn(block: Block, name: string): string {
  if (name in block) {
    return name;
  }
  const isOtherSpelling = (key: string): boolean => key.toLowerCase().replace(/[\s_-]/g, '') === name.toLowerCase();
  return Object.keys(block).find(isOtherSpelling) ?? name;
}

export function valueIn(block: Block, name: string): unknown {
  return block[keyIn(block, name)];
}

/** `undefined` takes the key out. */
export function setIn(block: Block, name: string, value: unknown): void {
  if (value === undefined) {
    delete block[keyIn(block, name)];
  } else {
    block[keyIn(block, name)] = value;
  }
}

/** The items of a text, between commas or semicolons. */
export function splitItems(text: string): string[] {
  const items = text.split(/[,;]/).map((item) => item.trim());
  return items.filter((item) => item !== '');
}

/** A list may be written as one item, or as one text that holds them all. */
export function listIn(block: Block, name: string): unknown[] {
  const value = valueIn(block, name) ?? [];
  return typeof value === 'string' ? splitItems(value) : [value].flat();
}

/** Unlike that of other lists, a text here is one entry. */
export function entriesIn(block: Block): unknown[] {
  return [valueIn(block, 'devices') ?? []].flat();
}

export function entryIn(blocks: readonly Block[], block: number, index: number | undefined): Block | undefined {
  return index === undefined ? undefined : (entriesIn(blocks[block] ?? {})[index] as Block | undefined);
}

/** The password that is written in a block or an entry. Blank is none. */
export function passwordIn(holder: Block | undefined): unknown {
  const password = valueIn(holder ?? {}, 'password') ?? '';
  return typeof password === 'string' && password.trim() === '' ? undefined : password;
}

export function appendEntry(block: Block, entry: Block): void {
  const withoutUndefined: unknown = JSON.parse(JSON.stringify(entry));
  setIn(block, 'devices', [...entriesIn(block), withoutUndefined]);
}

export function removeEntries(block: Block, indexes: readonly number[]): void {
  const others = entriesIn(block).filter((_, index) => !indexes.includes(index));
  setIn(block, 'devices', others);
}

/** One item of the list may itself hold several. */
export function exclusionsIn(block: Block): unknown[] {
  return listIn(block, 'exclude').flatMap((item) => (typeof item === 'string' ? item.split(/\s*[,;]\s*/) : [item]));
}

function without(exclusions: unknown[], id: string): unknown[] {
  return exclusions.filter((item) => String(item).trim().toLowerCase() !== id.toLowerCase());
}

/** `id` is a serial, or that of one microphone or bay. */
export function addExclusion(block: Block, id: string): void {
  const others = without(exclusionsIn(block), id);
  setIn(block, 'exclude', [...others, id]);
}

export function removeExclusion(block: Block, id: string): void {
  const exclusions = exclusionsIn(block);
  const others = without(exclusions, id);
  if (others.length < exclusions.length) {
    setIn(block, 'exclude', others);
  }
}
