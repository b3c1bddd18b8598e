import type { SscError } from '../protocol/error';
import type { EntryStatus, HostVenue, ParsedScope } from '../venue';
import type { Tile } from './tile';

const KEY_PREFIX = 'entry-';

export function isEntryTile({ key }: Tile): boolean {
  return key.startsWith(KEY_PREFIX);
}

/** A tile for all that may have microphones which are missing from the board. */
export function entryTilesOf(venue: HostVenue, scope: ParsedScope): Tile[] {
  const errors = [...venue.invalidEntriesIn(scope), ...venue.unreachedIn(scope)];
  // A watch has only what is surely in its scope.
  const mayBeHere = scope.needsRoom ? venue.entriesIn(scope).filter(isSilentWithoutRoom) : [];
  const tiles = [...errors.map(tileOfError), ...mayBeHere.map(tileOfSilent)];
  return tiles.map((tile, i) => ({ ...tile, key: `${KEY_PREFIX}${i}` }));
}

export function isSilentWithoutRoom({ status, room }: EntryStatus): boolean {
  return status === 'offline' && room === undefined;
}

function tileOfError({ device = '', room = null, message }: SscError): Omit<Tile, 'key'> {
  const warning = withoutSubject(message, device);
  const where = { room, anyRoom: room === null };
  return { kind: 'device', device, serial: null, ...where, online: true, warnings: [warning], attention: ['warning'] };
}

/** The tile has the name already. */
function withoutSubject(message: string, device: string): string {
  if (message.startsWith(`${device}: `)) {
    return message.slice(device.length + 2);
  }
  return message.startsWith(`${device} has `) ? `It${message.slice(device.length)}` : message;
}

function tileOfSilent({ label }: EntryStatus): Omit<Tile, 'key'> {
  const where = { room: null, anyRoom: true };
  return { kind: 'device', device: label, serial: null, ...where, online: false, attention: ['offline'] };
}
