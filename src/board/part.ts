// Which tiles a page, a check or a scrape is about. The server and the page share it.
import { fold } from '../protocol/text';
import { type Link, type Overview, roomId, type Tile } from './tile';

/** Stands for the board's own building, which need not have a name. */
export const OWN_BUILDING = '-';

/** A part of the board. What is left out means all. */
export interface Part {
  /** From `roomId`. */
  room?: string;
  /** Folded, or `OWN_BUILDING`. */
  building?: string;
}

export function partOf(query: URLSearchParams): Part {
  return {
    room: query.has('room') ? roomId(query.get('room')) : undefined,
    building: fold(query.get('building') ?? '') || undefined,
  };
}

export function hasOwnBuilding({ building }: Part, here: Overview['here']): boolean {
  return building === undefined || building === OWN_BUILDING || building === fold(here ?? '');
}

/** A device whose room is unknown may be in any. `withoutOtherBuildings` says more of that. */
export function mayBeIn(part: Part, tile: Tile, here: Overview['here']): boolean {
  const { room, building } = part;
  const isInBuilding = tile.building
    ? building === undefined || building === fold(tile.building)
    : hasOwnBuilding(part, here);
  return isInBuilding && (room === undefined || tile.anyRoom === true || roomId(tile.room) === room);
}

/** A device whose room is unknown does not concern a room that is known to be in other buildings only. */
export function withoutOtherBuildings(tiles: Tile[], { room }: Part): Tile[] {
  const inRoom = tiles.filter((tile) => roomId(tile.room) === room);
  if (inRoom.length === 0) {
    return tiles;
  }
  const buildings = new Set(inRoom.map(({ building }) => building));
  return tiles.filter(({ building }) => buildings.has(building));
}

/** Something that is wrong with a whole building, or with the way to all others. `unreachable` is silent for lack of a broker. */
export type Outage =
  { cause: 'silent' | 'unreachable'; building: string } | { cause: 'lost' | 'shared'; building?: undefined };

/** `tiles` are those of the part. */
export function outagesOf(tiles: readonly Tile[], part: Part, link: Link): Outage[] {
  const silent = new Set(tiles.filter(({ isCutOff }) => isCutOff).map(({ building }) => building ?? ''));
  const cause = link === 'lost' ? 'unreachable' : 'silent';
  const outages = [...silent].sort().map((building): Outage => ({ cause, building }));
  // Buildings that have never been heard have no tiles, and only a view of all is sure to lack them.
  const isNarrowed = tiles.length > 0 && (part.room !== undefined || part.building !== undefined);
  if (!isNarrowed && (link === 'shared' || (link === 'lost' && outages.length === 0))) {
    outages.push({ cause: link });
  }
  return outages;
}
