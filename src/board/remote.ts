import { invalid } from '../protocol/error';
import { quote } from '../protocol/text';
import { isTree, type Value } from '../protocol/value';
import type { Tile } from './tile';

const TEXTS = ['serial', 'room', 'name', 'model'];
const FLAGS = ['linked', 'muted', 'live', 'docked', 'charging', 'lowBattery'];
const PER_CENT = ['battery', 'health', 'rf'];
const COUNTS = ['minutesLeft', 'minutesToFull', 'cycles'];

export function keyOf({
  serial,
  device,
  kind,
  channel,
  bay,
}: Pick<Tile, 'serial' | 'device' | 'kind' | 'channel' | 'bay'>): string {
  return `${serial ?? device}-${kind === 'device' ? kind : (channel ?? bay)}`;
}

/** Reads a state that has come from elsewhere. Whatever is not as a state has it becomes unknown. `bridge` names its sender. */
export function readRemote(input: unknown): { tile: Tile; bridge: string | undefined } {
  const state = isTree(input) ? input : {};
  const { kind, channel, bay, warnings } = state;
  const number = kind === 'microphone' ? channel : kind === 'bay' ? bay : kind === 'device' ? 0 : undefined;
  const text = (value: Value | undefined): string | null => (typeof value === 'string' ? value.slice(0, 200) : null);
  if (!Number.isInteger(number) || (text(state.serial) ?? text(state.device)) === null) {
    throw invalid(`${quote(input)} is not a state.`, 'Send what a trigger gives for "state".');
  }
  const within = (value: Value | undefined, max: number): number | null =>
    typeof value === 'number' && value >= 0 && value <= max ? value : null;
  const members = {
    ...Object.fromEntries(TEXTS.map((name) => [name, text(state[name])])),
    ...Object.fromEntries(FLAGS.map((name) => [name, typeof state[name] === 'boolean' ? state[name] : null])),
    ...Object.fromEntries(PER_CENT.map((name) => [name, within(state[name], 100)])),
    ...Object.fromEntries(COUNTS.map((name) => [name, within(state[name], 100_000)])),
    ...(kind !== 'device' && { [kind === 'bay' ? 'bay' : 'channel']: number }),
    warnings: Array.isArray(warnings) ? warnings.slice(0, 10).flatMap((each) => text(each) ?? []) : null,
  };
  const tile = {
    ...members,
    key: '',
    kind,
    device: text(state.device) ?? text(state.serial),
    online: state.online === true,
    remote: true,
  } as Tile;
  // An instance of the first release sends no `live`.
  if (!('live' in state) && tile.linked && tile.muted === false) {
    tile.live = true;
  }
  return { tile: { ...tile, key: keyOf(tile) }, bridge: text(state.bridge) ?? undefined };
}
