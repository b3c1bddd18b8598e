// The last battery of each microphone, as a venue's memory stores it.
import { numbersUpTo } from '../../catalog/catalog';
import { MOST_CHANNELS } from '../../catalog/products';
import { isTree, type Value } from '../../protocol/value';
import type { LastBattery } from '../attention/evidence';
import type { Histories } from '../live/history';

export interface StoredBattery extends Omit<LastBattery, 'time'> {
  channel: number;
  /** In ISO form. */
  seen: string;
}

export function toStoredBatteries(histories: Histories, unit: string, channels: number): StoredBattery[] {
  return numbersUpTo(channels).flatMap((channel) => {
    const { battery } = histories.of(unit, channel);
    if (!battery) {
      return [];
    }
    const { level, hasWarned, wasDocked, time } = battery;
    return { channel, level, hasWarned, wasDocked, seen: new Date(time).toISOString() };
  });
}

/** What has been read since counts before them. */
export function restoreBatteries(histories: Histories, unit: string, batteries: readonly StoredBattery[]): void {
  for (const { channel, seen, ...reading } of batteries) {
    // A machine without a clock of its own may start in the past.
    histories.of(unit, channel).battery ??= { ...reading, time: Math.min(Date.parse(seen), Date.now()) };
  }
}

/** One that is damaged is left out, since the device can do without it. */
export function parseStoredBatteries(list: Value | undefined): StoredBattery[] {
  return Array.isArray(list) ? list.flatMap((item) => parseStoredBattery(item) ?? []) : [];
}

function parseStoredBattery(item: Value): StoredBattery | undefined {
  const { channel, level, seen, hasWarned, wasDocked } = isTree(item) ? item : {};
  const isChannel = typeof channel === 'number' && numbersUpTo(MOST_CHANNELS).includes(channel);
  const isLevel = level === null || (typeof level === 'number' && level >= 0 && level <= 100);
  const isTime = typeof seen === 'string' && !Number.isNaN(Date.parse(seen));
  if (!isChannel || !isLevel || !isTime) {
    return undefined;
  }
  return { channel, level, seen, hasWarned: hasWarned === true, wasDocked: wasDocked === true };
}
