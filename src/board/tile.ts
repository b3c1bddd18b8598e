// What the board's server and its page share.
import { isFault } from '../catalog/warnings';
import { fold } from '../protocol/text';
import {
  type Attention,
  type BayState,
  type EventName,
  isDockedWithFault,
  isFull,
  type MicrophoneState,
  type State,
} from '../venue/state';

/** Any state, flat. A field that its kind lacks is left out. */
export interface Tile extends Partial<Omit<MicrophoneState, 'kind'>>, Partial<Pick<BayState, 'bay' | 'minutesToFull'>> {
  key: string;
  kind: State['kind'];
  device: string;
  online: boolean;
  attention: Attention[];
  model?: string | null;
  /** Its room is not known, so it concerns every room. */
  anyRoom?: boolean;
  /** It is of another building, and can only be seen. */
  remote?: boolean;
}

/** Of a tile that the page has, only what has changed. */
export type TileChanges = Partial<Tile> & { key: string };

/** One message of the stream. One with nothing in it says that the server is there. */
export interface Update {
  /** The first: everything follows. */
  hello?: { control: boolean };
  /** Some devices have yet to be heard. It stands until it is sent again. */
  isStarting?: boolean;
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

/** The warnings that are a trouble of their own. */
export function faultsOf({ warnings }: Tile): string[] {
  return warnings?.filter(isFault) ?? [];
}

/** What a tile shows of its `attention`. An outage is shown of the device, and not of each of its microphones. */
export function troublesOf({ kind, attention, online }: Tile): Attention[] {
  if (online) {
    return attention;
  }
  const shownWhileOffline = kind === 'device' ? 'offline' : 'battery';
  return attention.includes(shownWhileOffline) ? [shownWhileOffline] : [];
}

/** The one word in which a tile sums up its state. */
export const WORDS = ['live', 'muted', 'charging', 'full', 'notCharging', 'docked', 'fault', 'off', 'unknown'] as const;
export type Word = (typeof WORDS)[number];

export function wordOf(tile: Tile): Word {
  if (!tile.online || tile.kind === 'device') {
    return 'unknown';
  }
  if (tile.docked) {
    return wordInCharger(tile);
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

function wordInCharger(tile: Tile): Word {
  if (isDockedWithFault(tile)) {
    return 'fault';
  }
  if (isFull(tile)) {
    return 'full';
  }
  if (typeof tile.charging !== 'boolean') {
    return 'docked';
  }
  return tile.charging ? 'charging' : 'notCharging';
}

/** The same tile once its source has fallen silent. It claims nothing, and a low battery has not recovered by that. */
export function unknown(tile: Tile): Tile {
  const { key, kind, device, room, serial, name, channel, bay, model, remote, lastBattery, lastSeen } = tile;
  const lasting = { key, kind, device, room, serial, name, channel, bay, model, remote, lastBattery, lastSeen };
  const attention: Attention[] = tile.attention.includes('battery') ? ['offline', 'battery'] : ['offline'];
  return { ...lasting, online: false, attention };
}

/** One spelling for a room, which is `NO_ROOM` for none. */
export function roomId(room: string | null | undefined): string {
  return fold(room ?? '') || NO_ROOM;
}
