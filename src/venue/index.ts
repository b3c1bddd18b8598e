// The one door to the venue: `HostVenue`, and the plain data and pure functions that go with it.
import { parseAction } from './commands/command';
import { HostWatchOptions } from './live/watch-options';
import { LogLevel, LogLine } from './log';
import { Entry, parseEntry } from './roster/entry';
import { formatInventory } from './roster/inventory';
import { loadInventory } from './roster/inventory-file';
import { RememberedDevice } from './roster/remembered-device';
import { ParsedScope } from './scope/parsed-scope';
import { openHostVenue } from './venue';
import { withSettings } from './with-settings';

export { parseAction } from './commands/command';
export type * from './host-venue';
export type { HostWatchOptions } from './live/watch-options';
export type { LogLevel, LogLine } from './log';
export { type Entry, parseEntry } from './roster/entry';
export { formatInventory } from './roster/inventory';
export { loadInventory } from './roster/inventory-file';
export type { RememberedDevice } from './roster/remembered-device';
export { ParsedScope } from './scope/parsed-scope';
export { openHostVenue } from './venue';
export { withSettings } from './with-settings';
