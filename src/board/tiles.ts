import { invalid } from '../protocol/error';
import type { EntryStatus, HostVenue, ParsedScope } from '../venue';
import { type EventName, type State, USUAL_EVENTS } from '../venue/state';
import type { VenueEvent } from '../venue/types';
import { entryTilesOf, isEntryTile, isSilentWithoutRoom } from './entry-tiles';
import { History } from './history';
import { eventsBetween, keyOf, readRemote, type RemoteTile } from './remote';
import { roomId, type Tile, unknown } from './tile';

const MAX_REMOTE = 20_000;
const SAMPLE_MS = 30_000;
/** Changes of entries that come together lead to one review. */
const ENTRY_REVIEW_MS = 200;
const EVENTS_HEARD: EventName[] = [...USUAL_EVENTS, 'state', 'battery-worn', 'removed'];

/** All that one board shows: its venue's states, those from other buildings, and their past. */
export class Tiles {
  readonly all = new Map<string, Tile>();
  readonly history = new History();
  /** Some devices have yet to be heard, so it is too early to say that all is well. */
  isStarting = true;
  private isVenueReady = false;
  /** As they came, whatever has become of their bridges since. */
  private readonly remotes = new Map<string, RemoteTile>();
  private readonly deadBridges = new Set<string>();
  private readonly stopWatching: () => void;
  private readonly stopHearingEntries: () => void;
  private entryReview: NodeJS.Timeout | undefined;
  private readonly sampleTimer = setInterval(() => this.sampleAll(), SAMPLE_MS);

  constructor(
    private readonly venue: HostVenue,
    private readonly scope: ParsedScope,
    private readonly onChange: (key: string) => void,
  ) {
    this.stopWatching = venue.watch(scope, { events: EVENTS_HEARD, withDevices: true }, (event) => this.onEvent(event));
    this.stopHearingEntries = venue.onEntryChange(() => this.reviewEntriesSoon());
    this.reviewEntriesSoon();
    void venue.ready.then(() => (this.isVenueReady = true));
  }

  /** Throws if there is no such tile. */
  get(key: unknown): Tile {
    const tile = this.all.get(key as string);
    if (!tile) {
      throw invalid('This microphone is not on the board.', 'Reload the page.');
    }
    return tile;
  }

  /** `room` is from `roomId`; nothing for all. */
  inRoom(room: string | undefined): Tile[] {
    return [...this.all.values()].filter((tile) => room === undefined || roomId(tile.room) === room);
  }

  withItsDevice(tile: Tile): Tile[] {
    return [...this.all.values()].filter(
      (each) => each === tile || (each.kind === 'device' && each.serial === tile.serial && each.room === tile.room),
    );
  }

  /** Takes states from another instance, or the word `online` or `offline` under the topic that they name as their `bridge`. */
  accept(topic: unknown, payload: unknown): void {
    // An empty message clears what a broker has retained.
    if (payload === '') {
      return;
    }
    if (typeof topic === 'string' && (payload === 'online' || payload === 'offline')) {
      this.onBridgeStatus(topic, payload);
      return;
    }
    const states = [typeof payload === 'string' ? parseOrKeep(payload) : payload].flat();
    for (const remote of states.map(readRemote)) {
      if (!this.takesFromElsewhere(remote.tile)) {
        continue;
      }
      if (topic === 'removed') {
        this.removeRemoteDevice(remote.tile);
      } else {
        this.addRemote(remote);
      }
    }
  }

  close(): void {
    this.stopWatching();
    this.stopHearingEntries();
    clearTimeout(this.entryReview);
    clearInterval(this.sampleTimer);
  }

  private reviewEntriesSoon(): void {
    this.entryReview ??= setTimeout(() => {
      this.entryReview = undefined;
      const tiles = new Map(entryTilesOf(this.venue, this.scope).map((tile) => [tile.key, tile]));
      this.remove((tile) => isEntryTile(tile) && !tiles.has(tile.key));
      for (const tile of tiles.values()) {
        this.put(tile);
      }
      this.isStarting = !this.isVenueReady || this.hasUnheardDevice();
      if (this.isStarting) {
        this.reviewEntriesSoon();
      }
    }, ENTRY_REVIEW_MS);
  }

  private hasUnheardDevice(): boolean {
    const tiles = [...this.all.values()].filter(({ remote }) => !remote);
    const heard = new Set(tiles.map(({ serial }) => serial ?? undefined));
    const awaitingLevel = new Set(tiles.filter(awaitsLevel).map(({ serial }) => serial ?? undefined));
    // A device that has none of the scope's channels never gets a tile.
    const getsTile = !this.scope.namesPositions;
    const isUnheard = ({ status, serial, catalog }: EntryStatus): boolean => {
      if (status !== 'online') {
        return status === 'connecting';
      }
      if (!heard.has(serial)) {
        return getsTile;
      }
      return awaitingLevel.has(serial) && catalog?.has('battery') === true;
    };
    return this.venue.entriesIn(this.scope).some(isUnheard);
  }

