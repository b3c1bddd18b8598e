// The server of the settings page. The Homebridge UI runs it as a process of its own.
import { join } from 'node:path';
import { formatEndpoint, messageOf, parseEntry } from '../../src';
import type { Block, TestRequest } from './public/listing';
import { Requests, type SearchRequest } from './requests';
import type { IdentifyRequest } from './survey';

/** In per cent. */
const PROGRESS_STEP = 5;

async function serve(): Promise<void> {
  const { HomebridgePluginUiServer, RequestError } = await import('@homebridge/plugin-ui-utils');
  const server = new HomebridgePluginUiServer();
  const folder = server.homebridgeStoragePath ?? '.';
  const requests = new Requests(folder, server.homebridgeConfigPath ?? join(folder, 'config.json'));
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

  route('/devices', (request: SearchRequest) => requests.search(request, onProgress));
  route('/read', ({ blocks }: { blocks: Block[] }) => requests.read(blocks));
  route('/test', (request: TestRequest) => requests.test(request));
  route('/address', ({ host }: { host: string }) => ({ address: formatEndpoint(parseEntry({ host })) }));
  route('/identify', (request: IdentifyRequest) => requests.identify(request));
  // The page may be closed while a device is still blinking.
  process.on('SIGTERM', () => void requests.close().finally(() => process.exit()));
  server.ready();
}

void serve();
