import { useEffect, useState } from 'preact/hooks';
import { LEVEL_STEPS, type Tile, unknown, type Update } from '../tile';
import { urlOf } from './requests';

/** The server speaks every 1.5 s. */
const SILENCE_MS = 4000;
const RETRY_MS = 1000;

export type StreamStatus = 'connecting' | 'live' | 'lost';

interface Snapshot {
  status: StreamStatus;
  /** The server takes commands. */
  canControl: boolean;
  /** Some devices have yet to be heard. */
  isStarting: boolean;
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
class TileStream {
  private readonly tiles = new Map<string, Tile>();
  private levels: Record<string, number> = {};
  private canControl = false;
  private isStarting = false;
  private source: EventSource | undefined;
  /** While connected it waits for silence, and otherwise for the next attempt. */
  private timer: number | undefined;

  constructor(
    private readonly url: string,
    private readonly onChange: (snapshot: Snapshot) => void,
  ) {}

  connect(): void {
    this.source = new EventSource(this.url);
    this.source.onmessage = (event: MessageEvent<string>) => this.onUpdate(JSON.parse(event.data) as Update);
    this.source.onerror = () => this.onLost();
    this.setTimer(SILENCE_MS, () => this.onLost());
  }

  close(): void {
    this.source?.close();
    clearTimeout(this.timer);
  }

  private onUpdate(update: Update): void {
    this.setTimer(SILENCE_MS, () => this.onLost());
    if (update.hello) {
      this.canControl = update.hello.control;
      this.isStarting = false;
      this.levels = {};
      this.tiles.clear();
    }
    for (const changes of update.tiles ?? []) {
      this.tiles.set(changes.key, { ...this.tiles.get(changes.key), ...changes } as Tile);
    }
    for (const key of update.gone ?? []) {
      this.tiles.delete(key);
    }
    this.isStarting = update.isStarting ?? this.isStarting;
    if (update.hello || update.tiles || update.gone || update.isStarting !== undefined) {
      const { canControl, isStarting } = this;
      this.onChange({ status: 'live', canControl, isStarting, tiles: [...this.tiles.values()] });
    }
    Object.assign(this.levels, update.levels);
    showLevels(this.levels);
  }

  private onLost(): void {
    this.source?.close();
    this.onChange({
      status: 'lost',
      canControl: false,
      isStarting: false,
      tiles: [...this.tiles.values()].map(unknown),
    });
    this.setTimer(RETRY_MS, () => this.connect());
  }

  private setTimer(ms: number, action: () => void): void {
    clearTimeout(this.timer);
    this.timer = window.setTimeout(action, ms);
  }
}

const CONNECTING: Snapshot = { status: 'connecting', canControl: false, isStarting: false, tiles: [] };

/** The tiles of one room, or of all. Without word from the server, they claim nothing. */
export function useStream(room: string | undefined, maxTiles: number): Snapshot {
  const [snapshot, setSnapshot] = useState(CONNECTING);
  useEffect(() => {
    const stream = new TileStream(urlOf('events', { room, fits: maxTiles }), setSnapshot);
    setSnapshot(CONNECTING);
    stream.connect();
    return () => stream.close();
  }, [room, maxTiles]);
  return snapshot;
}
