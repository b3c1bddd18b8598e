import { printable } from '../protocol/text';
import type { SscDevice } from './device';

interface Log {
  info(line: string): void;
  warn(line: string): void;
  debug(line: string): void;
}

/** Logs one line when a device goes, with the reason, and one when it is back. */
export function logOutages(device: SscDevice, log: Log): void {
  let away = false;
  device.on('status', (status) => {
    if (status === 'online' && away) log.info(printable(`${device.description} is back online.`));
    else if (status === 'standby' && !away) log.info(printable(`${device.description} is in standby.`));
    else if (status === 'offline' && !away)
      log.warn(printable(`${device.description} is offline: ${device.trouble.message}`));
    away = status !== 'online';
  });
  device.on('warning', (line: string) => log.debug(printable(line)));
}
