import type { Logging } from 'homebridge';
import { describeSaved, type Inventory, printable } from '../src';
import { type Settings, takeRows } from './config';

/** Keeps the entries of the settings in step with their inventories, and calls `onChange` after each save. */
export function watchInventories(settings: Settings, log: Logging, onChange: () => void): void {
  for (const inventory of settings.inventories) {
    const { file } = inventory;
    logReport(inventory.content, log);
    file.watch({
      onSaved(content) {
        log.info('%s', printable(describeSaved(file.name, content)));
        logReport(content, log);
        for (const { error } of content.invalidEntries) {
          log.error('%s', error.message);
        }
        inventory.content = content;
        takeRows(settings);
        onChange();
      },
      onUnusable: (text) => log.warn('%s', printable(text)),
    });
  }
}

function logReport(content: Inventory | undefined, log: Logging): void {
  if (content?.report) {
    log.info('%s', printable(content.report));
  }
}
