import type { ServerResponse } from 'node:http';
import { COMMON_HEADERS } from './http';
import type { Meters } from './meters';
import { type TileSource, Viewer } from './viewer';

/** Changes that come together are sent together. */
const GATHER_CHANGES_MS = 10;
/** How often the audio levels are sent. */
const STEP_MS = 125;
/** In such steps: how often the meters are reviewed, and how often a page hears that the server is there. */
const STEPS_BETWEEN = { reviews: 8, heartbeats: 12 };
const MAX_VIEWERS = 200;
const MOST_TILES_ON_A_SCREEN = 200;

/** The pages that are open, each on an event stream. Nothing runs while there is none. */
export class Audience {
  private readonly viewers = new Set<Viewer>();
  /** The keys of the tiles that have changed since the last update. */
  private readonly changed = new Set<string>();
  private timer: NodeJS.Timeout | undefined;
  private steps = 0;

  constructor(
    private readonly tiles: TileSource,
    private readonly meters: Meters,
    private readonly options: { control: boolean },
  ) {}

  /** `fits` is the number of microphones that the page can show with their meters. */
  admit(response: ServerResponse, room: string | undefined, fits: number): void {
    if (this.viewers.size >= MAX_VIEWERS) {
      response.writeHead(503, COMMON_HEADERS).end();
      return;
    }
    // The last header keeps nginx from holding the stream back.
    response.writeHead(200, { ...COMMON_HEADERS, 'content-type': 'text/event-stream', 'x-accel-buffering': 'no' });
    const viewer = new Viewer(response, room, Math.min(fits, MOST_TILES_ON_A_SCREEN));
    this.viewers.add(viewer);
    response.on('close', () => this.viewers.delete(viewer));
    viewer.update(this.tiles.all.keys(), this.tiles, { control: this.options.control });
    this.meters.follow(this.viewers);
    this.timer ??= setInterval(() => this.step(), STEP_MS);
  }

  onTileChanged(key: string): void {
    if (this.viewers.size === 0) {
      return;
    }
    if (this.changed.size === 0) {
      setTimeout(() => this.sendChanges(), GATHER_CHANGES_MS).unref();
    }
    this.changed.add(key);
  }

  close(): void {
    for (const viewer of this.viewers) {
      viewer.end();
    }
    this.viewers.clear();
    this.rest();
  }

  private sendChanges(): void {
    for (const viewer of this.viewers) {
      viewer.update(this.changed, this.tiles);
    }
    this.changed.clear();
  }

  private step(): void {
    this.steps++;
    if (this.viewers.size === 0) {
      this.rest();
      return;
    }
    if (this.steps % STEPS_BETWEEN.reviews === 0) {
      this.meters.follow(this.viewers);
    }
    for (const viewer of this.viewers) {
      // No tile need change when the start is over.
      viewer.update(this.changed, this.tiles);
      viewer.showLevels(this.meters.levels);
      if (this.steps % STEPS_BETWEEN.heartbeats === 0) {
        viewer.send({});
      }
    }
  }

  private rest(): void {
    this.meters.follow([]);
    clearInterval(this.timer);
    this.timer = undefined;
  }
}
