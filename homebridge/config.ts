import { resolve } from 'node:path';
import {
  assertFewEnoughEntries,
  assertFewEnoughRanges,
  type Entry,
  EntryCounts,
  formatEndpoint,
  holdsNoDevice,
  type InvalidEntry,
  type Inventory,
  InventoryFile,
  isBlank,
  isSecureHost,
  isTree,
  MAX_ENTRIES,
  MAX_SCOPE_VALUES,
  ParsedScope,
  parseEntry,
  parsePassword,
  parseRange,
  parseRanges,
  parseSerial,
  parseVia,
  type Password,
  splitList,
  THRESHOLDS,
  toInvalidEntry,
} from '../src';
import { ConfigReader, oneOf, refuse, trueOrFalse } from './config-reader';

export const SENSORS = ['lowBattery', 'linked', 'live', 'offline'] as const;
export type Sensor = (typeof SENSORS)[number];
const IDENTIFY_SWITCHES = ['separate', 'grouped', 'none'] as const;
const SWITCH_MEANS = ['unmuted', 'muted'] as const;

const KEYS = [
  'platform',
  'name',
  'devices',
  'inventory',
  'password',
  'discover',
  'discoverVia',
  'scan',
  'rooms',
  'exclude',
  'bays',
  'microphones',
  'roomAccessories',
  'lowBattery',
  'switchMeans',
  'sensors',
  'identifySwitches',
  'trace',
];
const ENTRY_KEYS = ['host', 'port', 'serial', 'mac', 'name', 'room', 'channels', 'replaces', 'password', 'fingerprint'];

type Config = Record<string, unknown>;

/** One item of `devices`, or one row of the inventory. Its password is its own, or else that of its block. */
export interface ConfigEntry extends Entry {
  /** Host and port in their one clean spelling. */
  key: string;
  replaces?: string;
  /** "Line 4 of campus.csv". */
  place?: string;
  isFromInventory?: boolean;
  /** Where it stands in `devices`. */
  index?: number;
}

export interface InvalidItem extends InvalidEntry {
  /** Where it stands in `devices`. */
  index: number;
}

interface InventorySetting {
  file: InventoryFile;
  /** As it was when it could last be read. */
  content?: Inventory;
  /** That of its block. */
  password?: Password;
}

/** The settings that say which devices there are. */
interface DeviceSettings {
  entries: ConfigEntry[];
  /** The items of `devices` that cannot be read. */
  invalidEntries: InvalidItem[];
  /** Those of the inventory whose address is in `exclude`. They are not among the entries. */
  rowsLeftOut: ConfigEntry[];
  /** More than one if two blocks share a bridge. */
  inventories: InventorySetting[];
  discover: boolean;
  /** `discover` is written as false, rather than false by default. */
  discoverOff: boolean;
  discoverVia?: string;
  scan: string[];
  /** Empty for all. */
  rooms: string[];
}

/** The settings that say which accessories they get. */
interface AccessorySettings {
  exclude: Set<string>;
  bays: boolean;
  microphones: boolean;
  /** `undefined` if it is not written, which is no reason to remove anything at once. */
  roomAccessories: boolean | undefined;
  lowBattery: number;
  switchMeans: (typeof SWITCH_MEANS)[number];
  /** `undefined` if it could not be read. Accessories then keep the sensors that they have. */
  sensors: Sensor[] | undefined;
  /** `undefined`: as each device has them, and separate for a new one. */
  identifySwitches: (typeof IDENTIFY_SWITCHES)[number] | undefined;
}

export interface Settings extends DeviceSettings, AccessorySettings {
  /** A key, or a setting that says which devices or rooms there are, could not be read. */
  hasBadSetting: boolean;
  /** `rooms` or `exclude` is ignored as a whole, so an accessory that seems wanted may not be. */
  addsNothing: boolean;
  trace: boolean;
}

/** Never throws. Whatever cannot be read gets one line through `complain`, and the rest works. `folder` is where a relative inventory lies. */
export function readSettings(block: Config, complain: (line: string) => void, folder = '.'): Settings {
  const deviceReader = new ConfigReader(complain);
  const config = deviceReader.withKnownKeys(block, KEYS);
  const otherReader = new ConfigReader(complain);
  const password = otherReader.secret('password', config.password, parsePassword);
  const devices = readDeviceSettings(deviceReader, config, folder, password);
  const accessories = readAccessorySettings(otherReader, config);
  const trace = otherReader.optional('trace', config.trace, trueOrFalse) ?? false;
  const roomAccessories = deviceReader.optional('roomAccessories', config.roomAccessories, trueOrFalse);
  const hasBadSetting = deviceReader.hasFailed;
  const addsNothing = deviceReader.hasIgnoredFilter || otherReader.hasIgnoredFilter;
  const settings = { ...devices, ...accessories, roomAccessories, trace, hasBadSetting, addsNothing };
  takeRows(settings);
  return settings;
}

