import { invalid } from '../protocol/error';
import type { HostVenue, ParsedScope } from '../venue';
import { USUAL_EVENTS } from '../venue/state';
import type { VenueEvent } from '../venue/types';
import type { History } from './history';
import { OwnTiles } from './own-tiles';
import { mayBeIn, type Part, withoutOtherBuildings } from './part';
import { RemoteTiles } from './remote-tiles';
import type { Overview, Past, Tile } from './tile';

const SAMPLE_MS = 30_000;

/** All that one board shows: its venue's tiles, and those from other buildings. It writes their history. */
export class Tiles {
  readonly all = new Map<string, Tile>();
  readonly remote: RemoteTiles;
  private readonly own: OwnTiles;
  private readonly sampleTimer = setInterval(() => this.sampleAll(), SAMPLE_MS);

  constructor(
    venue: HostVenue,
    scope: ParsedScope,
    private readonly history: History,
    private readonly onChange: (key: string) => void,
  ) {
    this.own = new OwnTiles(venue, scope, {
      onChange: (key) => this.onOwnChange(key),
      events: [...USUAL_EVENTS, 'battery-worn'],
      onEvent: (key, event) => this.noteOwnEvent(key, event),
    });
    this.remote = new RemoteTiles({
      // The board's own tiles come first, and other rooms than its own are not shown.
      wants: ({ key, room, anyRoom }) =>
        !this.own.all.has(key) && (anyRoom === true || scope.coversRoom(room ?? null) === true),
      onChange: (key) => this.onRemoteChange(key),
      onEvent: (key, event) => history.note(key, event, Date.now()),
    });
  }

  get overview(): Overview {
    const { overview } = this.remote;
    return { ...overview, isStarting: this.own.isStarting || overview.isStarting };
  }

  /** Throws if there is no such tile. */
  get(key: unknown): Tile {
    const tile = this.all.get(key as string);
    if (!tile) {
      throw invalid('This microphone is not on the board.', 'Reload the page.');
    }
    return tile;
  }

  /** What a page shows for this part. */
  in(part: Part): Tile[] {
    const { here } = this.overview;
    const tiles = [...this.all.values()].filter((tile) => mayBeIn(part, tile, here));
    return withoutOtherBuildings(tiles, part);
  }

  withItsDevice(tile: Tile): Tile[] {
    const isItsDevice = ({ kind, serial, room, building }: Tile): boolean =>
      kind === 'device' && serial === tile.serial && room === tile.room && building === tile.building;
    return [...this.all.values()].filter((each) => each === tile || isItsDevice(each));
  }

  /** An outage is noted under the device alone, so it is added here. A tile of another building has it already. */
  pastOf(tile: Tile, time: number): Past {
    const past = this.history.pastOf(tile.key, time);
    const devices = tile.remote ? [] : this.withItsDevice(tile).filter((each) => each !== tile);
    const ofDevices = devices.flatMap(({ key }) => this.history.eventsOf(key, time));
    const outages = ofDevices.filter(([, event]) => event === 'offline' || event === 'online');
    return { ...past, events: [...outages, ...past.events].sort(([a], [b]) => a - b) };
  }

  close(): void {
    this.own.close();
    this.remote.close();
    clearInterval(this.sampleTimer);
  }

  private sampleAll(): void {
    for (const tile of this.all.values()) {
      this.history.sample(tile, Date.now());
    }
    this.history.dropOld(Date.now());
  }

  private noteOwnEvent(key: string, { event, initial }: VenueEvent): void {
    // An alarm that stood before a deploy or a restart is told again after it.
    const isKnown = initial && this.history.stillStands(key, event, Date.now());
    if (!isKnown) {
      this.history.note(key, event, Date.now());
    }
  }

  private onOwnChange(key: string): void {
    this.remote.remove(key);
    this.show(key, this.own.all.get(key));
  }

  private onRemoteChange(key: string): void {
    const tile = this.remote.get(key);
    if (JSON.stringify(this.all.get(key)) !== JSON.stringify(tile)) {
      this.show(key, tile);
    }
  }

  private show(key: string, tile: Tile | undefined): void {
    if (tile) {
      this.all.set(key, tile);
      this.history.sample(tile, Date.now());
    } else {
      this.all.delete(key);
    }
    this.onChange(key);
  }
}
