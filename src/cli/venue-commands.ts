import { setTimeout as sleep } from 'node:timers/promises';
import { LOCATION } from '../catalog/common';
import { causesOfSilence } from '../catalog/products';
import type { Found } from '../connection/info';
import { IDENTIFY_MS } from '../device/blinker';
import { SscDevice } from '../device/device';
import { hasSettings } from '../device/settings/backup';
import type { Backup } from '../device/settings/backup-file';
import { discover } from '../discovery/discover';
import { formatEndpoint, parseEndpoint } from '../protocol/endpoint';
import { invalid, SscError } from '../protocol/error';
import { byName, isBlank } from '../protocol/text';
import { asText } from '../protocol/value';
import { formatInventory } from '../venue/roster/inventory';
import { ParsedScope } from '../venue/scope/parsed-scope';
import { type Action, positionOf } from '../venue/state';
import { SscVenue } from '../venue/venue';
import { interrupted } from './address-commands';
import { differenceRow } from './device-commands';
import { print, printCsv, printJson, printTable, remark, reword, withProgress } from './output';
import { printStates, printStatesAsCsv, UNKNOWN } from './tables';

export interface VenueFlags {
  json: boolean;
  csv?: boolean;
  inventory?: string;
  discover?: boolean;
  scan?: string[];
  via?: string;
  room?: string[];
  channel?: string[];
  all?: boolean;
  names?: boolean;
  minBattery?: number;
  minHealth?: number;
}

const scanned = (done: number, total: number): string => `Scanning: ${Math.floor((100 * done) / total)} %`;

function isCampus({ inventory, discover: discovers, scan }: VenueFlags): boolean {
  return inventory !== undefined || discovers === true || scan !== undefined;
}

/** Waits for the first greetings, search and scan, so that no command works on part of a campus. */
export async function withVenue(
  hosts: string[],
  flags: VenueFlags,
  use: (venue: SscVenue, scope: ParsedScope) => Promise<void>,
  logs = false,
): Promise<void> {
  if (hosts.length === 0 && !isCampus(flags)) {
    throw invalid('There are no devices.', 'Give hosts, or --inventory, --discover or --scan.');
  }
  // An empty variable in a script must not turn one room into all.
  for (const name of ['room', 'channel', 'inventory', 'scan'] as const) {
    if ([flags[name] ?? []].flat().some(isBlank)) {
      throw invalid(`--${name} is empty.`, 'Give a value, or leave it out.');
    }
  }
  const scope = ParsedScope.ofFields(flags);
  const devices = hosts.map((host) => parseEndpoint(host));
  const venue = await withProgress(async (show) => {
    const opened = new SscVenue({
      devices,
      inventory: flags.inventory,
      discover: flags.discover,
      scan: flags.scan,
      discoverVia: flags.via,
      onProgress: (done, total) => show(scanned(done, total)),
      // Whatever is about one device is among the command's errors.
      log: (level, line) =>
        (logs ? level !== 'debug' : level === 'warn' && !/ is offline: /.test(line)) && !flags.json && remark(line),
    });
    show('Asking the devices…');
    return opened.ready.then(() => opened);
  });
  await use(venue, scope).finally(() => venue.close());
}

function reportErrors(errors: readonly SscError[], json: boolean): void {
  for (const { code, message, device, serial, room } of errors) {
    remark(
      json
        ? JSON.stringify({ error: { code, message: reword(message), device, serial, room } })
        : `ssc: ${reword(message)}`,
    );
  }
  if (errors.length > 0) {
    process.exitCode = 1;
  }
}

export function act(action: Action, hosts: string[], flags: VenueFlags): Promise<void> {
  if (action === 'unmute' && isCampus(flags) && !flags.room && !flags.all) {
    throw invalid('This would unmute every room.', 'Give --room, or --all if that is meant.');
  }
  return withVenue(hosts, flags, async (venue, scope) => {
    const { states: all, errors } = await (action === 'read' ? venue.survey(scope) : venue.control(action, scope));
    const states = all
      .filter(({ kind }) => kind !== 'device')
      .sort(
        (a, b) =>
          byName(a.room ?? '', b.room ?? '') ||
          byName(a.device, b.device) ||
          byName(a.serial ?? '', b.serial ?? '') ||
          positionOf(a) - positionOf(b),
      );
    if (flags.json) {
      printJson(states);
    } else if (flags.csv) {
      printStatesAsCsv(states);
    } else {
      printStates(states, true);
    }
    reportErrors(errors, flags.json);
    // Closing the venue ends the blinking.
    if (action === 'identify' && states.length > 0) {
      await Promise.race([sleep(IDENTIFY_MS, undefined, { ref: false }), interrupted()]);
    }
  });
}

