import type { HostVenue } from '../venue';
import { LEVEL_STEPS, type Tile } from './tile';
import type { Viewer } from './viewer';

const RANGE_DB = 60;

/** Subscribes to the audio levels of those microphones that somebody is looking at, and to no others. */
export class Meters {
  /** By the key of the tile, from 0 to `LEVEL_STEPS`. */
  readonly levels = new Map<string, number>();
  /** By the key of the tile: what ends its subscription. */
  private readonly stops = new Map<string, () => void>();

  constructor(private readonly venue: HostVenue) {}

  follow(viewers: Iterable<Viewer>): void {
    const wanted = new Map([...viewers].flatMap((viewer) => viewer.tilesWithMeters).map((tile) => [tile.key, tile]));
    for (const [key, stop] of this.stops) {
      if (wanted.has(key)) {
        continue;
      }
      stop();
      this.stops.delete(key);
      this.levels.delete(key);
    }
    for (const tile of wanted.values()) {
      if (!this.stops.has(tile.key)) {
        this.watch(tile);
      }
    }
  }

  private watch({ key, serial, channel, remote }: Tile): void {
    if (!serial || !channel || remote) {
      return;
    }
    const stop = this.venue.watchLevel(serial, channel, (decibels) => this.levels.set(key, toSteps(decibels)));
    this.stops.set(key, stop);
  }
}

function toSteps(decibels: number | null): number {
  if (decibels === null) {
    return 0;
  }
  const share = Math.max(0, Math.min(1, 1 + decibels / RANGE_DB));
  return Math.round(LEVEL_STEPS * share);
}
