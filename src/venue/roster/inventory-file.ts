import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { invalid } from '../../protocol/error';
import { messageOf } from '../../protocol/text';
import { type Inventory, parseInventory } from './inventory';

/** Throws an `SscError` if the file as a whole cannot be read. */
export function loadInventory(path: string): Inventory {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw invalid(`The inventory cannot be read: ${messageOf(error)}.`, 'Check its path.');
  }
  return parseInventory(bytes, basename(path));
}
