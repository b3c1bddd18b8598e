import { SscDevice } from '../client/device';
import { invalid } from '../protocol/error';
import { isTree } from '../protocol/value';
import { parseVia, search } from './finder';
import type { ConnectOptions } from './types';

/** Opens a device that, given a serial, is followed to a new address. */
export function openDevice(options: ConnectOptions): SscDevice {
  if (!isTree(options)) throw invalid("connect takes an object, such as { host: 'rx-hall.local' }.");
  const via = parseVia(options.discoverVia);
  return new SscDevice(options, (serial, sighted) => {
    const running = search(via, (found) => {
      if (found.serial === serial) sighted({ host: found.host, port: found.port });
    });
    return () => running.stop();
  });
}
