import type { EntryStatus, HostVenue, ParsedScope } from '../venue';
import type { EventName, State } from '../venue/state';
import type { VenueEvent } from '../venue/types';
import { entryTilesOf, isEntryTile, isSilentWithoutRoom } from './entry-tiles';
import { KeyGroups } from './key-groups';
import { keyOf, roomId, type Tile } from './tile';

/** Changes of entries that come together lead to one review. */
const ENTRY_REVIEW_MS = 200;
/** With more tiles that lack a serial, as when a campus is switched on, they are looked through once in each review. */
const FEW_WITHOUT_SERIAL = 100;

interface Listener {
  /** The tile has come, changed or gone. */
  onChange(key: string): void;
  /** The events that it wants to hear of. */
  events?: readonly EventName[];
  onEvent?(key: string, event: VenueEvent): void;
}

/** A tile for each state of a scope, and for all that keeps a state from being known. */
export class OwnTiles {
  readonly all = new Map<string, Tile>();
  /** Some devices have yet to be heard, so it is too early to say that all is well. */
  isStarting = true;
  /** By `deviceOf`, and under `null` all without a serial. Those of entries are not among them. */
  private readonly groups = new KeyGroups<string | null>();
  private mayHaveGainedSerial = false;
  private isVenueReady = false;
  private readonly stopWatching: () => void;
  private readonly stopHearingEntries: () => void;
  private entryReview: NodeJS.Timeout | undefined;

  constructor(
    private readonly venue: HostVenue,
    private readonly scope: ParsedScope,
    private readonly listener: Listener,
  ) {
    const events: EventName[] = [...(listener.events ?? []), 'state', 'online', 'removed'];
    this.stopWatching = venue.watch(scope, { events, withDevices: true }, (event) => this.onEvent(event));
    this.stopHearingEntries = venue.onEntryChange(() => this.reviewEntriesSoon());
    this.reviewEntriesSoon();
    void venue.ready.then(() => (this.isVenueReady = true));
  }

  close(): void {
    this.stopWatching();
    this.stopHearingEntries();
    clearTimeout(this.entryReview);
  }

  private reviewEntriesSoon(): void {
    this.entryReview ??= setTimeout(() => {
      this.entryReview = undefined;
      const tiles = new Map(entryTilesOf(this.venue, this.scope).map((tile) => [tile.key, tile]));
      this.remove(this.all.keys(), (tile) => isEntryTile(tile) && !tiles.has(tile.key));
      this.removeTilesThatGainedSerial();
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
    const tiles = [...this.all.values()];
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

  private onEvent(venueEvent: VenueEvent): void {
    const { event, state } = venueEvent;
    if (event === 'removed') {
      this.removeDevice(state);
      return;
    }
    if (event === 'online' && state.kind === 'device') {
      this.onDeviceOnline();
    }
    const key = this.keyOfState(state);
    if (event !== 'state') {
      this.listener.onEvent?.(key, venueEvent);
    }
    this.put({ ...state, key, anyRoom: this.mayBeInAnyRoom(state) || undefined });
  }

  /** A device that rooms share has a tile in each, and those that have never answered may have one name. */
  private keyOfState(state: State): string {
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

  private removeDevice(state: State): void {
    this.remove(this.groups.of(deviceOf(state)), (tile) => roomId(tile.room) === roomId(state.room));
  }

  private onDeviceOnline(): void {
    const withoutSerial = this.groups.sizeOf(null);
    this.mayHaveGainedSerial = withoutSerial > 0;
    if (withoutSerial <= FEW_WITHOUT_SERIAL) {
      this.removeTilesThatGainedSerial();
    } else {
      this.reviewEntriesSoon();
    }
  }

  /** A device that had never answered was known by its name or its host alone, and now has tiles under its serial. */
  private removeTilesThatGainedSerial(): void {
    if (!this.mayHaveGainedSerial) {
      return;
    }
    this.mayHaveGainedSerial = false;
    const stillUnknown = new Set(this.venue.entriesWithSerial(null).map(({ label }) => label));
    this.remove(this.groups.of(null), (tile) => !stillUnknown.has(tile.device));
  }

  private put(tile: Tile): void {
    const former = this.all.get(tile.key);
    if (JSON.stringify(former) === JSON.stringify(tile)) {
      return;
    }
    if (former) {
      this.ungroup(former);
    }
    this.all.set(tile.key, tile);
    for (const group of groupsOf(tile)) {
      this.groups.add(group, tile.key);
    }
    this.listener.onChange(tile.key);
  }

  private remove(keys: Iterable<string>, which: (tile: Tile) => boolean): void {
    for (const key of keys) {
      const tile = this.all.get(key);
      if (tile && which(tile)) {
        this.all.delete(key);
        this.ungroup(tile);
        this.listener.onChange(key);
      }
    }
  }

  private ungroup(tile: Tile): void {
    for (const group of groupsOf(tile)) {
      this.groups.delete(group, tile.key);
    }
  }
}

function deviceOf({ serial, device }: State | Tile): string {
  return serial === null ? `device ${device}` : `serial ${serial}`;
}

function groupsOf(tile: Tile): (string | null)[] {
  if (isEntryTile(tile)) {
    return [];
  }
  return tile.serial === null ? [deviceOf(tile), null] : [deviceOf(tile)];
}

/** Its level may still come. If it does not, the tile will need attention. */
function awaitsLevel({ kind, linked, docked, battery, attention }: Tile): boolean {
  const isAbsent = kind === 'bay' ? docked === false : linked === false;
  return battery === null && !isAbsent && attention.length === 0;
}
