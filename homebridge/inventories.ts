import type { Logging } from 'homebridge';
import { describeSaved, type Entry, formatEndpoint, type Inventory, printable } from '../src';
import { type Settings, takeRows } from './config';

interface SaveHooks {
  /** Settles when it is known afresh who answers at these addresses. */
  confirm(addresses: ReadonlySet<string>): Promise<void>;
  /** Calls `takeSave`, and brings the bridge up to date with the settings. Must not throw. */
  apply(takeSave: () => void): void;
}

/** Keeps the entries of the settings in step with their inventories. */
export function watchInventories(settings: Settings, log: Logging, hooks: SaveHooks): void {
  for (const inventory of settings.inventories) {
    const { file } = inventory;
    const take = (content: Inventory): void => {
      log.info('%s', printable(describeSaved(file.name, content)));
      logReport(content, log);
      for (const { error } of content.invalidEntries) {
        log.error('%s', error.message);
      }
      inventory.content = content;
      takeRows(settings);
    };
    let lastSave = Promise.resolve();
    logReport(inventory.content, log);
    file.watch({
      onSaved(content) {
        const confirmed = hooks.confirm(addressesInDoubt(content, inventory.content));
        lastSave = Promise.allSettled([lastSave, confirmed]).then(() => hooks.apply(() => take(content)));
      },
      onUnusable: (text) => log.warn('%s', printable(text)),
    });
  }
}

/**
 * An edited row without a serial gets the unit at its address, and keeps it. The one that answered there last may have
 * left just before the save, and counts as online for some seconds more.
 */
function addressesInDoubt(saved: Inventory, former: Inventory | undefined): Set<string> {
  const formerRows = new Set(former?.entries.map((row) => rowAsText(row, former)));
  const edited = saved.entries.filter((row) => row.serial === undefined && !formerRows.has(rowAsText(row, saved)));
  return new Set(edited.map(formatEndpoint));
}

function rowAsText(row: Entry, { replaces }: Inventory): string {
  return JSON.stringify([row, replaces.get(row)]);
}

function logReport(content: Inventory | undefined, log: Logging): void {
  if (content?.report) {
    log.info('%s', printable(content.report));
  }
}
