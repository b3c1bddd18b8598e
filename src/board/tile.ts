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
import type { Problem, Unchecked } from '../venue/types';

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
  /** The name of that building, if it has one. */
  building?: string;
  /** Nothing current is heard from that building. */
  isCutOff?: boolean;
}

/** How the board is joined to other buildings. `shared`: one of them has the same status topic as this one. */
export const LINKS = ['up', 'connecting', 'lost', 'shared'] as const;
export type Link = (typeof LINKS)[number];

/** What holds for a board as a whole. */
export interface Overview {
  /** Some devices or buildings have yet to be heard, so it is too early to say that all is well. */
  isStarting: boolean;
  /** The name of the board's own building, if a bridge has given one. */
  here: string | null;
  hasOtherBuildings: boolean;
  link: Link;
}

export const USUAL_OVERVIEW: Overview = { isStarting: false, here: null, hasOtherBuildings: false, link: 'up' };

/** Of a tile that the page has, only what has changed. */
export type TileChanges = Partial<Tile> & { key: string };

/** One message to a page. A part of the overview stands until it is sent again. */
export interface Update extends Partial<Overview> {
  /** The first: everything follows. */
  hello?: { control: boolean };
  /** The server's clock, by which a page dates its commands. Alone, it says that the server is there. */
  time?: number;
  /** The browser has enough streams open, so this page is to poll. */
  mustPoll?: true;
  /** What a page that polls gives with its next request. */
  next?: string;
  tiles?: TileChanges[];
  gone?: string[];
  /** From 0 to `LEVEL_STEPS`. */
  levels?: Record<string, number>;
}

/** The server refuses a command that reaches it later than this after the click. */
export const COMMAND_LIFE_MS = 2000;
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

/** Why a whole building has not been checked, or none of the others. */
export type BuildingCause = 'silent' | 'unreachable' | 'starting' | 'lost' | 'shared';

/** What a board's check adds to a venue's. */
export type BoardProblem = Problem & { building?: string; cause?: BuildingCause };
export type BoardUnchecked = Unchecked & { building?: string };

/** The warnings that are a trouble of their own. */
export function faultsOf({ warnings }: Tile): string[] {
  return warnings?.filter(isFault) ?? [];
}

/** What a tile shows of its `attention`. An outage is shown of the device or the building, and not of each microphone. */
export function troublesOf({ kind, attention, online, isCutOff }: Tile): Attention[] {
  if (online) {
    return attention;
  }
  const shownWhileOffline = kind === 'device' && !isCutOff ? 'offline' : 'battery';
  return attention.includes(shownWhileOffline) ? [shownWhileOffline] : [];
}

/** The one word in which a tile sums up its state. */
export const WORDS = ['live', 'muted', 'charging', 'full', 'notCharging', 'docked', 'fault', 'off', 'unknown'] as const;
type Word = (typeof WORDS)[number];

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
  const { key, kind, device, serial, name, channel, bay, model, lastBattery, lastSeen } = tile;
  const { room, anyRoom, remote, building } = tile;
  const lasting = { key, kind, device, serial, name, channel, bay, model, lastBattery, lastSeen };
  const attention: Attention[] = tile.attention.includes('battery') ? ['offline', 'battery'] : ['offline'];
  return { ...lasting, room, anyRoom, remote, building, online: false, attention };
}

/** One spelling for a room, which is `NO_ROOM` for none. */
export function roomId(room: string | null | undefined): string {
  return fold(room ?? '') || NO_ROOM;
}

type TileIdentity = Pick<Tile, 'serial' | 'device' | 'kind' | 'channel' | 'bay'>;

export function keyOf({ serial, device, kind, channel, bay }: TileIdentity): string {
  const position = kind === 'device' ? 'device' : (channel ?? bay);
  return `${serial ?? device}-${position}`;
}

/** One spelling for the room of a tile. Rooms of one name in two buildings are two rooms. */
export function placeId({ room, building }: Pick<Tile, 'room' | 'building'>): string {
  return building ? `${roomId(room)}\n${building}` : roomId(room);
}
