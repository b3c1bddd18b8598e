// Changes to a config block that leave everything else as the user wrote it.
import type { Block } from './listing';

function keyIn(block: Block, name: string): string {
  return name in block
    ? name
    : (Object.keys(block).find((key) => key.toLowerCase().replace(/[\s_-]/g, '') === name.toLowerCase()) ?? name);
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

export function listIn(block: Block, name: string): unknown[] {
  const value = valueIn(block, name) ?? [];
  return typeof value === 'string' && name !== 'devices'
    ? value.split(/[,;]/).flatMap((item) => item.trim() || [])
    : [value].flat();
}

export function setExcluded(block: Block, id: string, excluded: boolean): void {
  const all = listIn(block, 'exclude').flatMap((item): unknown[] =>
    typeof item === 'string' ? item.split(/\s*[,;]\s*/) : [item],
  );
  const others = all.filter((item) => String(item).trim().toLowerCase() !== id.toLowerCase());
  if (excluded || others.length < all.length) {
    setIn(block, 'exclude', excluded ? [...others, id] : others);
  }
}

export function addEntry(block: Block, entry: Block): void {
  setIn(block, 'devices', [...listIn(block, 'devices'), JSON.parse(JSON.stringify(entry))]);
}
