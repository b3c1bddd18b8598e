// The server of the settings page. The Homebridge UI runs it as a process of its own.
import { readFileSync } from 'node:fs';
import { messageOf } from '../../src';
import { PLATFORM } from '../names';
import { readBlocks } from './placement';
import type { Block, Listed } from './public/listing';
import { Survey } from './survey';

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
  let shown = -1;
  const progress = (done: number, total: number): void => {
    const percent = Math.floor((20 * done) / total) * 5;
    if (percent !== shown) {
      server.pushEvent('progress', { percent: (shown = percent) });
    }
  };
  route('/devices', (request: Parameters<Survey['list']>[0]) => survey.list(request, progress));
  route('/identify', (target: Parameters<Survey['identify']>[0]) => survey.identify(target));
  route('/read', ({ blocks, devices }: { blocks: Block[]; devices: Listed[] }) => readBlocks(blocks, devices, folder));
  // The UI does not tell a page whether saving has worked.
  route('/saved', () => {
    const { platforms = [] } = JSON.parse(readFileSync(server.homebridgeConfigPath ?? '', 'utf8')) as {
      platforms?: Block[];
    };
    return { blocks: platforms.filter(({ platform }) => String(platform).split('.').at(-1) === PLATFORM) };
  });
  // The page may be closed while a device is still blinking.
  process.on('SIGTERM', () => void survey.closeAll().finally(() => process.exit()));
  server.ready();
}

void serve();
