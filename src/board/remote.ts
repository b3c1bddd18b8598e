import { invalid } from '../protocol/error';
import { formatBytes, MAX_MQTT_BYTES, MAX_TEXT_LENGTH } from '../protocol/limits';
import { quote } from '../protocol/text';
import { isTree, type Tree, type Value } from '../protocol/value';
import { judgeForeignState } from '../venue';
import { type Attention, ATTENTION, type EventName, type State } from '../venue/state';
import { keyOf, type Tile, unknown } from './tile';

const SHOWN_TEXT_LENGTH = 200;
const MAX_WARNINGS = 10;
const MAX_PERCENT = 100;
const MAX_COUNT = 100_000;

/** Of another building only states come. These changes of theirs are events. */
const REMOTE_EVENTS: { read: (tile: Tile) => boolean | null | undefined; on: EventName; off: EventName }[] = [
  { read: onlineOf, on: 'online', off: 'offline' },
  { read: ({ linked }) => linked, on: 'linked', off: 'unlinked' },
  { read: ({ muted }) => muted, on: 'muted', off: 'unmuted' },
  { read: ({ lowBattery }) => lowBattery, on: 'battery-low', off: 'battery-ok' },
  { read: ({ linked, attention }) => (linked ? attention.includes('radio') : null), on: 'rf-poor', off: 'rf-ok' },
];

/** A device that is awaited or in standby is neither. */
function onlineOf({ online, attention }: Tile): boolean | null {
  return online || attention.includes('offline') ? online : null;
}

export interface RemoteTile {
  tile: Tile;
  /** Names its sender. */
  bridge: string | undefined;
}

/** "north" for `speechline/bridge/north/status`. Any other topic is its own name. */
export function buildingOf(bridge: string): string {
  return /^speechline\/bridge\/(.+)\/status$/.exec(bridge)?.[1] ?? bridge;
}

/** It stands for one state. The topic of a trigger's message is an event, under which many come. */
export function isStateTopic(topic: string): boolean {
  return topic.length <= MAX_TEXT_LENGTH && /^speechline\/(bridge\/[^/]+\/entry|[^/]+)\/[^/]+$/.test(topic);
}

export function eventsBetween(before: Tile | undefined, after: Tile): EventName[] {
  return REMOTE_EVENTS.flatMap(({ read, on, off }) => {
    const was = before && read(before);
    const hasFlipped = typeof was === 'boolean' && read(after) === !was;
    if (!hasFlipped) {
      return [];
    }
    return was ? off : on;
  });
}

function readText(value: Value | undefined): string | null {
  if (typeof value !== 'string') {
    return null;
  }
  // A slice keeps the whole text in memory, and a copy does not.
  return value.length > SHOWN_TEXT_LENGTH ? structuredClone(value.slice(0, SHOWN_TEXT_LENGTH)) : value;
}

function readFlag(value: Value | undefined): boolean | null {
  return typeof value === 'boolean' ? value : null;
}

function readNumber(value: Value | undefined, max: number): number | null {
  const isInRange = typeof value === 'number' && value >= 0 && value <= max;
  return isInRange ? value : null;
}

function readWarnings(value: Value | undefined): string[] | null {
  if (!Array.isArray(value)) {
    return null;
  }
  const texts = value.slice(0, MAX_WARNINGS).map(readText);
  return texts.filter((text) => text !== null);
}

function readTime(value: Value | undefined): string | null {
  const time = typeof value === 'string' ? Date.parse(value) : NaN;
  return Number.isNaN(time) ? null : new Date(time).toISOString();
}

/** A later release may have a kind that this one does not know, and that is no reason to call it fine. */
function readAttention(given: readonly Value[]): Attention[] {
  const kinds = given.map((item) => ATTENTION.find((kind) => kind === item) ?? 'unknown');
  return ATTENTION.filter((kind) => kinds.includes(kind));
}

function isInteger(value: Value | undefined): value is number {
  return Number.isInteger(value);
}

/** Gives nothing for an unknown kind, or for a microphone or bay without its number. */
function readPosition({ kind, channel, bay }: Tree): Pick<Tile, 'kind' | 'channel' | 'bay'> | undefined {
  if (kind === 'microphone' && isInteger(channel)) {
    return { kind, channel };
  }
  if (kind === 'bay' && isInteger(bay)) {
    return { kind, bay };
  }
  return kind === 'device' ? { kind } : undefined;
}

/** Reads a state that has come from elsewhere. Whatever is not as a state has it becomes unknown. */
export function readRemote(input: unknown): RemoteTile {
  const state = isTree(input) ? input : {};
  const position = readPosition(state);
  const serial = readText(state.serial);
  const device = readText(state.device) ?? serial;
  if (!position || device === null) {
    throw invalid(`${quote(input)} is not a state.`, 'Send what a trigger gives for "state".');
  }
  const bridge = readText(state.bridge) ?? undefined;
  const building = bridge && buildingOf(bridge);
  // A bridge names a state that no serial tells apart, and the name holds only in its building.
  const entry = readText(state.entry);
  const tile: Tile = {
    key: entry === null ? keyOf({ ...position, serial, device }) : `${entry}@${building}`,
    ...position,
    device,
    serial,
    room: readText(state.room),
    name: readText(state.name),
    model: readText(state.model),
    online: state.online === true,
    linked: readFlag(state.linked),
    muted: readFlag(state.muted),
    live: readFlag(state.live),
    docked: readFlag(state.docked),
    charging: readFlag(state.charging),
    lowBattery: readFlag(state.lowBattery),
    battery: readNumber(state.battery, MAX_PERCENT),
    lastBattery: readNumber(state.lastBattery, MAX_PERCENT),
    lastSeen: readTime(state.lastSeen),
    health: readNumber(state.health, MAX_PERCENT),
    rf: readNumber(state.rf, MAX_PERCENT),
    minutesLeft: readNumber(state.minutesLeft, MAX_COUNT),
    minutesToFull: readNumber(state.minutesToFull, MAX_COUNT),
    cycles: readNumber(state.cycles, MAX_COUNT),
    warnings: readWarnings(state.warnings),
    attention: [],
    anyRoom: state.anyRoom === true || undefined,
    remote: true,
    building,
  };
  // An instance of the first release sends no `live`.
  if (!('live' in state) && tile.linked && tile.muted === false) {
    tile.live = true;
  }
  // It has every field of a state by now. Those of earlier releases come without a verdict.
  tile.attention = Array.isArray(state.attention) ? readAttention(state.attention) : judgeForeignState(tile as State);
  const current = tile.online ? tile : { ...unknown(tile), attention: tile.attention };
  return { tile: current, bridge };
}

/** Text that is no JSON stays as it is, so that an error can quote it. Throws if it is too long. */
export function parseOrKeep(payload: unknown): unknown {
  if (typeof payload === 'string' && payload.length > MAX_MQTT_BYTES) {
    throw invalid(
      `The message is larger than ${formatBytes(MAX_MQTT_BYTES)}, the most that is taken.`,
      'Send states one by one, and publish other things outside speechline/.',
    );
  }
  try {
    return typeof payload === 'string' ? JSON.parse(payload) : payload;
  } catch {
    return payload;
  }
}
