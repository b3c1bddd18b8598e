import { invalid } from '../../protocol/error';
import { quote } from '../../protocol/text';
import { type EventName, parseEvent, THRESHOLD_RANGES, type Thresholds, THRESHOLDS, USUAL_EVENTS } from '../state';
import type { WatchOptions } from '../types';

export interface HostWatchOptions extends WatchOptions {
  /** Leaves `rf` out of `state` events, which spares the device a meter. */
  withoutRf?: boolean;
  /** Gives each device's own state even if the scope names only channels or bays of it. */
  withDevices?: boolean;
  /** Whether a microphone's battery alarm was on when the host last ran. It then stays on until a good reading. */
  hadLowBattery?: (serial: string | null, channel: number) => boolean;
  /** Whether a unit needed attention when the host last ran. It is then `unknown` until it has given the whole picture. */
  hadAttention?: (serial: string | null) => boolean;
  /** Listens only to the chargers that could hold a microphone of the scope, and not to all of the venue. */
  onlyNeededChargers?: boolean;
  /** Events may come a moment late, or at `catchUp`, so that a command is answered before its states are worked out. */
  mayWait?: boolean;
  /** A file that keeps which alarms have been told, so that a later watch with the same file does not repeat them. */
  alarmFile?: string;
}

/** The options of a watch, checked and with their defaults. */
export interface WatchSettings extends Pick<
  HostWatchOptions,
  'hadLowBattery' | 'hadAttention' | 'withDevices' | 'onlyNeededChargers' | 'mayWait'
> {
  events: readonly EventName[];
  /** The events were chosen, and are not the usual ones by default. */
  hasChosenEvents: boolean;
  thresholds: Thresholds;
  /** Which meters the events need. */
  meters: { rf: boolean; level: boolean };
}

export function parseWatchOptions(options: HostWatchOptions): WatchSettings {
  const named = [options.events ?? []].flat().map(parseEvent);
  const events = named.length > 0 ? named : USUAL_EVENTS;
  const wantsAny = (...names: EventName[]): boolean => names.some((name) => events.includes(name));
  return {
    events,
    hasChosenEvents: named.length > 0,
    thresholds: parseThresholds(options),
    meters: {
      rf: wantsAny('rf-poor', 'rf-ok') || (wantsAny('state') && !options.withoutRf),
      level: wantsAny('speaking', 'silent', 'speaker'),
    },
    hadLowBattery: options.hadLowBattery,
    hadAttention: options.hadAttention,
    withDevices: options.withDevices,
    mayWait: options.mayWait,
    onlyNeededChargers: options.onlyNeededChargers,
  };
}

function parseThresholds(options: Partial<Thresholds>): Thresholds {
  const thresholds = { ...THRESHOLDS };
  for (const name of Object.keys(THRESHOLDS) as (keyof Thresholds)[]) {
    const [min, max] = THRESHOLD_RANGES[name];
    const value = options[name] ?? THRESHOLDS[name];
    const isInRange = typeof value === 'number' && value >= min && value <= max;
    if (!isInRange) {
      throw invalid(`${name} is ${quote(value)}.`, `Give a number from ${min} to ${max}.`);
    }
    thresholds[name] = value;
  }
  return thresholds;
}
