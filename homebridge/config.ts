import {
  type Endpoint,
  formatEndpoint,
  isTree,
  messageOf,
  parseEndpoint,
  parseSerial,
  parseVia,
  quote,
  THRESHOLDS,
} from '../src';

export const SENSORS = ['lowBattery', 'linked', 'live'] as const;

export type Sensor = (typeof SENSORS)[number];

/** One item of `devices`. */
export interface Entry extends Endpoint {
  /** Host and port in their one clean spelling. */
  key: string;
  name?: string;
  serial?: string;
}

export interface Settings {
  entries: Entry[];
  /** False if some of `devices` could not be read. It may have been anybody's entry, so then nothing is removed. */
  complete: boolean;
  discover: boolean;
  /** `discover` is written as false, rather than false by default. */
  discoverOff: boolean;
  discoverVia?: string;
  exclude: Set<string>;
  lowBattery: number;
  switchMeans: 'muted' | 'unmuted';
  /** `undefined` if it could not be read. Accessories then keep the sensors that they have. */
  sensors: Sensor[] | undefined;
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

function readEntry(item: unknown): Entry {
  if (!isTree(item)) fail('Give an object such as { "host": "rx-hall.local" }, or delete the entry.');
  const endpoint = parseEndpoint(item.host, item.port);
  const name = typeof item.name === 'string' || typeof item.name === 'number' ? String(item.name).trim() : '';
  return { ...endpoint, key: formatEndpoint(endpoint), name: name || undefined, serial: parseSerial(item.serial) };
}

/** Never throws. Whatever cannot be read gets one line through `complain`, and the rest works. */
export function readSettings(config: Record<string, unknown>, complain: (line: string) => void): Settings {
  const read = <T>(name: string, input: unknown, parse: (input: unknown) => T): T | undefined => {
    try {
      return parse(input);
    } catch (error) {
      complain(`The setting ${name} is ignored: it is ${quote(input)}. ${messageOf(error)}`);
      return undefined;
    }
  };
  const given = (name: string): boolean => config[name] !== undefined && config[name] !== null && config[name] !== '';
  const optional = <T>(name: string, parse: (input: unknown) => T): T | undefined =>
    given(name) ? read(name, config[name], parse) : undefined;

  const items =
    config.devices === undefined
      ? []
      : read('devices', config.devices, (input) =>
          Array.isArray(input) ? (input as unknown[]) : fail('Give a list in [ ].'),
        );
  const entries = (items ?? []).flatMap((item, i) => read(`devices[${i}]`, item, readEntry) ?? []);
  const discover = optional(
    'discover',
    (input) => oneOf(typeof input === 'boolean' ? String(input) : input, ['true', 'false']) === 'true',
  );
  const excluded = given('exclude')
    ? [config.exclude].flat().flatMap((item, i) => read(`exclude[${i}]`, item, parseSerial) ?? [])
    : [];
  const lowBattery = optional('lowBattery', (input) => {
    const level =
      typeof input === 'string' && /\d/.test(input) ? Number(input.replace('%', '').replace(',', '.')) : input;
    return typeof level === 'number' && level >= 0 && level <= 100 ? level : fail('Give a number from 0 to 100.');
  });
  return {
    entries,
    complete: entries.length === items?.length,
    discover: discover ?? items?.length === 0,
    discoverOff: discover === false,
    discoverVia: optional('discoverVia', (input) => parseVia(input) && (input as string)),
    exclude: new Set(excluded.map((serial) => serial.toLowerCase())),
    lowBattery: lowBattery ?? THRESHOLDS.lowBattery,
    switchMeans: optional('switchMeans', (input) => oneOf(input, ['unmuted', 'muted'] as const)) ?? 'unmuted',
    sensors: given('sensors')
      ? optional('sensors', (input) => [input].flat().map((item) => oneOf(item, SENSORS)))
      : ['lowBattery'],
  };
}
