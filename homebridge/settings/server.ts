// The server of the settings page. The Homebridge UI runs it as a process of its own.
import { readFileSync } from 'node:fs';
import { messageOf } from '../../src';
import { PLATFORM } from '../names';
import { readBlocks } from './placement';
import type { Block, Listed } from './public/listing';
import { type IdentifyRequest, type ListRequest, Survey } from './survey';

/** In per cent. */
const PROGRESS_STEP = 5;

/** A platform may also be written with the name of its plugin and a dot before it. */
function savedBlocks(configPath: string): Block[] {
  const { platforms = [] } = JSON.parse(readFileSync(configPath, 'utf8')) as { platforms?: Block[] };
  return platforms.filter(({ platform }) => String(platform).split('.').at(-1) === PLATFORM);
}

async function serve(): Promise<void> {
  const { HomebridgePluginUiServer, RequestError } = await import('@homebridge/plugin-ui-utils');
  const server = new HomebridgePluginUiServer();
  const folder = server.homebridgeStoragePath ?? '.';
  const survey = new Survey(folder);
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
  route('/devices', (request: ListRequest) => survey.list(request, onProgress));
  route('/identify', (request: IdentifyRequest) => survey.identify(request));
  route('/read', ({ blocks, devices }: { blocks: Block[]; devices: Listed[] }) => readBlocks(blocks, devices, folder));
  // The UI does not tell a page whether saving has worked.
  route('/saved', () => ({ blocks: savedBlocks(server.homebridgeConfigPath ?? '') }));
  // The page may be closed while a device is still blinking.
  process.on('SIGTERM', () => void survey.closeAll().finally(() => process.exit()));
  server.ready();
}

void serve();
