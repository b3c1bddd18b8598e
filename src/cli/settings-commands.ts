// backup, compare and restore.
import type { SscDevice } from '../device/device';
import { type Backup, type Difference, readBackup, type Skipped, tooLargeBackup } from '../device/settings/backup-file';
import { NEEDS_CONSENT } from '../device/settings/restore';
import type { CompareOptions } from '../device/types';
import { invalid, revise, SscError } from '../protocol/error';
import { MAX_BACKUP_BYTES } from '../protocol/limits';
import { byName, messageOf } from '../protocol/text';
import { type EntryStatus, type HostTarget, isTooLarge, mapPaced, readBoundedSync, withSettings } from '../venue';
import { EXIT, reportErrors } from './errors';
import { assertNew, writeNew } from './files';
import type { DeviceFlags, VenueFlags } from './flags';
import { isCampus, withVenue } from './open';
import { print, printJson, printTable, remark, showValue, UNKNOWN } from './output';
import { whileShowing, withProgress } from './progress';

interface Compared {
  device: SscDevice;
  status: EntryStatus;
  differences: Difference[];
  skipped: Skipped[];
}

export function loadBackup(file: string): Backup {
  try {
    return readBackup(readBoundedSync(file, MAX_BACKUP_BYTES));
  } catch (error) {
    if (isTooLarge(error)) {
      throw revise(tooLargeBackup(), { subject: file });
    }
    if (error instanceof SscError) {
      throw revise(error, { subject: file });
    }
    throw invalid(`The backup cannot be read: ${messageOf(error)}.`, 'Check its path.');
  }
}

export async function saveBackup(device: SscDevice, { json, out }: DeviceFlags): Promise<void> {
  if (out !== undefined) {
    assertNew(out, 'backup');
  }
  const backup = await whileShowing(`Reading the settings of ${device.description}…`, () => device.backup());
  const { gaps = {} } = backup;
  for (const [address, reason] of Object.entries(gaps)) {
    remark(`Not in the backup: ${address}: ${reason}.`);
  }
  if (out === undefined) {
    printJson(backup);
    return;
  }
  writeNew(out, backup, 'backup');
  const settings = Object.keys(backup.settings).length;
  const andGaps = backup.gaps ? `, and ${countOfGaps(Object.keys(gaps))}` : '';
  if (json) {
    printJson({ file: out, settings, gaps });
  } else {
    print(`Wrote ${out}: ${settings} settings of ${device.description}${andGaps}.`);
  }
}

export async function restoreBackup(
  device: SscDevice,
  backup: Backup,
  { json, allowDisruptive, dryRun }: DeviceFlags,
): Promise<void> {
  const { changed, skipped } = await whileShowing(`Restoring ${device.description}…`, () =>
    device.restore(backup, { allowDisruptive, dryRun }),
  );
  if (skipped.some(({ failed }) => failed)) {
    process.exitCode = EXIT.failed;
  }
  if (json) {
    printJson({ changed, skipped });
    return;
  }
  if (changed.length > 0) {
    printTable([['Address', 'Before', 'After'], ...changed.map((each) => differenceRow(device, each))]);
  }
  for (const { address, reason } of skipped) {
    const why = reason === NEEDS_CONSENT ? 'it is disruptive, and needs consent with --allow-disruptive' : reason;
    print(`Skipped ${address}: ${why}`);
  }
  print(`${changed.length} ${dryRun ? 'would be changed' : 'changed'}, ${skipped.length} skipped.`);
}

export function compareWithBackup(backup: Backup, hosts: string[], flags: VenueFlags): Promise<void> {
  // Names and frequencies differ from unit to unit, so in a group they count only when asked for.
  const names = flags.names === true || (hosts.length === 1 && !isCampus(flags));
  return withVenue(hosts, flags, async (venue, scope) => {
    const { results, errors: otherErrors } = await venue.forEachDevice(scope, (target) => target);
    const targets = withSettings(results, backup).sort((a, b) => byName(a.device.label, b.device.label));
    const outcomes = await compareAll(targets, backup, { names });
    const compared = outcomes.flatMap((outcome) => (outcome instanceof SscError ? [] : outcome));
    const errors = outcomes.filter((outcome) => outcome instanceof SscError);

    if (flags.json) {
      printJson(compared.map(comparedAsJson));
    } else {
      printComparison(compared, backup);
    }
    if (compared.some(({ differences }) => differences.length > 0)) {
      process.exitCode = EXIT.foundSomething;
    }
    reportErrors([...errors, ...otherErrors], flags);
  });
}

function compareAll(
  targets: readonly HostTarget[],
  backup: Backup,
  options: CompareOptions,
): Promise<(Compared | SscError)[]> {
  let done = 0;
  return withProgress((show) => {
    const compareAndCount = async (target: HostTarget): Promise<Compared | SscError> => {
      const outcome = target.error ?? (await compareOne(target, backup, options));
      done++;
      show(`Compared ${done} of ${targets.length}`);
      return outcome;
    };
    return mapPaced(targets, compareAndCount);
  });
}

async function compareOne(target: HostTarget, backup: Backup, options: CompareOptions): Promise<Compared | SscError> {
  const { device } = target;
  try {
    return { device, status: target.status(), ...(await device.compareFully(backup, options)) };
  } catch (cause) {
    return target.withDevice(cause);
  }
}

function comparedAsJson({ status, differences, skipped }: Compared): object {
  return {
    device: status.label,
    serial: status.serial ?? null,
    room: status.room ?? null,
    differences,
    ...(skipped.length > 0 && { skipped }),
  };
}

function printComparison(compared: readonly Compared[], backup: Backup): void {
  const rows = compared.flatMap(({ device, status, differences }) =>
    differences.map((each) => [status.room ?? UNKNOWN, status.label, ...differenceRow(device, each)]),
  );
  if (rows.length > 0) {
    printTable([['Room', 'Device', 'Address', 'Found', 'Backup'], ...rows]);
  }
  const differing = compared.filter(({ differences }) => differences.length > 0);
  const devicesDiffer = compared.length === 1 ? 'device differs' : 'devices differ';
  if (compared.length > 0) {
    print(`${differing.length} of ${compared.length} ${devicesDiffer} from the backup.`);
  }
  const gaps = Object.keys(backup.gaps ?? {});
  if (gaps.length > 0) {
    remark(`The backup has ${countOfGaps(gaps)}, which ${gaps.length === 1 ? 'was' : 'were'} not compared.`);
  }
  const others = compared.flatMap(({ skipped }) => skipped).filter(({ address }) => !gaps.includes(address));
  for (const line of new Set(others.map(({ address, reason }) => `Not compared: ${address}: ${reason}`))) {
    remark(line);
  }
}

function countOfGaps(gaps: readonly string[]): string {
  return gaps.length === 1 ? '1 gap' : `${gaps.length} gaps`;
}

function differenceRow(device: SscDevice, { address, found, wanted }: Difference): string[] {
  const foundText = found === null ? UNKNOWN : showValue(device, address, found);
  return [address, foundText, showValue(device, address, wanted)];
}