/** Makes the entries that come from inventories those that these have now. */
export function takeRows(settings: Settings): void {
  const rows = entriesOf(settings.inventories);
  const listed = settings.entries.filter(({ isFromInventory }) => !isFromInventory);
  settings.entries = [...listed, ...rows.filter(({ key }) => !settings.exclude.has(key))];
  settings.rowsLeftOut = rows.filter(({ key }) => settings.exclude.has(key));
}

export function invalidEntriesOf({ invalidEntries, inventories }: Settings): InvalidEntry[] {
  return [...invalidEntries, ...inventories.flatMap(({ content }) => content?.invalidEntries ?? [])];
}

/** What cannot be read may be anybody's entry, so nothing is unwanted for being absent unless this holds. */
export function isComplete({ hasBadSetting, inventories }: Settings): boolean {
  return !hasBadSetting && inventories.every(({ content }) => content?.invalidEntries.length === 0);
}

/** Adds the devices of a second block on the same bridge, and the kinds of accessory that it wants. */
export function mergeSettings(settings: Settings, second: Settings): void {
  const bothNameRooms = settings.rooms.length > 0 && second.rooms.length > 0;
  settings.entries.push(...second.entries);
  settings.invalidEntries.push(...second.invalidEntries);
  settings.rowsLeftOut.push(...second.rowsLeftOut);
  settings.inventories.push(...second.inventories);
  settings.scan.push(...second.scan);
  settings.rooms = bothNameRooms ? [...settings.rooms, ...second.rooms] : [];
  settings.discover ||= second.discover;
  settings.discoverOff &&= second.discoverOff;
  settings.exclude = new Set([...settings.exclude, ...second.exclude]);
  settings.bays ||= second.bays;
  settings.microphones ||= second.microphones;
  settings.roomAccessories = second.roomAccessories || settings.roomAccessories;
  settings.trace ||= second.trace;
  settings.hasBadSetting ||= second.hasBadSetting;
  settings.addsNothing ||= second.addsNothing;
}

function entriesOf(inventories: readonly InventorySetting[]): ConfigEntry[] {
  return inventories.flatMap(({ content, password }) =>
    [...(content?.places ?? [])].map(([entry, place]) => ({
      ...entry,
      password: passwordFor(entry, password),
      key: formatEndpoint(entry),
      replaces: content?.replaces.get(entry),
      place,
      isFromInventory: true,
    })),
  );
}

/** The venue gets no password of its own, since two blocks with different ones may share it. */
function passwordFor({ host, password }: Entry, ofBlock: Password | undefined): Password | undefined {
  return isSecureHost(host) ? (password ?? ofBlock) : undefined;
}

function readDeviceSettings(
  reader: ConfigReader,
  config: Config,
  folder: string,
  password: Password | undefined,
): DeviceSettings {
  const items = config.devices === undefined ? [] : reader.required('devices', config.devices, parseList);
  const invalidEntries: InvalidItem[] = [];
  const counts = new EntryCounts();
  const listed = reader.list('devices', items ?? [], (item, i) =>
    parseItem(reader, item, i, { invalidEntries, counts }),
  );
  const inventories = readInventory(reader, config.inventory, folder);
  const ranges = splitList(config.scan);
  const scan = readScan(reader, ranges);
  const discover = reader.optional('discover', config.discover, trueOrFalse);
  const namesNoDevices = items?.length === 0 && isBlank(config.inventory) && ranges.length === 0;
  const rooms = typeof config.rooms === 'string' ? splitList(config.rooms) : [config.rooms ?? []].flat();
  return {
    entries: listed.map((entry) => ({ ...entry, key: formatEndpoint(entry), password: passwordFor(entry, password) })),
    rowsLeftOut: [],
    invalidEntries,
    inventories: inventories.map((inventory) => ({ ...inventory, password })),
    discover: discover ?? namesNoDevices,
    discoverOff: discover === false,
    scan,
    rooms: reader.list('rooms', reader.unlessTooMany('rooms', rooms, MAX_SCOPE_VALUES), parseRoom),
    discoverVia: reader.optional('discoverVia', config.discoverVia, checkVia),
  };
}

