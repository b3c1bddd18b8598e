import type { Tracer } from '../connection/trace';
import { parseVia } from '../discovery/mdns-sockets';
import { parseSerial } from '../protocol/endpoint';
import { invalid } from '../protocol/error';
import { formatCount, MAX_ENTRIES } from '../protocol/limits';
import { parsePassword } from '../protocol/password';
import { parseRanges, splitList } from '../protocol/range';
import { isBlank, nearest, quote } from '../protocol/text';
import { isTree } from '../protocol/value';
import { assertFewEnoughEntries } from './roster/entry-counts';
import type { RosterSettings } from './roster/roster';
import type { SourceSettings } from './roster/sources';
import type { VenueOptions } from './types';

const OPTIONS = [
  'devices',
  'inventory',
  'discover',
  'discoverVia',
  'scan',
  'exclude',
  'memory',
  'log',
  'onProgress',
  'trace',
  'password',
];

/** A venue's options, checked and in one spelling. */
type VenueSettings = SourceSettings & RosterSettings & { devices: readonly unknown[] };

/** Throws for options that make no sense. `tracer` is used if they ask for a trace. */
export function parseVenueOptions(options: VenueOptions, tracer: Tracer): VenueSettings {
  assertKnownOptions(options);
  const { devices = [], discoverVia, onProgress } = options;
  if (!Array.isArray(devices)) {
    throw invalid(`devices is ${quote(devices)}.`, 'Give a list.');
  }
  assertFewEnoughEntries(devices);
  const discover = parseSwitch('discover', options.discover);
  const isTraced = parseSwitch('trace', options.trace);
  const inventory = parsePath('inventory', options.inventory);
  const memory = parsePath('memory', options.memory);
  return {
    devices,
    inventory: inventory?.trim() || undefined,
    memory,
    discover,
    discoverVia,
    password: parsePassword(options.password),
    via: parseVia(discoverVia),
    ranges: parseRanges(options.scan),
    excluded: parseExcluded(options.exclude),
    onProgress,
    tracer: isTraced ? tracer : undefined,
  };
}

function assertKnownOptions(options: unknown): void {
  if (!isTree(options)) {
    throw invalid('openVenue takes an object.', 'Give one such as { devices: [{ host: "rx-hall.local" }] }.');
  }
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (!unknown) {
    return;
  }
  const meant = nearest(unknown, OPTIONS);
  const remedy = meant ? `Did you mean "${meant}"?` : `Choose from ${OPTIONS.join(', ')}.`;
  throw invalid(`${quote(unknown)} is not an option of a venue.`, remedy);
}

function parseExcluded(input: unknown): Set<string> {
  const serials = splitList(input);
  if (serials.length > MAX_ENTRIES) {
    throw invalid(
      `More than ${formatCount(MAX_ENTRIES)} serials are excluded.`,
      'List the devices that are wanted instead.',
    );
  }
  return new Set(serials.flatMap((serial) => parseSerial(serial)?.toLowerCase() ?? []));
}

function parseSwitch(name: string, value: unknown = false): boolean {
  if (typeof value !== 'boolean') {
    throw invalid(`${name} is ${quote(value)}.`, 'Give true or false.');
  }
  return value;
}

function parsePath(name: string, path: unknown): string | undefined {
  if (typeof path === 'string') {
    return path || undefined;
  }
  if (isBlank(path)) {
    return undefined;
  }
  throw invalid(`${name} is ${quote(path)}.`, 'Give the path of a file.');
}
