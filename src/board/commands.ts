import { invalid } from '../protocol/error';
import { isTree } from '../protocol/value';
import { type HostVenue, ParsedScope } from '../venue';
import type { CheckResult } from '../venue/types';
import { NO_ROOM, roomId, type Tile } from './tile';
import type { Tiles } from './tiles';

/** What a page can have done: the check, and mute, unmute or identify. None of it reaches beyond the board's own scope. */
export class BoardCommands {
  private readonly runningChecks = new Map<string | undefined, Promise<CheckResult>>();

  constructor(
    private readonly venue: HostVenue,
    private readonly scope: ParsedScope,
    private readonly tiles: Tiles,
  ) {}

  /** However many pages ask at once, the devices are read once. */
  check(room: string | undefined): Promise<CheckResult> {
    const running = this.runningChecks.get(room);
    if (running) {
      return running;
    }
    const scope = room === undefined ? this.scope : this.scopeOfRoom(room);
    const check = this.venue.check(scope).finally(() => this.runningChecks.delete(room));
    this.runningChecks.set(room, check);
    return check;
  }

  /** A command names a tile by its `key`. Only a mute may name a whole `room` instead. */
  async run(command: unknown): Promise<{ error?: string }> {
    const { action, key, room } = isTree(command) ? command : {};
    if (action !== 'mute' && action !== 'unmute' && action !== 'identify') {
      throw invalid('The board can mute, unmute and identify, and nothing else.', 'Send one of these.');
    }
    const isForRoom = action === 'mute' && typeof room === 'string' && key === undefined;
    const scope = isForRoom ? this.scopeOfRoom(roomId(room)) : this.scopeOfTile(this.tiles.get(key));
    const { errors } = await this.venue.control(action, scope);
    return errors.length > 0 ? { error: errors.map(({ message }) => message).join(' ') } : {};
  }

  private scopeOfTile(tile: Tile): ParsedScope {
    if (tile.remote || tile.kind === 'device') {
      throw invalid('This can only be seen from here.', 'Choose a microphone or a bay of this building.');
    }
    return this.scope.and(ParsedScope.of(tile));
  }

  private scopeOfRoom(room: string): ParsedScope {
    const own = this.tiles.inRoom(room).filter(({ remote }) => !remote);
    if (own.length === 0) {
      throw invalid(
        'This board has no devices of its own in that room.',
        'Use the board of the building that it is in.',
      );
    }
    return this.scope.and(ParsedScope.ofRoom(room, { orNone: room === NO_ROOM }));
  }
}
