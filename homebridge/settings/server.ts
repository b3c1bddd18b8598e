// The server of the settings page. The Homebridge UI runs it as a process of its own.
import { messageOf } from '../../src';
import { Survey } from './survey';

async function serve(): Promise<void> {
  const { HomebridgePluginUiServer, RequestError } = await import('@homebridge/plugin-ui-utils');
  const server = new HomebridgePluginUiServer();
  const survey = new Survey();
  const refuse = (error: unknown): never => {
    throw new RequestError(messageOf(error), {});
  };
  server.onRequest('/devices', (config: Parameters<Survey['list']>[0]) => survey.list(config).catch(refuse));
  server.onRequest('/identify', (target: Parameters<Survey['identify']>[0]) =>
    survey.identify(target).then(() => ({}), refuse),
  );
  // The page may be closed while a device is still blinking.
  process.on('SIGTERM', () => void survey.close().finally(() => process.exit()));
  server.ready();
}

void serve();
