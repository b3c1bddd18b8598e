import { invalid } from '../protocol/error';
import { sameValue } from '../protocol/value';
import type { ParsedScope } from '../venue/scope/parsed-scope';
import { type EventName, THRESHOLDS, USUAL_EVENTS } from '../venue/state';
import type { VenueEvent } from '../venue/types';
import type { SscVenue } from '../venue/venue';
import { History } from './history';
import { keyOf, readRemote } from './remote';
import { type Tile, unknown } from './tile';

const MAX_REMOTE = 20_000;
const SAMPLE_MS = 30_000;
/** What is an event for a tile of another building, of which only states come. */
const TURNS: [keyof Tile, EventName, EventName][] = [
  ['online', 'online', 'offline'],
  ['linked', 'linked', 'unlinked'],
  ['muted', 'muted', 'unmuted'],
  ['lowBattery', 'battery-low', 'battery-ok'],
  ['poorRf', 'rf-poor', 'rf-ok'],
];

/** All that one board shows: its venue's states, those from other buildings, and their past. */
export class Tiles {
  readonly all = new Map<string, Tile>();
  readonly history = new History();
  private readonly remotes = new Map<string, ReturnType<typeof readRemote>>();
  private readonly deadBridges = new Set<string>();
  private readonly stop: () => void;
  private readonly timer = setInterval(
    () => this.all.forEach((tile) => this.history.sample(tile, Date.now())),
    SAMPLE_MS,
  );

  constructor(
    private readonly venue: SscVenue,
    private readonly selector: ParsedScope,
    private readonly changed: (key: string) => void,
  ) {
    this.stop = venue.watch(selector, { events: [...USUAL_EVENTS, 'state', 'battery-worn', 'removed'] }, (event) =>
      this.hear(event),
    );
  }

  /** Takes states from another instance, or the word `online` or `offline` under the topic that they name as their `bridge`. */
  accept(topic: unknown, payload: unknown): void {
    // An empty message clears what a broker has retained.
    if (payload === '') {
      return;
    }
    if (typeof topic === 'string' && (payload === 'online' || payload === 'offline')) {
      if (payload === 'online') {
        this.deadBridges.delete(topic);
      } else if (this.deadBridges.size < MAX_REMOTE) {
        this.deadBridges.add(topic);
      }
      for (const remote of this.remotes.values()) {
        if (remote.bridge === topic) {
          this.showRemote(remote);
        }
      }
      return;
    }
    for (const remote of [typeof payload === 'string' ? parse(payload) : payload].flat().map(readRemote)) {
      const { key, serial, room, device } = remote.tile;
      const own = this.all.get(key)?.remote === undefined && this.all.has(key);
      if (own || !this.selector.coversRoom(room ?? null)) {
        continue;
      }
      if (topic === 'removed') {
        this.remove((tile) => tile.remote === true && (serial ? tile.serial === serial : tile.device === device));
      } else if (this.remotes.size >= MAX_REMOTE && !this.remotes.has(key)) {
        throw invalid(
          `The board holds ${MAX_REMOTE} states from elsewhere, and takes no more.`,
          'Split the campus over several boards.',
        );
      } else {
        this.showRemote(this.remotes.set(key, remote).get(key) ?? remote);
      }
    }
  }

  close(): void {
    this.stop();
    clearInterval(this.timer);
  }

  private hear({ event, state }: VenueEvent): void {
    const key = keyOf(state);
    if (event === 'removed') {
      return this.remove(
        (tile) =>
          !tile.remote && tile.serial === state.serial && (state.serial !== null || tile.device === state.device),
      );
    }
    // A device that had never answered was known by its name or its host alone.
    if (state.kind === 'device' && event === 'online') {
      this.remove(
        (tile) =>
          !tile.remote &&
          tile.serial === null &&
          !this.venue.roster.find('serial ?').some(({ label }) => label === tile.device),
      );
    }
    if (event !== 'state') {
      this.history.note(key, event, Date.now());
    }
    const poorRf = event === 'rf-poor' || (event !== 'rf-ok' && this.all.get(key)?.poorRf === true);
    const standby =
      !state.online && this.venue.roster.withSerial(state.serial ?? '').some(({ status }) => status === 'standby');
    this.remotes.delete(key);
    this.put({ ...state, key, poorRf, standby });
  }

  private showRemote({ tile, bridge }: ReturnType<typeof readRemote>): void {
    const before = this.all.get(tile.key);
    const shown =
      tile.online && !this.deadBridges.has(bridge ?? '')
        ? { ...tile, poorRf: (tile.rf ?? 100) < THRESHOLDS.poorRf }
        : unknown(tile);
    for (const [member, on, off] of TURNS) {
      if (typeof before?.[member] === 'boolean' && shown[member] === !before[member]) {
        this.history.note(tile.key, shown[member] ? on : off, Date.now());
      }
    }
    this.put(shown);
  }

  private put(tile: Tile): void {
    if (sameValue(this.all.get(tile.key) as never, tile as never)) {
      return;
    }
    this.all.set(tile.key, tile);
    this.history.sample(tile, Date.now());
    this.changed(tile.key);
  }

  private remove(which: (tile: Tile) => boolean): void {
    for (const [key, tile] of this.all) {
      if (!which(tile)) {
        continue;
      }
      this.all.delete(key);
      this.remotes.delete(key);
      this.history.forget(key);
      this.changed(key);
    }
  }
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
