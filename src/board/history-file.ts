import { MAX_STORED_BYTES } from '../protocol/limits';
import { isTree, type Value } from '../protocol/value';
import { type FileLocation, StoredFile, storedList } from '../venue';
import { EVENTS } from '../venue/state';
import type { History } from './history';
import { HISTORY_MINUTES, type Past, type PastEvent } from './tile';

const FORMAT = 1;
/** What a tile takes in the file beside its texts, and more. */
const BYTES_AROUND_TILE = 150;
/** The larger the file, the less often it is written: many hosts run from a memory card. */
const SAVE_MS = { perTile: 200, event: 2000, reading: 300_000, most: 600_000 };

/** One tile in the file. */
interface Stored {
  key: string;
  until: number;
  /** Runs of equal readings, the oldest first: "-*700 80*19 79" has none for 700 minutes. */
  battery: string;
  rf: string;
  /** Each with its second since 1970: "1766633000:muted 1766633060:unmuted". */
  events: string;
}

/** Keeps a board's history over a deploy or a restart. */
export class HistoryFile {
  private readonly file: StoredFile;

  constructor(
    private readonly history: History,
    { path, warn }: FileLocation,
  ) {
    this.file = new StoredFile(path, {
      title: "The board's history",
      ifLost: 'It will be gone after a deploy or a restart.',
      warn,
      contents: () => ({ version: FORMAT, tiles: this.storedTiles() }),
    });
    this.file.read((contents) => this.restore(contents));
    history.onNews = (kind) => {
      const bySize = Math.min(SAVE_MS.most, history.size * SAVE_MS.perTile);
      this.file.saveWithin(Math.max(SAVE_MS[kind], bySize));
    };
  }

  close(): void {
    this.file.close();
  }

  /** Those that no longer fit are left out. */
  private storedTiles(): Stored[] {
    const time = Date.now();
    const tiles: Stored[] = [];
    let bytes = 0;
    this.history.dropOld(time);
    for (const key of this.history.keys()) {
      const tile = toStored(key, this.history.pastOf(key, time));
      bytes += Buffer.byteLength(JSON.stringify(key)) + tile.battery.length + tile.rf.length + tile.events.length;
      bytes += BYTES_AROUND_TILE;
      if (bytes > MAX_STORED_BYTES) {
        break;
      }
      tiles.push(tile);
    }
    return tiles;
  }

  private restore(contents: unknown): void {
    for (const tile of storedList(contents, 'tiles', FORMAT)) {
      const { key, until, battery, rf, events } = isTree(tile) ? tile : {};
      if (typeof key !== 'string' || typeof until !== 'number' || until < 0) {
        throw new Error('a tile has no key or no time');
      }
      this.history.restore(key, { until, battery: fromRuns(battery), rf: fromRuns(rf), events: readEvents(events) });
    }
  }
}

function toStored(key: string, { until, battery, rf, events }: Past): Stored {
  const eventTexts = events.map(([time, event]) => `${time / 1000}:${event}`);
  return { key, until, battery: toRuns(battery), rf: toRuns(rf), events: eventTexts.join(' ') };
}

function toRuns(readings: readonly (number | null)[]): string {
  const runs: string[] = [];
  let start = 0;
  for (let end = 1; end <= readings.length; end++) {
    if (readings[end] !== readings[start]) {
      const reading = String(readings[start] ?? '-');
      runs.push(end - start === 1 ? reading : `${reading}*${end - start}`);
      start = end;
    }
  }
  return runs.join(' ');
}

function fromRuns(text: Value | undefined): (number | null)[] {
  const readings: (number | null)[] = [];
  for (const run of typeof text === 'string' ? text.split(' ', HISTORY_MINUTES + 1) : []) {
    const [, reading, minutes = '1'] = /^(-|100|\d\d?)(?:\*(\d{1,3}))?$/.exec(run) ?? [];
    if (reading === undefined) {
      throw new Error('a reading is no percentage');
    }
    for (let i = 0; i < Number(minutes); i++) {
      readings.push(reading === '-' ? null : Number(reading));
    }
  }
  if (readings.length !== HISTORY_MINUTES) {
    throw new Error(`a tile does not have ${HISTORY_MINUTES} minutes`);
  }
  return readings;
}

/** An event that only a later release knows is left out. */
function readEvents(text: Value | undefined): PastEvent[] {
  const items = typeof text === 'string' ? [...text.matchAll(/(\d{1,12}):(\S+)/g)] : [];
  return items.flatMap(([, second, name]): PastEvent[] => {
    const event = EVENTS.find((each) => each === name);
    return event ? [[Number(second) * 1000, event]] : [];
  });
}
