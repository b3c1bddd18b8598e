// Tells apart rooms of one name in several buildings.
import { invalid } from '../../protocol/error';
import { fold, quote } from '../../protocol/text';
import type { ReadRow } from './inventory-rows';

/** By folded room: its buildings as first written, by their folded names. Only rooms that several buildings have. */
export type SharedNames = Map<string, Map<string, string>>;

/** A spreadsheet saves cells that are merged as the first of them, and blanks. A list that repeats a building has none. */
export function withMergedBuildings(rows: readonly ReadRow[]): readonly ReadRow[] {
  const repeatsOne = rows.some(
    ({ item }, i) => item.building !== undefined && item.building === rows[i - 1]?.item.building,
  );
  if (repeatsOne) {
    return rows;
  }
  let building: string | undefined;
  return rows.map((read) => {
    building = read.item.building ?? building;
    return read.error ? read : { ...read, item: { ...read.item, building } };
  });
}

export function sharedNamesIn(rows: readonly ReadRow[]): SharedNames {
  const buildingsByRoom: SharedNames = new Map();
  for (const { item, isShifted } of rows) {
    const { room, building } = item;
    if (room === undefined || building === undefined || isShifted) {
      continue;
    }
    const buildings = buildingsByRoom.get(fold(room)) ?? new Map<string, string>();
    if (!buildings.has(fold(building))) {
      buildings.set(fold(building), building);
    }
    buildingsByRoom.set(fold(room), buildings);
  }
  return new Map([...buildingsByRoom].filter(([, buildings]) => buildings.size > 1));
}

/** Gives the row with such rooms as `<building> <room>`. If it names no building, it could be in any of them. */
export function withBuildings(read: ReadRow, sharedNames: SharedNames): ReadRow {
  const { item, entry, error, isShifted } = read;
  const building = isShifted ? undefined : item.building;
  const fullNamesOf = (room: string): string[] => {
    const buildings = sharedNames.get(fold(room));
    const own = building === undefined ? undefined : buildings?.get(fold(building));
    if (own !== undefined) {
      return [`${own} ${room}`];
    }
    return [...[...(buildings?.values() ?? [])].map((each) => `${each} ${room}`), room];
  };
  const rooms = read.rooms?.flatMap(fullNamesOf);
  if (entry?.room === undefined) {
    return { ...read, rooms };
  }

  const [fullName, another] = fullNamesOf(entry.room);
  if (another === undefined) {
    return { ...read, rooms, entry: { ...entry, room: fullName } };
  }
  const doubt = invalid(
    `Several buildings have a room ${quote(entry.room)}, and it names none.`,
    'Fill in its building.',
  );
  return { ...read, rooms, error: error ?? doubt };
}
