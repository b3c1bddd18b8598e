import { type Endpoint, formatEndpoint, ipToNumber, isTree, parseEntry, parseRange } from '../../src';
import { readSettings, type Settings } from '../config';
import { isExcluded, isInRooms, isSerialExcluded } from '../removal';
import type { Block, Listed, Options, Placement, Reading } from './public/listing';

/** One block of the config: as the user wrote it, and as the plugin reads it. */
interface ParsedBlock {
  index: number;
  written: Block;
  settings: Settings;
  complaints: string[];
}

/** What the blocks of a config would do with each device, by the plugin's own reading of them. */
export function readBlocks(blocks: Block[], devices: Listed[], folder: string): Reading {
  const parsedBlocks = blocks.map((written, index): ParsedBlock => {
    const complaints: string[] = [];
    const settings = readSettings(written, (line) => complaints.push(line), folder);
    return { index, written, settings, complaints };
  });
  return {
    placements: devices.map((device) => placeInConfig(device, parsedBlocks)),
    options: parsedBlocks.map(optionsOf),
  };
}

function optionsOf({ settings, complaints }: ParsedBlock): Options {
  const { discover, bays, trace, lowBattery, switchMeans, identifySwitches = '', sensors = [] } = settings;
  return { discover, bays, trace, lowBattery, switchMeans, identifySwitches, sensors, complaints };
}

/** A block that brings the device into HomeKit counts before one that leaves it out. */
function placeInConfig(device: Listed, blocks: ParsedBlock[]): Placement {
  const placements = blocks.flatMap((block) => placeInBlock(device, block) ?? []);
  const placement = placements.find(({ leftOut }) => !leftOut) ?? placements[0];
  if (placement) {
    return placement;
  }
  if (blocks.some(({ settings }) => isSerialExcluded(device.serial, settings))) {
    return { excludedPositions: [], leftOut: 'excluded' };
  }
  return { excludedPositions: [] };
}

/** Gives nothing if the block does not reach the device at all. */
function placeInBlock(device: Listed, { index, written, settings }: ParsedBlock): Placement | undefined {
  const entryIndex = indexOfWrittenEntry(device, written);
  const through = entryIndex === undefined ? sourceWithoutEntry(device, settings) : 'entry';
  if (!through) {
    return undefined;
  }
  const entries = settings.entries.filter((candidate) => isEntryOf(device, candidate));
  const entry = entries.find(({ room }) => room === device.room) ?? entries[0];
  return {
    block: index,
    entry: entryIndex,
    through,
    leftOut: reasonForLeavingOut(device, entry?.room ?? device.room, settings),
    excludedPositions: excludedPositionsOf(device, settings),
    replaces: entry?.replaces,
  };
}

/** By serial where both have one, and otherwise by host and port. */
function isEntryOf(device: Listed, entry: Endpoint & { serial?: string }): boolean {
  if (entry.serial !== undefined && device.serial !== null) {
    return entry.serial === device.serial;
  }
  return formatEndpoint(entry) === device.address;
}

function withLowerCaseKeys(item: unknown): unknown {
  if (!isTree(item)) {
    return item;
  }
  return Object.fromEntries(Object.entries(item).map(([key, value]) => [key.toLowerCase(), value]));
}

/** The page edits the list as it was written, so entries that cannot be read keep their places in the count. */
function indexOfWrittenEntry(device: Listed, written: Block): number | undefined {
  const [, items] = Object.entries(written).find(([key]) => key.toLowerCase() === 'devices') ?? [];
  if (!Array.isArray(items)) {
    return undefined;
  }
  const own = [...items.entries()].flatMap(([index, item]) => {
    try {
      const entry = parseEntry(withLowerCaseKeys(item));
      return isEntryOf(device, entry) ? { index, room: entry.room } : [];
    } catch {
      return [];
    }
  });
  // A device that rooms share is listed once for each.
  return (own.find(({ room }) => room === device.room) ?? own[0])?.index;
}

/** How a block reaches a device that is not in its `devices`, if it does. */
function sourceWithoutEntry(device: Listed, settings: Settings): Placement['through'] {
  if (settings.entries.some((entry) => isEntryOf(device, entry))) {
    return 'inventory';
  }
  const wouldBeFound = device.problem === undefined && device.inPlaceOf === undefined;
  if (!wouldBeFound) {
    return undefined;
  }
  if (isInScannedRange(device, settings)) {
    return 'scan';
  }
  return settings.discover ? 'discovery' : undefined;
}

function isInScannedRange({ host, port }: Listed, settings: Settings): boolean {
  const ip = ipToNumber(host);
  const ranges = settings.scan.map(parseRange);
  return ranges.some((range) => range.port === port && ip >= range.first && ip <= range.last);
}

function reasonForLeavingOut(device: Listed, room: string | null, settings: Settings): Placement['leftOut'] {
  if (isSerialExcluded(device.serial, settings) || isShareExcluded(device, settings)) {
    return 'excluded';
  }
  if (isInRooms(room, settings.rooms) === false) {
    return 'room';
  }
  const isCharger = device.positions[0]?.bay;
  return isCharger && !settings.bays ? 'bays' : undefined;
}

function isShareExcluded(device: Listed, settings: Settings): boolean {
  const { isShared = false, positions } = device;
  return isShared && positions.length > 0 && excludedPositionsOf(device, settings).length === positions.length;
}

function excludedPositionsOf(device: Listed, settings: Settings): number[] {
  const serial = device.serial ?? '';
  const excluded = device.positions.filter(({ number, bay }) =>
    isExcluded({ serial, kind: bay ? 'bay' : 'microphone', number }, settings),
  );
  return excluded.map(({ number }) => number);
}
