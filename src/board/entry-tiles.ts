import type { HostVenue, ParsedScope } from '../venue';
import type { Tile } from './tile';

const KEY_PREFIX = 'entry-';

export function isEntryTile({ key, remote }: Tile): boolean {
  return !remote && key.startsWith(KEY_PREFIX);
}

/** A warning for each entry that cannot be read or disagrees with another. Its microphones may be missing from the board. */
export function entryTilesOf(venue: HostVenue, scope: ParsedScope): Tile[] {
  return venue.invalidEntriesIn(scope).map(({ device = '', room = null, message }, i) => ({
    key: `${KEY_PREFIX}${i}`,
    kind: 'device',
    device,
    serial: null,
    room,
    online: true,
    warnings: [message.startsWith(`${device}: `) ? message.slice(device.length + 2) : message],
  }));
}
