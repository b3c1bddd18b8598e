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

/** A tile and a room's heading, in ems. */
const TILE = { width: 12.5, height: 8.2, tallest: 10.5, heading: 1.9 };
const SMALLEST_EM = 12;
const LARGEST_EM = 46;

interface Layout {
  columns: number;
  em: number;
  tileHeight: number;
}

/** The largest tiles with which rooms of these sizes fit the space. If none that can be read do, the page scrolls. */
export function layOut(sizes: readonly number[], width: number, height: number): Layout {
  const most = Math.max(1, Math.floor(width / (TILE.width * SMALLEST_EM)));
  let best: Layout | undefined;
  for (let columns = 1; columns <= most; columns++) {
    // Rooms stand side by side while they fit into a row, and a larger one has rows of its own.
    let [lines, rows, free] = [0, 0, 0];
    for (const size of sizes) {
      if (size > free) {
        [lines, rows, free] = [lines + 1, rows + Math.ceil(size / columns), columns];
      }
      free = Math.max(0, free - size);
    }
    const em = Math.min(LARGEST_EM, width / columns / TILE.width, height / (rows * TILE.height + lines * TILE.heading));
    if (em >= SMALLEST_EM && em > (best?.em ?? 0) + 0.01) {
      best = { columns, em, tileHeight: Math.min(TILE.tallest, (height / em - lines * TILE.heading) / rows) };
    }
  }
  return best ?? { columns: most, em: Math.min(16, width / most / TILE.width), tileHeight: TILE.height + 0.6 };
}
