import { invalid, sscError } from '../protocol/error';
import { isTree, type Value } from '../protocol/value';
import { type HostVenue, ParsedScope } from '../venue';
import { serverTime } from './clock';
import { COMMAND_LIFE_MS, NO_ROOM, roomId, type Tile } from './tile';
import type { Tiles } from './tiles';

/** A mute that a page has dated. It is for a tile or for a room. */
interface DatedMute {
  time: number;
  key?: string;
  room?: string;
}

/** The room of this very name, from `roomId`. */
export function scopeOfRoom(room: string): ParsedScope {
  return ParsedScope.ofRoom(room, { orNone: room === NO_ROOM });
}

/** What a page can have done: mute, unmute or identify. None of it reaches beyond the board's own scope. */
export class BoardCommands {
  private recentMutes: DatedMute[] = [];

  constructor(
    private readonly venue: HostVenue,
    private readonly scope: ParsedScope,
    private readonly tiles: Tiles,
  ) {}

  /** A command names a tile by its `key`. Only a mute may name a whole `room` instead. `time` is when it was given. */
  async run(command: unknown): Promise<{ error?: string }> {
    const { action, key, room, time: givenTime } = isTree(command) ? command : {};
    if (action !== 'mute' && action !== 'unmute' && action !== 'identify') {
      throw invalid('The board can mute, unmute and identify, and nothing else.', 'Send one of these.');
    }
    const time = timeIfNotLate(givenTime);
    let scope: ParsedScope;
    if (action === 'mute' && typeof room === 'string' && key === undefined) {
      scope = this.scopeOfOwnRoom(roomId(room));
      this.noteMute({ time, room: roomId(room) });
    } else {
      const tile = this.tiles.get(key);
      scope = scopeOfTile(tile);
      this.keepOrder(action, tile, time);
    }
    const { errors } = await this.venue.control(action, this.scope.and(scope));
    return errors.length > 0 ? { error: errors.map(({ message }) => message).join(' ') } : {};
  }

  private scopeOfOwnRoom(room: string): ParsedScope {
    const hasOwn = this.tiles.in({ room }).some((tile) => !tile.remote && roomId(tile.room) === room);
    if (!hasOwn) {
      throw invalid(
        'This board has no devices of its own in that room.',
        'Use the board of the building that it is in.',
      );
    }
    return scopeOfRoom(room);
  }

  /** Two clicks travel on two connections, and the first may come second. */
  private keepOrder(action: string, tile: Tile, time: number): void {
    if (action === 'mute') {
      this.noteMute({ time, key: tile.key });
    }
    const isLater = (mute: DatedMute): boolean =>
      mute.time > time && (mute.key === tile.key || mute.room === roomId(tile.room));
    if (action === 'unmute' && this.recentMutes.some(isLater)) {
      throw sscError('timeout', 'The unmute was not carried out, since a mute has followed it.', 'Try again.');
    }
  }

  private noteMute(mute: DatedMute): void {
    const since = serverTime() - COMMAND_LIFE_MS;
    this.recentMutes = [...this.recentMutes.filter(({ time }) => time >= since), mute];
  }
}

/** Rule 3. A command from a script need not say when it was given, and then counts as given now. */
function timeIfNotLate(time: Value | undefined): number {
  const current = serverTime();
  if (time === undefined) {
    return current;
  }
  if (typeof time !== 'number' || Math.abs(current - time) > COMMAND_LIFE_MS) {
    throw sscError('timeout', 'The command has reached the server too late, and was not carried out.', 'Try again.');
  }
  return Math.min(time, current);
}

function scopeOfTile(tile: Tile): ParsedScope {
  if (tile.remote || tile.kind === 'device') {
    throw invalid('This can only be seen from here.', 'Choose a microphone or a bay of this building.');
  }
  return ParsedScope.of(tile);
}
