import { byName } from '../../protocol/text';
import { roomId, type Tile, type Trouble, TROUBLES, troublesOf } from '../tile';

export interface Room {
  key: string;
  name: string | undefined;
  /** Those that are drawn. */
  tiles: Tile[];
  /** Worst first. */
  troubles: { tile: Tile; trouble: Trouble }[];
}

export function worstFirst(a: Room['troubles'][number], b: Room['troubles'][number]): number {
  return TROUBLES.indexOf(a.trouble) - TROUBLES.indexOf(b.trouble) || (a.tile.battery ?? 0) - (b.tile.battery ?? 0);
}

/** A bay is drawn if it holds a pack that no microphone shows, and a device if nothing else stands for it. */
export function roomsOf(all: readonly Tile[]): Room[] {
  const rooms = new Map<string, Room>();
  const withMicrophones = new Set(all.flatMap(({ kind, serial }) => (kind === 'microphone' ? [serial] : [])));
  const shownDocked = new Set(
    all.flatMap(({ kind, docked, name, room }) => (kind === 'microphone' && docked ? `${roomId(room)} ${name}` : [])),
  );
  for (const tile of all) {
    const key = roomId(tile.room);
    const room = rooms.get(key) ?? { key, name: tile.room ?? undefined, tiles: [], troubles: [] };
    const troubles = troublesOf(tile);
    rooms.set(key, room);
    room.troubles.push(...troubles.map((trouble) => ({ tile, trouble })));
    const drawn = {
      microphone: true,
      bay: troubles.length > 0 || (tile.docked && !shownDocked.has(`${key} ${tile.name}`)),
      device: !tile.online && !withMicrophones.has(tile.serial),
    }[tile.kind];
    if (drawn) {
      room.tiles.push(tile);
    }
  }
  const order = ['microphone', 'bay', 'device'];
  for (const { tiles, troubles } of rooms.values()) {
    tiles.sort(
      (a, b) =>
        order.indexOf(a.kind) - order.indexOf(b.kind) ||
        (a.device === b.device ? 0 : byName(a.device, b.device)) ||
        byName(a.key, b.key),
    );
    troubles.sort(worstFirst);
  }
  return [...rooms.values()].sort((a, b) => Number(a.key === '-') - Number(b.key === '-') || byName(a.key, b.key));
}
