import { useEffect, useState } from 'preact/hooks';
import { type Part, withoutOtherBuildings } from '../part';
import { LEVEL_STEPS, type Overview, type Tile, unknown, type Update, USUAL_OVERVIEW } from '../tile';
import { noteServerTime } from './server-clock';
import { type UpdateListener, Updates } from './updates';

const RETRY_MS = 1000;

export type StreamStatus = 'connecting' | 'live' | 'lost';

interface Snapshot {
  status: StreamStatus;
  /** The server takes commands. */
  canControl: boolean;
  overview: Overview;
  tiles: Tile[];
}

/** Levels change all the time, so they go straight to their bars and draw nothing else. */
function showLevels(levels: Record<string, number>): void {
  for (const bar of document.querySelectorAll<HTMLElement>('[data-meter]')) {
    const level = levels[bar.dataset.meter ?? ''];
    if (level !== undefined) {
      bar.style.setProperty('--level', String(level / LEVEL_STEPS));
    }
  }
}

/** Puts the server's updates together, and connects again whenever they stop. */
class TileStream implements UpdateListener {
  private readonly tiles = new Map<string, Tile>();
  private levels: Record<string, number> = {};
  private canControl = false;
  private overview = USUAL_OVERVIEW;
  private updates: Updates | undefined;
  private retry: number | undefined;

  constructor(
    private readonly part: Part,
    private readonly fits: number,
    private readonly onChange: (snapshot: Snapshot) => void,
  ) {}

  connect(): void {
    this.close();
    this.updates = new Updates({ ...this.part, fits: this.fits }, this);
  }

  /** What a page has shown before it slept or was hidden may be old. */
  wake(): void {
    if (!document.hidden && this.updates?.isOverdue) {
      this.claimNothing('connecting');
      this.connect();
    }
  }

  close(): void {
    this.updates?.close();
    clearTimeout(this.retry);
  }

  onUpdate({ hello, time, tiles, gone, levels, next: _next, ...overview }: Update): void {
    if (hello) {
      this.canControl = hello.control;
      this.overview = USUAL_OVERVIEW;
      this.levels = {};
      this.tiles.clear();
    }
    if (time !== undefined) {
      noteServerTime(time, hello !== undefined);
    }
    for (const changes of tiles ?? []) {
      this.tiles.set(changes.key, { ...this.tiles.get(changes.key), ...changes } as Tile);
    }
    for (const key of gone ?? []) {
      this.tiles.delete(key);
    }
    if (hello || tiles || gone || Object.keys(overview).length > 0) {
      this.overview = { ...this.overview, ...overview };
      this.onChange({ status: 'live', canControl: this.canControl, overview: this.overview, tiles: this.shownTiles() });
    }
    Object.assign(this.levels, levels);
    showLevels(this.levels);
  }

  onLost(): void {
    this.claimNothing('lost');
    this.retry = window.setTimeout(() => this.connect(), RETRY_MS);
  }

  private shownTiles(): Tile[] {
    return withoutOtherBuildings([...this.tiles.values()], this.part);
  }

  private claimNothing(status: StreamStatus): void {
    const tiles = this.shownTiles().map((tile) => ({ ...unknown(tile), isCutOff: true }));
    this.onChange({ status, canControl: false, overview: { ...this.overview, isStarting: false }, tiles });
  }
}

const CONNECTING: Snapshot = { status: 'connecting', canControl: false, overview: USUAL_OVERVIEW, tiles: [] };

/** The tiles of a part of the board. Without word from the server, they claim nothing. */
export function useStream(part: Part, maxTiles: number): Snapshot {
  const [snapshot, setSnapshot] = useState(CONNECTING);
  useEffect(() => {
    const stream = new TileStream(part, maxTiles, setSnapshot);
    const wake = (): void => stream.wake();
    setSnapshot(CONNECTING);
    stream.connect();
    document.addEventListener('visibilitychange', wake);
    return () => {
      document.removeEventListener('visibilitychange', wake);
      stream.close();
    };
  }, [part.room, part.building, maxTiles]);
  return snapshot;
}
