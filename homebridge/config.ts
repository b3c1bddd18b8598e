import { readFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import {
  type DeviceEntry,
  formatEndpoint,
  isBlank,
  isTree,
  messageOf,
  nearest,
  ParsedScope,
  parseEntry,
  parseInventory,
  parseRange,
  parseSerial,
  parseVia,
  quote,
  splitList,
  THRESHOLDS,
} from '../src';

export const SENSORS = ['lowBattery', 'linked', 'live', 'offline'] as const;
export type Sensor = (typeof SENSORS)[number];
const IDENTIFY_SWITCHES = ['separate', 'grouped', 'none'] as const;

const KEYS = [
  'platform',
  'name',
  'devices',
  'inventory',
  'discover',
  'discoverVia',
  'scan',
  'rooms',
  'exclude',
  'bays',
  'lowBattery',
  'switchMeans',
  'sensors',
  'identifySwitches',
];
const ENTRY_KEYS = ['host', 'port', 'serial', 'mac', 'name', 'room', 'replaces'];

/** One item of `devices`, or one row of the inventory. */
export interface ConfigEntry extends DeviceEntry {
  /** Host and port in their one clean spelling. */
  key: string;
  replaces?: string;
}

export interface Settings {
  entries: ConfigEntry[];
  /** False if some of the config could not be read. It may have been anybody's entry, so then nothing is removed. */
  complete: boolean;
  discover: boolean;
  /** `discover` is written as false, rather than false by default. */
  discoverOff: boolean;
  discoverVia?: string;
  scan: string[];
  /** Empty for all. */
  rooms: string[];
  exclude: Set<string>;
  bays: boolean;
  lowBattery: number;
  switchMeans: 'muted' | 'unmuted';
  /** `undefined` if it could not be read. Accessories then keep the sensors that they have. */
  sensors: Sensor[] | undefined;
  /** `undefined`: as each device has them, and separate for a new one. */
  identifySwitches: (typeof IDENTIFY_SWITCHES)[number] | undefined;
}

function fail(remedy: string): never {
  throw new Error(remedy);
}

function oneOf<T extends string>(input: unknown, choices: readonly T[]): T {
  const word = typeof input === 'string' ? input.trim().toLowerCase() : undefined;
  return (
    choices.find((choice) => choice.toLowerCase() === word) ??
    fail(`Give ${choices.map((choice) => `"${choice}"`).join(' or ')}.`)
  );
}

function trueOrFalse(input: unknown): boolean {
  return oneOf(typeof input === 'boolean' ? String(input) : input, ['true', 'false']) === 'true';
}

/** Takes keys in any case, and names the others. Those that begin with `_` are Homebridge's own. */
function withKnownKeys(
  given: Record<string, unknown>,
  keys: string[],
  unknown: (key: string, meant: string | undefined) => void,
): Record<string, unknown> {
  const known: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given)) {
    const proper = keys.find((each) => each.toLowerCase() === key.toLowerCase().replace(/[\s_-]/g, ''));
    if (proper && (proper === key || !(proper in given))) {
      known[proper] = value;
    } else if (!key.startsWith('_')) {
      unknown(key, proper ?? nearest(key, keys));
    }
  }
  return known;
}

