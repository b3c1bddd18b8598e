import { formatEndpoint, ipToNumber, isTree, parseEntry, parseRange } from '../../src';
import { readSettings, type Settings } from '../config';
import { isExcluded, isInRooms } from '../removal';
import type { Block, Listed, Options, Placement, Reading } from './public/listing';

/** What the blocks of a config would do with each device, by the plugin's own reading of them. */
export function readBlocks(blocks: Block[], devices: Listed[], folder: string): Reading {
  const options: Options[] = [];
  const all = blocks.map((block) => {
    const complaints: string[] = [];
    const settings = readSettings(block, (line) => complaints.push(line), folder);
    const { discover, bays, lowBattery, switchMeans, identifySwitches = '', sensors = [] } = settings;
    options.push({ discover, bays, lowBattery, switchMeans, identifySwitches, sensors, complaints });
    return settings;
  });
  const placements = devices.map((device) => {
    const candidates = all.flatMap((settings, i) => place(device, settings, blocks[i] ?? {}, i) ?? []);
    return (
      candidates.find(({ leftOut }) => !leftOut) ??
      candidates[0] ?? {
        excludedPositions: [],
        ...(all.some((each) => each.exclude.has(device.serial?.toLowerCase() ?? '')) && {
          leftOut: 'excluded' as const,
        }),
      }
    );
  });
  return { placements, options };
}

function place(device: Listed, settings: Settings, written: Block, block: number): Placement | undefined {
  const { serial, address, host, port } = device;
  const leadsHere = (entry: { serial?: string; host: string; port: number }): boolean =>
    entry.serial !== undefined && serial !== null ? entry.serial === serial : formatEndpoint(entry) === address;
  const items: unknown = Object.entries(written).find(([key]) => key.toLowerCase() === 'devices')?.[1];
  const index = (Array.isArray(items) ? items : []).findIndex((item) => {
    try {
      return leadsHere(
        parseEntry(
          isTree(item)
            ? Object.fromEntries(Object.entries(item).map(([key, value]) => [key.toLowerCase(), value]))
            : item,
        ),
      );
    } catch {
      return false;
    }
  });
  const entry = settings.entries.find(leadsHere);
  const scanned = settings.scan
    .map(parseRange)
    .some((range) => range.port === port && ipToNumber(host) >= range.first && ipToNumber(host) <= range.last);
  const found = device.problem === undefined && device.inPlaceOf === undefined;
  const through =
    index >= 0
      ? 'its entry'
      : entry
        ? 'the inventory'
        : found && scanned
          ? 'the scan'
          : found && settings.discover
            ? 'discovery'
            : undefined;
  if (!through) {
    return undefined;
  }
  const excluded = device.positions.filter(({ number, bay }) =>
    isExcluded({ serial: serial ?? '', kind: bay ? 'bay' : 'microphone', number }, settings),
  );
  const leftOut = settings.exclude.has(serial?.toLowerCase() ?? '')
    ? 'excluded'
    : isInRooms(entry?.room ?? device.room, settings.rooms) === false
      ? 'room'
      : !settings.bays && device.positions[0]?.bay
        ? 'bays'
        : undefined;
  return {
    block,
    entry: index >= 0 ? index : undefined,
    through,
    leftOut,
    excludedPositions: excluded.map(({ number }) => number),
    replaces: entry?.replaces,
  };
}
