import type { IHomebridgePluginUi } from '@homebridge/plugin-ui-utils/ui.interface';
import { valueIn } from './edits';
import type { Block } from './listing';
import { sleep } from './sleep';

declare const homebridge: IHomebridgePluginUi;

const POLL_INTERVAL_MS = 150;
const SAVE_TIMEOUT_MS = 5000;

/** `blocksInFile` is what the file held when it could last be read. */
type SaveResult = { isSaved: true } | { isSaved: false; blocksInFile: Block[] };

/** The parts of the blocks that the page saves by itself, in a form that can be compared. */
function fingerprintOf(blocks: Block[]): string {
  return JSON.stringify(blocks.map((block) => [valueIn(block, 'devices'), valueIn(block, 'exclude')]));
}

async function readBlocksInFile(): Promise<Block[] | undefined> {
  try {
    const { blocks } = (await homebridge.request('/saved')) as { blocks: Block[] };
    return blocks;
  } catch {
    return undefined;
  }
}

/** Has the Homebridge UI write the blocks to its config file, and finds out whether it has. */
export async function saveBlocks(blocks: Block[]): Promise<SaveResult> {
  const wanted = structuredClone(blocks);
  await homebridge.updatePluginConfig(wanted);
  // The UI may answer before it has written the file, or never. So the file is asked.
  homebridge.savePluginConfig().catch(() => {});

  let blocksInFile: Block[] = [];
  for (let waited = 0; waited < SAVE_TIMEOUT_MS; waited += POLL_INTERVAL_MS) {
    await sleep(POLL_INTERVAL_MS);
    blocksInFile = (await readBlocksInFile()) ?? blocksInFile;
    if (fingerprintOf(blocksInFile) === fingerprintOf(wanted)) {
      return { isSaved: true };
    }
  }
  return { isSaved: false, blocksInFile };
}
