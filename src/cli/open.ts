// Opens the device or the venue that a command is for, and closes it afterwards.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { SLOW_LINK_MS } from '../connection/timing';
import type { SscDevice } from '../device/device';
import { isSecureHost, parseEndpoint } from '../protocol/endpoint';
import { invalid } from '../protocol/error';
import { splitList } from '../protocol/range';
import { quote } from '../protocol/text';
import {
  type EntryHandle,
  type EntryStatus,
  type HostVenue,
  type LogLine,
  openHostVenue,
  ParsedScope,
  parseEntry,
} from '../venue';
import { assertNotEmpty, type DeviceFlags, type VenueFlags } from './flags';
import { remark } from './output';
import { certificateFile, passwordFor } from './password';
import { scanProgress, withProgress } from './progress';

/** How long a unit that is not at its address is searched for by its serial. */
const FOLLOW_MS = 3000;
/** About as many as the stream of SSCv2 takes to open and to be subscribed. */
const STREAM_ROUND_TRIPS = 5;

/** Gives whether it is online in time. */
export function untilOnline(device: SscDevice, ms: number): Promise<boolean> {
  if (device.status === 'online') {
    return Promise.resolve(true);
  }
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms, false);
    device.on('status', (status) => {
      if (status !== 'online') {
        return;
      }
      clearTimeout(timer);
      resolve(true);
    });
  });
}

/** On a slow link, the handshake and the password of SSCv2 take most of the time that a call has. */
async function untilLetIn(venue: HostVenue): Promise<void> {
  const isOnTheWay = ({ entry, status }: EntryStatus): boolean => status === 'connecting' && isSecureHost(entry.host);
  const handles = venue
    .entries()
    .filter(isOnTheWay)
    .map(({ id }) => venue.open(id) as EntryHandle);
  await Promise.all(handles.map(({ device }) => once(device, 'status')));
}

/** On a slow link, SSCv2 confirms four unmutes in time only by its stream, which opens after the device is online. */
export async function allowTimeForStreams(venue: HostVenue, scope: ParsedScope): Promise<void> {
  const secure = venue.entriesIn(scope).filter(({ entry, status }) => status === 'online' && isSecureHost(entry.host));
  const slowest = Math.max(0, ...secure.map(({ id }) => venue.open(id)?.device.roundTripMs ?? 0));
  if (slowest >= SLOW_LINK_MS) {
    await sleep(STREAM_ROUND_TRIPS * slowest);
  }
}

export async function withDevice(
  host: string,
  { serial, mac, via, fingerprint }: DeviceFlags,
  use: (device: SscDevice, venue: HostVenue) => Promise<void>,
): Promise<void> {
  assertNotEmpty('fingerprint', fingerprint);
  const entry = parseEntry({ ...parseEndpoint(host), serial, mac, fingerprint });
  const password = await passwordFor([entry.host]);
  const venue = openHostVenue({ discoverVia: via, password }, { certificates: certificateFile() });
  try {
    venue.addEntry(entry, { id: host });
    const { device } = venue.open(host) as EntryHandle;
    // With a MAC address it is about to be woken, and would be waited for in vain.
    if (serial !== undefined && mac === undefined) {
      await untilOnline(device, FOLLOW_MS);
    }
    await untilLetIn(venue);
    await use(device, venue);
  } finally {
    await venue.close();
  }
}

/** Whether there may be more devices than those that are named one by one. */
export function isCampus({ inventory, discover, scan }: VenueFlags): boolean {
  return inventory !== undefined || discover === true || scan !== undefined;
}

/** Whatever is about one device is among the errors of the command. */
function isNotAmongErrors({ level, isAboutOutage, isWorthShowing = false }: LogLine): boolean {
  return isWorthShowing || (level === 'warn' && !isAboutOutage);
}

/** A mistyped serial would have a command reach the very device that was to be left out. */
function assertExclusionsMatch(
  venue: HostVenue,
  scope: ParsedScope,
  { exclude, discover, scan, json }: VenueFlags,
): void {
  const unmatched = (splitList(exclude) as string[]).filter((serial) => !venue.hasExcluded(serial.trim()));
  if (unmatched.length === 0) {
    return;
  }
  const reason = `No device has the serial ${unmatched.map(quote).join(', ')} of --exclude.`;
  const mayBeOff =
    venue.entriesIn(scope).some(({ serial }) => serial === undefined) || discover === true || scan !== undefined;
  if (!mayBeOff) {
    throw invalid(reason, 'Correct it: "ssc status --csv" shows the serials.');
  }
  if (!json) {
    remark(`${reason} It may be that of a device which is off.`);
  }
}

/** Waits for the first answers, search and scan, so that no command works on part of a campus. `isShown` picks from the venue's log. */
export async function withVenue(
  hosts: string[],
  flags: VenueFlags,
  use: (venue: HostVenue, scope: ParsedScope) => Promise<void>,
  isShown: (line: LogLine) => boolean = isNotAmongErrors,
): Promise<void> {
  if (hosts.length === 0 && !isCampus(flags)) {
    throw invalid('There are no devices.', 'Give hosts, or --inventory, --discover or --scan.');
  }
  for (const name of ['room', 'channel', 'except', 'exclude', 'inventory', 'scan'] as const) {
    assertNotEmpty(name, flags[name]);
  }
  const scope = ParsedScope.ofFields(flags);
  const devices = hosts.map((host) => parseEndpoint(host));
  const { inventory, discover, scan, exclude, via, json } = flags;
  const password = await passwordFor(hosts, inventory);
  const log = (line: LogLine): void => {
    if (!json && isShown(line)) {
      remark(line.text);
    }
  };
  const venue = await withProgress(async (show) => {
    const opened = openHostVenue(
      { devices, inventory, discover, scan, exclude, password, discoverVia: via, onProgress: scanProgress(show) },
      { log, certificates: certificateFile() },
    );
    show('Asking the devices…');
    await opened.ready;
    await untilLetIn(opened);
    return opened;
  });
  try {
    assertExclusionsMatch(venue, scope, flags);
    await use(venue, scope);
  } finally {
    await venue.close();
  }
}
