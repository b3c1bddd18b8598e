// The server of the settings page. The Homebridge UI runs it as a process of its own.
import { causesOfSilence, formatEndpoint, messageOf, parseEntry, splitList } from '../../src';
import { readSetup } from './bridges';
import type { Block, SearchResult } from './public/listing';
import { readBlocks } from './reading';
import { type IdentifyRequest, Survey, type Surveyed } from './survey';

/** In per cent. */
const PROGRESS_STEP = 5;

interface SearchRequest {
  blocks: Block[];
  /** More to scan than the blocks name. */
  range?: string;
}

async function serve(): Promise<void> {
  const { HomebridgePluginUiServer, RequestError } = await import('@homebridge/plugin-ui-utils');
  const server = new HomebridgePluginUiServer();
  const folder = server.homebridgeStoragePath ?? '.';
  const survey = new Survey();
  const route = <T>(path: string, answer: (request: T) => unknown): void =>
    server.onRequest(path, async (request: T) => {
      try {
        return (await answer(request)) ?? {};
      } catch (error) {
        throw new RequestError(messageOf(error), {});
      }
    });
  let shownPercent = -1;
  const onProgress = (done: number, total: number): void => {
    const percent = Math.floor((100 * done) / total / PROGRESS_STEP) * PROGRESS_STEP;
    if (percent === shownPercent) {
      return;
    }
    shownPercent = percent;
    server.pushEvent('progress', { percent });
  };

  let surveyed: Surveyed | undefined;
  route('/devices', async ({ blocks, range }: SearchRequest): Promise<SearchResult> => {
    surveyed = await survey.ask(readSetup(blocks, folder).bridges, splitList(range) as string[], onProgress);
    return { problems: surveyed.problems, causesOfSilence: causesOfSilence() };
  });
  route('/read', ({ blocks }: { blocks: Block[] }) => readBlocks(blocks, surveyed, folder));
  route('/address', ({ host }: { host: string }) => ({ address: formatEndpoint(parseEntry({ host })) }));
  route('/identify', (request: IdentifyRequest) => survey.identify(request));
  // The page may be closed while a device is still blinking.
  process.on('SIGTERM', () => void survey.closeAll().finally(() => process.exit()));
  server.ready();
}

void serve();
