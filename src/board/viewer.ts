import { sameValue, type Value } from '../protocol/value';
import { mayBeIn, type Part } from './part';
import { type Overview, type Tile, type TileChanges, type Update, USUAL_OVERVIEW } from './tile';

/** The fields in which `now` differs from what was sent of it. One that it has lost becomes `null`. */
function changesOf<T extends Tile | Overview>(sent: T | undefined, now: T): Partial<T> {
  const names = Object.keys({ ...sent, ...now }) as (keyof T)[];
  const valueOf = (subject: T | undefined, name: keyof T): Value => subject?.[name] ?? null;
  const changed = names.filter((name) => !sameValue(valueOf(sent, name), valueOf(now, name)));
  return Object.fromEntries(changed.map((name) => [name, valueOf(now, name)])) as Partial<T>;
}

/** The page goes by `attention`. These fields are for scripts that were written against version 0.2.0. */
function withEarlierFields(tile: Tile): Tile & { poorRf: boolean; standby: boolean } {
  const { attention, online, remote, serial } = tile;
  const isOwnUnit = !remote && typeof serial === 'string';
  return {
    ...tile,
    poorRf: attention.includes('radio'),
    standby: isOwnUnit && !online && !attention.includes('offline'),
  };
}

export interface TileSource {
  readonly all: ReadonlyMap<string, Tile>;
  readonly overview: Overview;
}

/** What a page asks for. */
export interface Wish {
  part: Part;
  /** How many microphones it shows as tiles. With more it shows a list, which has no meters. */
  fits: number;
}

/** One open page. It knows what that has been sent, and gives only what differs. */
export class Viewer {
  private readonly sentTiles = new Map<string, Tile>();
  private readonly sentLevels = new Map<string, number>();
  private sentOverview = USUAL_OVERVIEW;
  /** The keys of the tiles that have changed since the last update. */
  private readonly changed: Set<string>;

  constructor(
    private readonly source: TileSource,
    private readonly wish: Wish,
  ) {
    this.changed = new Set(source.all.keys());
  }

  /** A campus that does not fit on the screen is shown as a list of rooms, which has no meters. */
  get tilesWithMeters(): Tile[] {
    const microphones = [...this.sentTiles.values()].filter(({ kind }) => kind === 'microphone');
    return this.wish.part.room !== undefined || microphones.length <= this.wish.fits ? microphones : [];
  }

  onTileChanged(key: string): void {
    this.changed.add(key);
  }

  /** All that the page has not been sent. It is empty if there is nothing. */
  takeChanges(): Update {
    const { all, overview } = this.source;
    const update: Update = changesOf(this.sentOverview, overview);
    this.sentOverview = overview;
    // A part may name the board's own building by the name that it has only now.
    const keys = update.here === undefined ? this.changed : new Set([...this.changed, ...all.keys()]);
    const tiles: TileChanges[] = [];
    const gone: string[] = [];
    for (const key of keys) {
      const tile = all.get(key);
      if (tile && mayBeIn(this.wish.part, tile, overview.here)) {
        tiles.push(...this.takeTile(withEarlierFields(tile)));
      } else if (this.sentTiles.has(key)) {
        this.sentTiles.delete(key);
        this.sentLevels.delete(key);
        gone.push(key);
      }
    }
    this.changed.clear();
    return { ...update, ...(tiles.length > 0 && { tiles }), ...(gone.length > 0 && { gone }) };
  }

  takeLevels(levels: ReadonlyMap<string, number>): Update {
    const changes: [key: string, level: number][] = [];
    for (const [key, level] of levels) {
      const sentLevel = this.sentLevels.get(key) ?? 0;
      if (this.sentTiles.has(key) && level !== sentLevel) {
        this.sentLevels.set(key, level);
        changes.push([key, level]);
      }
    }
    return changes.length > 0 ? { levels: Object.fromEntries(changes) } : {};
  }

  private takeTile(tile: Tile): TileChanges[] {
    const changes = changesOf(this.sentTiles.get(tile.key), tile);
    this.sentTiles.set(tile.key, tile);
    return Object.keys(changes).length > 0 ? [{ key: tile.key, ...changes }] : [];
  }
}
