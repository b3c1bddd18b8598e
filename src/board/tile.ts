// What the board's server and its page share.
import { isFleeting, isLowBattery } from '../catalog/warnings';
import { fold } from '../protocol/text';
import type { BayState, EventName, MicrophoneState, State } from '../venue/state';

/** Any state, flat. A member that its kind lacks is left out. */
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

/** One message of the stream. One with nothing in it says that the server is there. */
export interface Update {
  /** The first: everything follows. */
  hello?: { control: boolean };
  /** Of a tile that the page has, only what has changed. */
  tiles?: (Partial<Tile> & { key: string })[];
  gone?: string[];
  /** From 0 to `LEVEL_STEPS`. */
  levels?: Record<string, number>;
}

export const LEVEL_STEPS = 20;
export const HISTORY_MINUTES = 12 * 60;

export interface Past {
  /** The start of the last minute. */
  until: number;
  /** For each minute, the lowest reading. */
  battery: (number | null)[];
  rf: (number | null)[];
  events: [time: number, event: EventName][];
}

export const TROUBLES = ['offline', 'battery', 'rf', 'warning'] as const;
export type Trouble = (typeof TROUBLES)[number];

export function warningsOf({ warnings }: Tile): string[] {
  return warnings?.filter((warning) => !isLowBattery(warning) && !isFleeting(warning)) ?? [];
}

/** What needs a person now, worst first. An outage is the trouble of the device, not of each of its microphones. */
export function troublesOf(tile: Tile): Trouble[] {
  if (!tile.online) {
    return tile.kind === 'device' && !tile.standby ? ['offline'] : [];
  }
  const found = {
    offline: false,
    battery: tile.lowBattery,
    rf: tile.poorRf && tile.linked,
    warning: warningsOf(tile).length > 0,
  };
  return TROUBLES.filter((trouble) => found[trouble]);
}

export function wordOf({
  kind,
  online,
  live,
  linked,
  muted,
  docked,
}: Tile): 'live' | 'muted' | 'off' | 'charging' | 'unknown' {
  if (!online || kind === 'device') {
    return 'unknown';
  }
  if (docked) {
    return 'charging';
  }
  if (linked === false || (kind === 'bay' && docked === false)) {
    return 'off';
  }
  return muted ? 'muted' : live ? 'live' : 'unknown';
}

/** The same tile once its source has fallen silent: it claims nothing. */
export function unknown({ key, kind, device, room, serial, name, channel, bay, model, remote }: Tile): Tile {
  return { key, kind, device, room, serial, name, channel, bay, model, remote, online: false };
}

/** One spelling for a room, which is `-` for none. */
export function roomId(room: string | null | undefined): string {
  return fold(room ?? '') || '-';
}
