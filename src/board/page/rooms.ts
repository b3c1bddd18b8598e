import { byName } from '../../protocol/text';
import { type Attention, ATTENTION } from '../../venue/state';
import { OWN_BUILDING } from '../part';
import { faultsOf, NO_ROOM, type Overview, placeId, roomId, type Tile, troublesOf } from '../tile';
import type { Destination } from './view';
import { t } from './words';

const KIND_ORDER = ['microphone', 'bay', 'device'];

export interface TileTrouble {
  tile: Tile;
  trouble: Attention;
}

export interface Room {
  /** From `placeId`. */
  key: string;
  /** From `roomId`. */
  id: string;
  name: string | undefined;
  /** Not given for the board's own. */
  building: string | undefined;
  /** What is shown of its building, if there are several. */
  buildingLabel: string | undefined;
  link: Destination;
  /** Those that are drawn. */
  tiles: Tile[];
  /** Worst first. */
  troubles: TileTrouble[];
}

/** Of two troubles of one kind, that of the emptier battery is the worse. */
export function worstFirst(a: TileTrouble, b: TileTrouble): number {
  const byKind = ATTENTION.indexOf(a.trouble) - ATTENTION.indexOf(b.trouble);
  return byKind || levelOf(a.tile) - levelOf(b.tile);
}

function levelOf({ battery, lastBattery }: Tile): number {
  return battery ?? lastBattery ?? 0;
}

function compareTiles(a: Tile, b: Tile): number {
  if (a.kind !== b.kind) {
    return KIND_ORDER.indexOf(a.kind) - KIND_ORDER.indexOf(b.kind);
  }
  const byDevice = a.device === b.device ? 0 : byName(a.device, b.device);
  return byDevice || byName(a.key, b.key);
}

/** The board's own building first. In each by name, with the tiles that have no room last. */
function compareRooms(a: Room, b: Room): number {
  const noRoomLast = Number(a.id === NO_ROOM) - Number(b.id === NO_ROOM);
  return byName(a.building ?? '', b.building ?? '') || noRoomLast || byName(a.id, b.id);
}

/** A microphone and the bay that holds it have the same room and name. */
function packId(tile: Tile): string {
  return `${placeId(tile)} ${tile.name}`;
}

/** What the microphones' tiles already show, so that no other tile needs to. */
interface ShownByMicrophones {
  serials: Set<Tile['serial']>;
  dockedPacks: Set<string>;
}

function shownByMicrophones(tiles: readonly Tile[]): ShownByMicrophones {
  const microphones = tiles.filter((tile) => tile.kind === 'microphone');
  return {
    serials: new Set(microphones.map((tile) => tile.serial)),
    dockedPacks: new Set(microphones.filter((tile) => tile.docked).map(packId)),
  };
}

/** A bay is drawn if it holds a pack that no microphone shows, or is empty and in trouble; a device if nothing else stands for it. */
function isDrawn(tile: Tile, shown: ShownByMicrophones): boolean {
  switch (tile.kind) {
    case 'microphone':
      return true;
    case 'bay':
      return tile.docked ? !shown.dockedPacks.has(packId(tile)) : troublesOf(tile).length > 0;
    case 'device':
      return !tile.online && !shown.serials.has(tile.serial);
  }
}

function deviceId(tile: Tile): string {
  return `${placeId(tile)} ${tile.serial ?? tile.device}`;
}

/** Each cause once in a room: an outage under its device if that has a tile, and the fault of a bay under the bay. */
function troublesByTile(tiles: readonly Tile[]): Map<Tile, Attention[]> {
  const outages = new Set(tiles.filter((tile) => troublesOf(tile).includes('offline')).map(deviceId));
  const faultId = (tile: Tile): string => `${packId(tile)} ${faultsOf(tile).join()}`;
  const bayFaults = new Set(tiles.filter(({ kind, docked }) => kind === 'bay' && docked).map(faultId));
  const byTile = new Map<Tile, Attention[]>();
  for (const tile of tiles.filter(({ attention }) => attention.length > 0)) {
    const isOfItsBay = tile.kind === 'microphone' && tile.docked && bayFaults.has(faultId(tile));
    const troubles = troublesOf(tile).filter((trouble) => trouble !== 'warning' || !isOfItsBay);
    if (tile.attention.includes('offline') && !tile.isCutOff && !outages.has(deviceId(tile))) {
      outages.add(deviceId(tile));
      troubles.unshift('offline');
    }
    byTile.set(tile, troubles);
  }
  return byTile;
}

function emptyRoomOf(tile: Tile, { here, hasOtherBuildings }: Overview): Room {
  const name = tile.room ?? undefined;
  const building = tile.building ?? undefined;
  const id = roomId(name);
  const ownName = hasOtherBuildings ? (here ?? undefined) : undefined;
  const ownInLink = hasOtherBuildings ? (here ?? OWN_BUILDING) : undefined;
  const link = { room: name ?? id, building: building ?? ownInLink };
  return { key: placeId(tile), id, name, building, buildingLabel: building ?? ownName, link, tiles: [], troubles: [] };
}

/** The board's own building may have no name. A room there still has to be told from its namesake. */
function labelNamesakes(rooms: readonly Room[]): void {
  const elsewhere = new Set(rooms.filter(({ building }) => building !== undefined).map(({ id }) => id));
  for (const room of rooms.filter(({ id }) => elsewhere.has(id))) {
    room.buildingLabel ??= t('thisBuilding');
  }
}

export function roomsOf(tiles: readonly Tile[], overview: Overview): Room[] {
  const shown = shownByMicrophones(tiles);
  const troubles = troublesByTile(tiles);
  const rooms = new Map<string, Room>();
  for (const tile of tiles) {
    const room = rooms.get(placeId(tile)) ?? emptyRoomOf(tile, overview);
    rooms.set(room.key, room);
    room.troubles.push(...(troubles.get(tile) ?? []).map((trouble) => ({ tile, trouble })));
    if (isDrawn(tile, shown)) {
      room.tiles.push(tile);
    }
  }
  for (const room of rooms.values()) {
    room.tiles.sort(compareTiles);
    room.troubles.sort(worstFirst);
  }
  labelNamesakes([...rooms.values()]);
  return [...rooms.values()].sort(compareRooms);
}
