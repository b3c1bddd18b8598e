import { readFileSync } from 'node:fs';
import type { SscDevice } from '../device/device';
import { type Backup, type Difference, readBackup } from '../device/settings/backup-file';
import { formatEndpoint, parseEndpoint } from '../protocol/endpoint';
import { invalid, revise, sscError, SscError } from '../protocol/error';
import { messageOf } from '../protocol/text';
import { parseEntry } from '../venue/roster/entry';
import { SscVenue } from '../venue/venue';
import { assertNew, writeNew } from './files';
import { print, printJson, printTable, remark, reword, showValue, withProgress } from './output';
import { printStates, UNKNOWN } from './tables';

/** How long a unit that is not at its address is searched for by its serial. */
const FOLLOW_MS = 3000;

export interface DeviceFlags {
  json: boolean;
  serial?: string;
  via?: string;
  mac?: string;
  allowDisruptive?: boolean;
  dryRun?: boolean;
  out?: string;
}

function untilOnline(device: SscDevice, ms: number): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  return new Promise<boolean>((resolve) => {
    device.on('status', (status) => status === 'online' && resolve(true));
    timer = setTimeout(resolve, device.status === 'online' ? 0 : ms, device.status === 'online');
  }).finally(() => clearTimeout(timer));
}

export async function withDevice(
  host: string,
  { serial, mac, via }: DeviceFlags,
  use: (device: SscDevice, venue: SscVenue) => Promise<void>,
): Promise<void> {
  const venue = new SscVenue({ discoverVia: via });
  try {
    const device = venue.add(parseEntry({ ...parseEndpoint(host), serial, mac }), 'listed')?.device as SscDevice;
    if (serial !== undefined && mac === undefined) {
      await untilOnline(device, FOLLOW_MS);
    }
    await use(device, venue);
  } finally {
    await venue.close();
  }
}

export async function showInfo(device: SscDevice, venue: SscVenue, json: boolean): Promise<void> {
  const info = await device.info();
  const { states, errors } = info.channels + info.bays > 0 ? await venue.control('read') : { states: [], errors: [] };
  if (errors[0]) {
    throw errors[0];
  }
  const { macs, answersAt: location } = device;
  if (json) {
    return printJson({ ...info, macs, states });
  }
  printTable([
    ['Name', info.name ?? UNKNOWN],
    ['Model', info.model ?? UNKNOWN],
    ['Serial', info.serial ?? UNKNOWN],
    ['Firmware', info.version ?? UNKNOWN],
    ['Address', location ? formatEndpoint(location) : UNKNOWN],
    ...macs.map((mac) => ['MAC', mac]),
  ]);
  if (states.length > 0) {
    print('');
  }
  printStates(states, false);
}

export async function wake(device: SscDevice, json: boolean, wait: number): Promise<void> {
  await device.wake();
  if (device.status !== 'online' && wait > 0) {
    if (!json) {
      remark(`Sent the wake-up packet. Waiting up to ${wait} s for an answer.`);
    }
    if (!(await untilOnline(device, wait * 1000))) {
      throw sscError(
        'timeout',
        `${device.description} did not wake up.`,
        'Check the MAC address, and that this machine is on its network.',
      );
    }
  }
  if (json) {
    printJson({ status: device.status });
  } else {
    print(device.status === 'online' ? `${device.description} is online.` : 'Sent the wake-up packet.');
  }
}

export function loadBackup(file: string): Backup {
  try {
    return readBackup(readFileSync(file));
  } catch (error) {
    if (error instanceof SscError) {
      throw revise(error, { subject: file });
    }
    throw invalid(`The backup cannot be read: ${messageOf(error)}.`, 'Check its path.');
  }
}

export function differenceRow(device: SscDevice, { address, found, wanted }: Difference): string[] {
  const entry = device.identity?.catalog.specs.get(address);
  return [address, found === null ? UNKNOWN : showValue(found, entry), showValue(wanted, entry)];
}

export async function backUp(device: SscDevice, { json, out }: DeviceFlags): Promise<void> {
  if (out !== undefined) {
    assertNew(out, 'backup');
  }
  const backup = await withProgress(
    (show) => (show(`Reading the settings of ${device.description}…`), device.backup()),
  );
  const [settings, gaps] = [Object.keys(backup.settings).length, backup.gaps ?? {}];
  for (const [address, reason] of Object.entries(gaps)) {
    remark(`Not in the backup: ${address}: ${reason}.`);
  }
  if (out === undefined) {
    return printJson(backup);
  }
  writeNew(out, backup, 'backup');
  if (json) {
    printJson({ file: out, settings, gaps });
  } else {
    print(
      `Wrote ${out}: ${settings} settings of ${device.description}${backup.gaps ? `, and ${Object.keys(gaps).length} gaps` : ''}.`,
    );
  }
}

export async function restore(
  device: SscDevice,
  backup: Backup,
  { json, allowDisruptive, dryRun }: DeviceFlags,
): Promise<void> {
  const { changed, skipped } = await withProgress(
    (show) => (show(`Restoring ${device.description}…`), device.restore(backup, { allowDisruptive, dryRun })),
  );
  if (skipped.some(({ failed }) => failed)) {
    process.exitCode = 1;
  }
  if (json) {
    return printJson({ changed, skipped });
  }
  if (changed.length > 0) {
    printTable([['Address', 'Before', 'After'], ...changed.map((each) => differenceRow(device, each))]);
  }
  for (const { address, reason } of skipped) {
    print(`Skipped ${address}: ${reword(reason)}`);
  }
  print(`${changed.length} ${dryRun ? 'would be changed' : 'changed'}, ${skipped.length} skipped.`);
}
