import { LOCATION } from '../catalog/common';
import { causesOfSilence } from '../catalog/products';
import type { Found } from '../connection/info';
import { SscDevice } from '../device/device';
import { discover } from '../discovery/discover';
import { endpointOf, formatEndpoint } from '../protocol/endpoint';
import { asText } from '../protocol/value';
import { formatInventory } from '../venue';
import { assertCanPutCsv, putCsv } from './csv-output';
import { assertNotEmpty, type VenueFlags } from './flags';
import { printJson, printTable, remark, UNKNOWN } from './output';
import { scanProgress, withProgress } from './progress';

interface DiscoverFlags extends VenueFlags {
  /** Seconds. */
  timeout: number;
}

export async function listDevices(flags: DiscoverFlags): Promise<void> {
  const { json, csv, via, scan, timeout } = flags;
  assertCanPutCsv(flags);
  assertNotEmpty('scan', scan, 'a range');
  const problems: string[] = [];
  const found = await withProgress((show) =>
    discover({
      timeout: timeout * 1000,
      via,
      scan,
      onProgress: scanProgress(show),
      onSilent: ({ problem }) => problems.push(problem),
    }),
  );
  // An empty file would be in the way of the next try.
  const wouldBeEmptyFile = flags.out !== undefined && found.length === 0;
  if (json) {
    printJson(found);
  } else if (csv && !wouldBeEmptyFile) {
    putCsv(formatInventory(await Promise.all(found.map(withRoomAndMac))), flags);
  } else if (found.length > 0) {
    printTable([['Name', 'Model', 'Serial', 'Firmware', 'Host'], ...found.map(rowOf)]);
  }
  for (const problem of problems) {
    remark(problem);
  }
  if (found.length + problems.length > 0 || json) {
    return;
  }
  const advice = scan
    ? 'Check the range, and that UDP port 45 and TCP port 443 are open towards it.'
    : 'Check that this machine is on their network and that their mDNS is on. Behind a router, use --scan.';
  remark(['No device found.', advice, ...causesOfSilence()].join(' '));
}

function rowOf(found: Found): string[] {
  const cells = [
    found.name ?? (found.needsPassword && '(needs a password)'),
    found.model,
    found.serial,
    found.version,
    formatEndpoint(found),
  ];
  return cells.map((cell) => cell ?? UNKNOWN);
}

async function withRoomAndMac(found: Found): Promise<Found & { room: string | null; mac?: string }> {
  const device = new SscDevice(endpointOf(found));
  const location = await device.read(LOCATION).catch(() => null);
  await device.close();
  return { ...found, room: asText(location), mac: device.macs[0] };
}
