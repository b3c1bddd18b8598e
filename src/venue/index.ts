// The one door to the venue: `HostVenue`, and the plain data and pure functions that go with it.
export { judgeForeignState } from './attention/judge';
export { reportOf } from './commands/check-report';
export { parseAction } from './commands/command';
export { tallyOfForeignStates } from './commands/foreign-check';
export type { Tally } from './commands/tally';
export type * from './host-venue';
export type { HostWatchOptions } from './live/watch-options';
export type { LogLine } from './log';
export { type Entry, type InvalidEntry, parseEntry, toInvalidEntry } from './roster/entry';
export { formatInventory, type Inventory } from './roster/inventory';
export { describeSaved, holdsNoDevice, InventoryFile } from './roster/inventory-file';
export type { RememberedDevice } from './roster/remembered-device';
export { isClaimedBy, parseChannels, sharesOf } from './roster/shares';
export { ParsedScope } from './scope/parsed-scope';
export { type FileLocation, StoredFile, storedList } from './stored-file';
export { openHostVenue } from './venue';
export { withSettings } from './with-settings';
