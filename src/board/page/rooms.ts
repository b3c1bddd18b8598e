import { byName } from '../../protocol/text';
import { type Attention, ATTENTION } from '../../venue/state';
import { faultsOf, NO_ROOM, roomId, type Tile, troublesOf } from '../tile';

const KIND_ORDER = ['microphone', 'bay', 'device'];

export interface TileTrouble {
  tile: Tile;
  trouble: Attention;
}

export interface Room {
  key: string;
  name: string | undefined;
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

/** By name, with the tiles that have no room last. */
function compareRooms(a: Room, b: Room): number {
  const noRoomLast = Number(a.key === NO_ROOM) - Number(b.key === NO_ROOM);
  return noRoomLast || byName(a.key, b.key);
}

/** A microphone and the bay that holds it have the same room and name. */
function packId(tile: Tile): string {
  return `${roomId(tile.room)} ${tile.name}`;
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

function deviceId({ room, serial, device }: Tile): string {
  return `${roomId(room)} ${serial ?? device}`;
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
    if (tile.attention.includes('offline') && !outages.has(deviceId(tile))) {
      outages.add(deviceId(tile));
      troubles.unshift('offline');
    }
    byTile.set(tile, troubles);
  }
  return byTile;
}

export function roomsOf(tiles: readonly Tile[]): Room[] {
  const shown = shownByMicrophones(tiles);
  const troubles = troublesByTile(tiles);
  const rooms = new Map<string, Room>();
  for (const tile of tiles) {
    const key = roomId(tile.room);
    const room = rooms.get(key) ?? { key, name: tile.room ?? undefined, tiles: [], troubles: [] };
    rooms.set(key, room);
    room.troubles.push(...(troubles.get(tile) ?? []).map((trouble) => ({ tile, trouble })));
    if (isDrawn(tile, shown)) {
      room.tiles.push(tile);
    }
  }
  for (const room of rooms.values()) {
    room.tiles.sort(compareTiles);
    room.troubles.sort(worstFirst);
  }
  return [...rooms.values()].sort(compareRooms);
}
