// What the board's server and its page share.
import { isFleeting, isLowBattery } from '../catalog/warnings';
import { fold } from '../protocol/text';
import type { BayState, EventName, MicrophoneState, State } from '../venue/state';

/** Any state, flat. A field that its kind lacks is left out. */
export interface Tile extends Partial<Omit<MicrophoneState, 'kind'>>, Partial<Pick<BayState, 'bay' | 'minutesToFull'>> {
  key: string;
  kind: State['kind'];
  device: string;
  online: boolean;
  model?: string | null;
  poorRf?: boolean;
  standby?: boolean;
  /** It is of another building, and can only be seen. */
  remote?: boolean;
}

/** Of a tile that the page has, only what has changed. */
export type TileChanges = Partial<Tile> & { key: string };

/** One message of the stream. One with nothing in it says that the server is there. */
export interface Update {
  /** The first: everything follows. */
  hello?: { control: boolean };
  tiles?: TileChanges[];
  gone?: string[];
  /** From 0 to `LEVEL_STEPS`. */
  levels?: Record<string, number>;
}

export const LEVEL_STEPS = 20;
export const MINUTE_MS = 60_000;
export const HISTORY_MINUTES = 12 * 60;
/** Stands for the room of the tiles that have none. */
export const NO_ROOM = '-';

export type PastEvent = [time: number, event: EventName];

export interface Past {
  /** The start of the last minute. */
  until: number;
  /** For each minute, the lowest reading. */
  battery: (number | null)[];
  rf: (number | null)[];
  events: PastEvent[];
}

export const TROUBLES = ['offline', 'battery', 'rf', 'warning'] as const;
export type Trouble = (typeof TROUBLES)[number];

/** The warnings that are a trouble of their own: not a low battery, and not those that pass by themselves. */
export function warningsOf({ warnings }: Tile): string[] {
  return warnings?.filter((warning) => !isLowBattery(warning) && !isFleeting(warning)) ?? [];
}

/** What needs a person now, worst first. An outage is the trouble of the device, not of each of its microphones. */
export function troublesOf(tile: Tile): Trouble[] {
  if (!tile.online) {
    const isOutage = tile.kind === 'device' && !tile.standby;
    return isOutage ? ['offline'] : [];
  }
  const applies = {
    offline: false,
    battery: tile.lowBattery,
    rf: tile.poorRf && tile.linked,
    warning: warningsOf(tile).length > 0,
  };
  return TROUBLES.filter((trouble) => applies[trouble]);
}

/** The one word in which a tile sums up its state. */
export type Word = 'live' | 'muted' | 'off' | 'charging' | 'unknown';

export function wordOf(tile: Tile): Word {
  if (!tile.online || tile.kind === 'device') {
    return 'unknown';
  }
  if (tile.docked) {
    return 'charging';
  }
  const isEmptyBay = tile.kind === 'bay' && tile.docked === false;
  if (tile.linked === false || isEmptyBay) {
    return 'off';
  }
  if (tile.muted) {
    return 'muted';
  }
  return tile.live ? 'live' : 'unknown';
}

/** The same tile once its source has fallen silent: it claims nothing. */
export function unknown({ key, kind, device, room, serial, name, channel, bay, model, remote }: Tile): Tile {
  return { key, kind, device, room, serial, name, channel, bay, model, remote, online: false };
}

/** One spelling for a room, which is `NO_ROOM` for none. */
export function roomId(room: string | null | undefined): string {
  return fold(room ?? '') || NO_ROOM;
}