export function check(hosts: string[], flags: VenueFlags): Promise<void> {
  return withVenue(hosts, flags, async (venue, scope) => {
    const unread = venue.roster.misfits.get('inventory');
    if (unread) {
      throw unread.error;
    }
    const result = await withProgress((show) => (show('Checking…'), venue.check(scope, flags)));
    if (flags.json) {
      printJson(result);
    } else {
      for (const line of result.text.split('\n')) {
        print(line);
      }
    }
    if (!result.ready) {
      process.exitCode = 2;
    }
  });
}

export function compare(backup: Backup, hosts: string[], flags: VenueFlags): Promise<void> {
  const names = flags.names === true || (hosts.length === 1 && !isCampus(flags));
  return withVenue(hosts, flags, async (venue, scope) => {
    const { results: chosen, misfits } = await venue.each(scope, (each) => each);
    const fit = chosen.filter(({ member }) => hasSettings(member.catalog, backup));
    const devices = (fit.length > 0 ? fit : chosen).sort((a, b) => byName(a.member.label, b.member.label));
    let done = 0;
    const outcomes = await withProgress((show) =>
      Promise.all(
        devices.map(async ({ member, error }) => {
          const differences =
            error ??
            (await member.device.compare(backup, { names }).catch((cause: unknown) => member.withDevice(cause)));
          show(`Compared ${++done} of ${devices.length}`);
          return differences instanceof SscError ? differences : { member, differences };
        }),
      ),
    );
    const compared = outcomes.flatMap((each) => (each instanceof SscError ? [] : each));
    const drifted = compared.filter(({ differences }) => differences.length > 0);
    if (flags.json) {
      printJson(
        compared.map(
          ({
            member: {
              common: { device, serial, room },
            },
            differences,
          }) => ({ device, serial, room, differences }),
        ),
      );
    } else if (compared.length > 0) {
      const rows = drifted.flatMap(({ member, differences }) =>
        differences.map((each) => [member.room ?? UNKNOWN, member.label, ...differenceRow(member.device, each)]),
      );
      if (rows.length > 0) {
        printTable([['Room', 'Device', 'Address', 'Found', 'Backup'], ...rows]);
      }
      print(
        `${drifted.length} of ${compared.length} ${compared.length === 1 ? 'device differs' : 'devices differ'} from the backup.`,
      );
    }
    const gaps = Object.keys(backup.gaps ?? {}).length;
    if (gaps > 0 && !flags.json) {
      remark(`The backup has ${gaps} gaps, which were not compared.`);
    }
    if (drifted.length > 0) {
      process.exitCode = 2;
    }
    reportErrors([...outcomes.filter((each) => each instanceof SscError), ...misfits], flags.json);
  });
}

async function withRoom(found: Found): Promise<Found & { room: string | null; mac?: string }> {
  const device = new SscDevice({ host: found.host, port: found.port });
  const room = asText(await device.read(LOCATION).catch(() => null));
  await device.close();
  return { ...found, room, mac: device.macs[0] };
}

export async function list({ json, csv, via, scan, timeout }: VenueFlags & { timeout: number }): Promise<void> {
  if (scan?.some(isBlank)) {
    throw invalid('--scan is empty.', 'Give a range, or leave it out.');
  }
  const silent: string[] = [];
  const found = await withProgress((show) =>
    discover({
      timeout: timeout * 1000,
      via,
      scan,
      onProgress: (done, total) => show(scanned(done, total)),
      onSilent: ({ problem }) => silent.push(problem),
    }),
  );
  if (json) {
    printJson(found);
  } else if (csv) {
    printCsv(formatInventory(await Promise.all(found.map(withRoom))));
  } else if (found.length > 0) {
    printTable([
      ['Name', 'Model', 'Serial', 'Firmware', 'Host'],
      ...found.map((each) =>
        [each.name, each.model, each.serial, each.version, formatEndpoint(each)].map((cell) => cell ?? UNKNOWN),
      ),
    ]);
  }
  for (const problem of silent) {
    remark(problem);
  }
  const advice = scan
    ? 'Check the range, and that UDP port 45 is open towards it.'
    : 'Check that this machine is on their network and that their mDNS is on. Behind a router, use --scan.';
  if (found.length + silent.length === 0 && !json) {
    remark(['No device found.', advice, ...causesOfSilence()].join(' '));
  }
}