  private sampleAll(): void {
    for (const tile of this.all.values()) {
      this.history.sample(tile, Date.now());
    }
  }

  private onEvent({ event, state }: VenueEvent): void {
    if (event === 'removed') {
      this.removeOwnDevice(state);
      return;
    }
    if (event === 'online' && state.kind === 'device') {
      this.removeTilesThatGainedSerial();
    }
    const key = this.keyOfOwn(state);
    if (event !== 'state') {
      this.history.note(key, event, Date.now());
    }
    this.remotes.delete(key);
    this.put({ ...state, key, anyRoom: this.mayBeInAnyRoom(state) || undefined });
  }

  /** A device that rooms share has a tile in each, and those that have never answered may have one name. */
  private keyOfOwn(state: State): string {
    const { kind, serial, room } = state;
    const isShared = (): boolean => this.venue.entriesWithSerial(serial).some((entry) => entry.isShared);
    const needsRoom = kind === 'device' && room !== null && (serial === null || isShared());
    return needsRoom ? `${keyOf(state)}-${roomId(room)}` : keyOf(state);
  }

  private mayBeInAnyRoom({ kind, online, room, serial }: State): boolean {
    if (kind !== 'device' || online || room !== null) {
      return false;
    }
    return serial === null || this.venue.entriesWithSerial(serial).some(isSilentWithoutRoom);
  }

  private removeOwnDevice({ serial, device, room }: State): void {
    const isOfDevice = (tile: Tile): boolean => tile.serial === serial && (serial !== null || tile.device === device);
    this.remove((tile) => !tile.remote && !isEntryTile(tile) && isOfDevice(tile) && roomId(tile.room) === roomId(room));
  }

  /** A device that had never answered was known by its name or its host alone, and now has tiles under its serial. */
  private removeTilesThatGainedSerial(): void {
    const stillUnknown = new Set(this.venue.entriesWithSerial(null).map(({ label }) => label));
    this.remove((tile) => !tile.remote && !isEntryTile(tile) && tile.serial === null && !stillUnknown.has(tile.device));
  }

  /** The board's own tiles come first, and other rooms than its own are not shown. */
  private takesFromElsewhere({ key, room }: Tile): boolean {
    const existing = this.all.get(key);
    const isOwn = existing !== undefined && !existing.remote;
    return !isOwn && this.scope.coversRoom(room ?? null) === true;
  }

  private onBridgeStatus(bridge: string, status: 'online' | 'offline'): void {
    if (status === 'online') {
      this.deadBridges.delete(bridge);
    } else if (this.deadBridges.size < MAX_REMOTE) {
      this.deadBridges.add(bridge);
    }
    for (const remote of this.remotes.values()) {
      if (remote.bridge === bridge) {
        this.showRemote(remote);
      }
    }
  }

  private addRemote(remote: RemoteTile): void {
    const { key } = remote.tile;
    if (this.remotes.size >= MAX_REMOTE && !this.remotes.has(key)) {
      throw invalid(
        `The board holds ${MAX_REMOTE} states from elsewhere, and takes no more.`,
        'Split the campus over several boards.',
      );
    }
    this.remotes.set(key, remote);
    this.showRemote(remote);
  }

  private removeRemoteDevice({ serial, device }: Tile): void {
    this.remove((tile) => tile.remote === true && (serial ? tile.serial === serial : tile.device === device));
  }

  private showRemote({ tile, bridge }: RemoteTile): void {
    const shown = this.deadBridges.has(bridge ?? '') ? unknown(tile) : tile;
    for (const event of eventsBetween(this.all.get(tile.key), shown)) {
      this.history.note(tile.key, event, Date.now());
    }
    this.put(shown);
  }

  private put(tile: Tile): void {
    const isUnchanged = JSON.stringify(this.all.get(tile.key)) === JSON.stringify(tile);
    if (isUnchanged) {
      return;
    }
    this.all.set(tile.key, tile);
    this.history.sample(tile, Date.now());
    this.onChange(tile.key);
  }

  private remove(which: (tile: Tile) => boolean): void {
    for (const [key, tile] of this.all) {
      if (!which(tile)) {
        continue;
      }
      this.all.delete(key);
      this.remotes.delete(key);
      this.history.forget(key);
      this.onChange(key);
    }
  }
}

/** Its level may still come. If it does not, the tile will need attention. */
function awaitsLevel({ kind, linked, docked, battery, attention }: Tile): boolean {
  const isAbsent = kind === 'bay' ? docked === false : linked === false;
  return battery === null && !isAbsent && attention.length === 0;
}

/** Text that is no JSON stays as it is, so that the error can quote it. */
function parseOrKeep(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
