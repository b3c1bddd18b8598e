import { formerSerialOf } from '../names';
import { readSetup } from './bridges';
import { cardsOf } from './cards';
import { planBridges, previewOf } from './preview';
import { type Block, blockName, type Reading } from './public/listing';
import type { Surveyed } from './survey';

/** What the plugin would make of these blocks. `folder` is Homebridge's storage. */
export function readBlocks(blocks: readonly Block[], surveyed: Surveyed | undefined, folder: string): Reading {
  const setup = readSetup(blocks, folder);
  const { options } = setup;
  const cached = [...setup.bridges.flatMap(({ cache }) => cache), ...setup.orphans];
  const cachedIds = cached.map(({ uuid }) => formerSerialOf(uuid));
  if (!surveyed) {
    return { options, cachedIds, cards: [], bridges: [] };
  }
  const bridges = planBridges(setup, surveyed);
  const names = blocks.map((_, index) => blockName(blocks, index));
  return { options, cachedIds, cards: cardsOf(bridges, surveyed), bridges: previewOf(bridges, setup, names) };
}
