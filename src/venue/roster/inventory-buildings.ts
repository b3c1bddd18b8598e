// Tells apart rooms of one name in several buildings.
import { invalid } from '../../protocol/error';
import { fold, quote } from '../../protocol/text';
import type { ReadRow } from './inventory-rows';

/** A row that could be in more buildings than this counts as one that could be in any room. */
const MOST_POSSIBLE_BUILDINGS = 50;

/** By folded room: its buildings as first written, by their folded names. Only rooms that several buildings have. */
type SharedNames = Map<string, Map<string, string>>;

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
  const buildingsOf = (room: string): Map<string, string> | undefined => sharedNames.get(fold(room));
  const ownOf = (room: string): string | undefined =>
    building === undefined ? undefined : buildingsOf(room)?.get(fold(building));
  const countOf = (room: string): number => (ownOf(room) === undefined ? (buildingsOf(room)?.size ?? 0) : 0);
  const fullNamesOf = (room: string): string[] => {
    const own = ownOf(room);
    if (own !== undefined) {
      return [`${own} ${room}`];
    }
    return [...[...(buildingsOf(room)?.values() ?? [])].map((each) => `${each} ${room}`), room];
  };
  const possibleBuildings = read.rooms?.reduce((sum, room) => sum + countOf(room), 0) ?? 0;
  const rooms = possibleBuildings > MOST_POSSIBLE_BUILDINGS ? undefined : read.rooms?.flatMap(fullNamesOf);
  if (entry?.room === undefined) {
    return { ...read, rooms };
  }

  if (countOf(entry.room) === 0) {
    return { ...read, rooms, entry: { ...entry, room: fullNamesOf(entry.room)[0] } };
  }
  const doubt = invalid(
    `Several buildings have a room ${quote(entry.room)}, and it names none.`,
    'Fill in its building.',
  );
  return { ...read, rooms, error: error ?? doubt };
}
