import type { ServerResponse } from 'node:http';
import { sameValue } from '../protocol/value';
import { roomId, type Tile, type TileChanges, type Update } from './tile';

/** A page that has stopped reading is dropped, and starts afresh when it comes back. */
const MAX_UNSENT_BYTES = 8_000_000;

/** The fields in which a tile differs from what was sent of it, if any. One that it has lost becomes `null`. */
function changesOf(key: string, sent: Tile | undefined, tile: Tile): TileChanges | undefined {
  const members = Object.keys({ ...sent, ...tile }) as (keyof Tile)[];
  const changed = members.filter((name) => !sameValue(sent?.[name] ?? null, tile[name] ?? null));
  if (changed.length === 0) {
    return undefined;
  }
  return { key, ...Object.fromEntries(changed.map((name) => [name, tile[name] ?? null])) };
}

export interface TileSource {
  readonly all: ReadonlyMap<string, Tile>;
  readonly isStarting: boolean;
}

/** One open page. It knows what that has been sent, and sends only what differs. */
export class Viewer {
  private readonly sentTiles = new Map<string, Tile>();
  private readonly sentLevels = new Map<string, number>();
  private sentIsStarting = false;

  /** `fits`: how many microphones the page shows as tiles. With more it shows a list, which has no meters. */
  constructor(
    private readonly response: ServerResponse,
    readonly room: string | undefined,
    readonly fits: number,
  ) {}

  get microphones(): Tile[] {
    return [...this.sentTiles.values()].filter(({ kind }) => kind === 'microphone');
  }

  /** Sends what has become of the tiles with these keys. */
  update(keys: Iterable<string>, { all, isStarting }: TileSource, hello?: Update['hello']): void {
    const update: Update = { hello };
    if (isStarting !== this.sentIsStarting) {
      this.sentIsStarting = isStarting;
      update.isStarting = isStarting;
    }
    for (const key of keys) {
      const tile = all.get(key);
      const sent = this.sentTiles.get(key);
      if (tile && this.shows(tile)) {
        this.sentTiles.set(key, tile);
        const changes = changesOf(key, sent, tile);
        if (changes) {
          update.tiles ??= [];
          update.tiles.push(changes);
        }
      } else if (sent) {
        this.sentTiles.delete(key);
        update.gone ??= [];
        update.gone.push(key);
      }
    }
    if (hello || update.tiles || update.gone || update.isStarting !== undefined) {
      this.send(update);
    }
  }

  showLevels(levels: ReadonlyMap<string, number>): void {
    const changes: [key: string, level: number][] = [];
    for (const [key, level] of levels) {
      const sentLevel = this.sentLevels.get(key) ?? 0;
      if (this.sentTiles.has(key) && level !== sentLevel) {
        this.sentLevels.set(key, level);
        changes.push([key, level]);
      }
    }
    if (changes.length > 0) {
      this.send({ levels: Object.fromEntries(changes) });
    }
  }

  send(update: Update): void {
    if (this.response.writableLength > MAX_UNSENT_BYTES) {
      this.response.destroy();
    } else {
      this.response.write(`data: ${JSON.stringify(update)}\n\n`);
    }
  }

  end(): void {
    this.response.end();
  }

  private shows(tile: Tile): boolean {
    return this.room === undefined || tile.anyRoom === true || roomId(tile.room) === this.room;
  }
}