function readAccessorySettings(reader: ConfigReader, config: Config): Omit<AccessorySettings, 'roomAccessories'> {
  const { lowBattery, exclude, bays, microphones, switchMeans, sensors, identifySwitches } = config;
  const excluded = reader.unlessTooMany('exclude', splitSerials(exclude), MAX_ENTRIES);
  return {
    lowBattery: reader.optional('lowBattery', lowBattery, parsePercent) ?? THRESHOLDS.lowBattery,
    exclude: new Set(reader.list('exclude', excluded, (serial) => parseSerial(serial)?.toLowerCase())),
    bays: reader.optional('bays', bays, trueOrFalse) ?? true,
    microphones: reader.optional('microphones', microphones, trueOrFalse) ?? true,
    switchMeans: reader.optional('switchMeans', switchMeans, (input) => oneOf(input, SWITCH_MEANS)) ?? 'unmuted',
    sensors: isBlank(sensors) ? ['lowBattery'] : reader.required('sensors', sensors, parseSensors),
    identifySwitches: reader.optional('identifySwitches', identifySwitches, (input) => oneOf(input, IDENTIFY_SWITCHES)),
  };
}

function readInventory(reader: ConfigReader, path: unknown, folder: string): InventorySetting[] {
  const file = reader.optional('inventory', path, (input) =>
    typeof input === 'string'
      ? new InventoryFile(resolve(folder, input.trim()))
      : refuse('Give the path of a CSV file.'),
  );
  if (!file) {
    return [];
  }
  // What is wrong with the file may be mended while Homebridge runs, so it is no bad setting.
  const content = new ConfigReader(reader.complain).required('inventory', path, () => file.load());
  for (const { error } of content?.invalidEntries ?? []) {
    reader.complain(error.message);
  }
  if (content?.entries.length === 0 && content.invalidEntries.length === 0) {
    reader.complain(holdsNoDevice(file.name).message);
  }
  return [{ file, content }];
}

/** A range that cannot be read costs only itself. If there are too many, none is scanned. */
function readScan(reader: ConfigReader, items: readonly unknown[]): string[] {
  const ranges = reader.required('scan', items, () => {
    assertFewEnoughRanges(items);
    return parseRanges(reader.list('scan', items, (item) => parseRange(item).text));
  });
  return ranges?.map(({ text }) => text) ?? [];
}

function parseList(input: unknown): unknown[] {
  const items = Array.isArray(input) ? input : refuse('Give a list in [ ].');
  assertFewEnoughEntries(items);
  return items;
}

/** One that cannot be read is added to `invalidEntries` too. */
function parseItem(
  reader: ConfigReader,
  input: unknown,
  index: number,
  { invalidEntries, counts }: { invalidEntries: InvalidItem[]; counts: EntryCounts },
): Omit<ConfigEntry, 'key'> {
  if (!isTree(input)) {
    return refuse('Give an object such as { "host": "rx-hall.local" }, or delete the entry.');
  }
  const item = reader.withKnownKeys(input, ENTRY_KEYS, `devices[${index}].`);
  const place = `Device ${index + 1} of the list`;
  try {
    return counts.admit({ ...parseEntry(item), replaces: parseSerial(item.replaces), place, index });
  } catch (error) {
    invalidEntries.push({ ...toInvalidEntry(item, error, place), index });
    throw error;
  }
}

function parseRoom(room: unknown): string {
  // This throws for what is no room.
  ParsedScope.of({ room });
  return String(room).trim();
}

function checkVia(input: unknown): string {
  parseVia(input);
  return input as string;
}

/** Also as text, such as "15 %" or "12,5". */
function parsePercent(input: unknown): number {
  const hasDigits = typeof input === 'string' && /\d/.test(input);
  const level = hasDigits ? Number(input.replace('%', '').replace(',', '.')) : input;
  const isPercent = typeof level === 'number' && level >= 0 && level <= 100;
  return isPercent ? level : refuse('Give a number from 0 to 100.');
}

/** Serials may also stand in one text with only spaces between them. */
function splitSerials(input: unknown): unknown[] {
  return splitList(input).flatMap((item) => (typeof item === 'string' ? item.trim().split(/\s+(?=\d{5})/) : [item]));
}

function parseSensors(input: unknown): Sensor[] {
  const words = splitList(input).map((item) => oneOf(item, [...SENSORS, 'none'] as const));
  return words.filter((word) => word !== 'none');
}
