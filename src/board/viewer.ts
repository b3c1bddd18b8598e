import type { ServerResponse } from 'node:http';
import { sameValue } from '../protocol/value';
import { roomId, type Tile, type Update } from './tile';

/** A page that has stopped reading is dropped, and starts afresh when it comes back. */
const MAX_UNSENT_BYTES = 8_000_000;

/** One open page. It knows what that has been sent, and sends only what differs. */
export class Viewer {
  private readonly sent = new Map<string, Tile>();
  private readonly levels = new Map<string, number>();

  /** `fits`: how many microphones the page shows as tiles. With more it shows a list, which has no meters. */
  constructor(
    private readonly response: ServerResponse,
    readonly room: string | undefined,
    readonly fits: number,
  ) {}

  get microphones(): Tile[] {
    return [...this.sent.values()].filter(({ kind }) => kind === 'microphone');
  }

  update(keys: Iterable<string>, all: ReadonlyMap<string, Tile>, hello?: Update['hello']): void {
    const update: Update = { hello };
    for (const key of keys) {
      const [tile, before] = [all.get(key), this.sent.get(key)];
      if (!tile || (this.room !== undefined && roomId(tile.room) !== this.room)) {
        if (this.sent.delete(key)) {
          (update.gone ??= []).push(key);
        }
        continue;
      }
      this.sent.set(key, tile);
      const members = Object.keys({ ...before, ...tile }) as (keyof Tile)[];
      const changes = members.filter((name) => !sameValue(before?.[name] ?? null, tile[name] ?? null));
      if (changes.length > 0) {
        (update.tiles ??= []).push({ key, ...Object.fromEntries(changes.map((name) => [name, tile[name] ?? null])) });
      }
    }
    if (hello || update.tiles || update.gone) {
      this.send(update);
    }
  }

  showLevels(levels: ReadonlyMap<string, number>): void {
    const changes = [...levels].filter(([key, level]) => this.sent.has(key) && (this.levels.get(key) ?? 0) !== level);
    for (const [key, level] of changes) {
      this.levels.set(key, level);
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
}