/** Never throws. Whatever cannot be read gets one line through `complain`, and the rest works. `folder` is where a relative inventory lies. */
export function readSettings(block: Record<string, unknown>, complain: (line: string) => void, folder = '.'): Settings {
  let complete = true;
  const unknownKey =
    (place: string, keys: string[]) =>
    (key: string, meant: string | undefined): void => {
      complete = false;
      complain(
        `The setting ${place}${quote(key)} is ignored. ${meant ? `Did you mean "${meant}"?` : `Choose from ${keys.join(', ')}.`}`,
      );
    };
  const config = withKnownKeys(block, KEYS, unknownKey('', KEYS));
  const read = <T>(name: string, input: unknown, parse: (input: unknown) => T): T | undefined => {
    try {
      return parse(input);
    } catch (error) {
      complete &&= !/^(devices|inventory|discover|scan|rooms)/.test(name);
      complain(`The setting ${name} is ignored: it is ${quote(input)}. ${messageOf(error)}`);
      return undefined;
    }
  };
  const optional = <T>(name: string, parse: (input: unknown) => T): T | undefined =>
    isBlank(config[name]) ? undefined : read(name, config[name], parse);
  const each = <T>(name: string, items: unknown[], parse: (input: unknown, i: number) => T | undefined): T[] =>
    items.flatMap((item, i) => read(`${name}[${i}]`, item, (input) => parse(input, i)) ?? []);

  const items =
    config.devices === undefined
      ? []
      : read('devices', config.devices, (input) =>
          Array.isArray(input) ? (input as unknown[]) : fail('Give a list in [ ].'),
        );
  const listed = each('devices', items ?? [], (input, i) => {
    const item = isTree(input) ? withKnownKeys(input, ENTRY_KEYS, unknownKey(`devices[${i}].`, ENTRY_KEYS)) : input;
    return { ...parseEntry(item), replaces: parseSerial((item as Record<string, unknown>).replaces) };
  });
  const inventory = optional('inventory', (path) => {
    const file = typeof path === 'string' ? resolve(folder, path.trim()) : fail('Give the path of a CSV file.');
    return parseInventory(readFileSync(file), basename(file));
  });
  for (const { error } of inventory?.invalidEntries ?? []) {
    complain(error.message);
  }
  const scan = each('scan', splitList(config.scan), (range) => parseRange(range).text);
  const discover = optional('discover', trueOrFalse);
  const lowBattery = optional('lowBattery', (input) => {
    const level =
      typeof input === 'string' && /\d/.test(input) ? Number(input.replace('%', '').replace(',', '.')) : input;
    return typeof level === 'number' && level >= 0 && level <= 100 ? level : fail('Give a number from 0 to 100.');
  });
  const excluded = each(
    'exclude',
    splitList(config.exclude).flatMap((item) =>
      typeof item === 'string' ? item.trim().split(/\s+(?=\d{5})/) : [item],
    ),
    parseSerial,
  );
  const rooms = each(
    'rooms',
    typeof config.rooms === 'string' ? splitList(config.rooms) : [config.rooms ?? []].flat(),
    (room) => ParsedScope.of({ room }) && String(room).trim(),
  );
  const sensors = (input: unknown): Sensor[] =>
    splitList(input)
      .map((item) => oneOf(item, [...SENSORS, 'none'] as const))
      .filter((item) => item !== 'none');

  return {
    entries: [...listed, ...(inventory?.entries ?? [])].map((entry) => ({ ...entry, key: formatEndpoint(entry) })),
    discover: discover ?? (items?.length === 0 && isBlank(config.inventory) && splitList(config.scan).length === 0),
    discoverOff: discover === false,
    discoverVia: optional('discoverVia', (input) => parseVia(input) && (input as string)),
    scan,
    rooms,
    exclude: new Set(excluded.map((serial) => serial.toLowerCase())),
    bays: optional('bays', trueOrFalse) ?? true,
    lowBattery: lowBattery ?? THRESHOLDS.lowBattery,
    switchMeans: optional('switchMeans', (input) => oneOf(input, ['unmuted', 'muted'] as const)) ?? 'unmuted',
    sensors: isBlank(config.sensors) ? ['lowBattery'] : optional('sensors', sensors),
    identifySwitches: optional('identifySwitches', (input) => oneOf(input, IDENTIFY_SWITCHES)),
    complete: complete && !inventory?.invalidEntries.length,
  };
}

/** Adds the devices of a second block on the same bridge. Nobody can tell whose each cached accessory is, so none is removed. */
export function merge(settings: Settings, second: Settings): void {
  settings.entries.push(...second.entries);
  settings.scan.push(...second.scan);
  settings.rooms = settings.rooms.length > 0 && second.rooms.length > 0 ? [...settings.rooms, ...second.rooms] : [];
  settings.discover ||= second.discover;
  settings.exclude = new Set([...settings.exclude, ...second.exclude]);
  settings.bays ||= second.bays;
  settings.complete = false;
}
