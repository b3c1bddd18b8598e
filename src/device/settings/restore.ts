import { isRefusal, toSscError } from '../../protocol/error';
import { confirms } from '../../protocol/value';
import type { RestoreOptions } from '../types';
import type { Difference, Restored, Skipped } from './backup-file';
import { compareInDetail, type Mismatch } from './compare';
import type { SettingsDevice, Unit } from './unit';

/** Why a disruptive setting is skipped. The command line says it in its own words. */
export const NEEDS_CONSENT = 'it is disruptive, and needs consent (allowDisruptive)';

export async function restore(
  device: SettingsDevice,
  backup: unknown,
  options: RestoreOptions = {},
): Promise<Restored> {
  const { unit, mismatches, skipped } = await compareInDetail(device, backup, options);
  const harmless = mismatches.filter(({ spec }) => !spec.disruptive);
  const disruptive = mismatches.filter(({ spec }) => spec.disruptive);

  const written: Difference[] = [];
  // What may cost the transmitters goes last.
  for (const mismatch of [...harmless, ...disruptive]) {
    const skip = await restoreOne(unit, mismatch, options);
    if (skip) {
      skipped.push(skip);
    } else {
      written.push(mismatch.difference);
    }
  }
  if (options.dryRun) {
    return { changed: written, skipped };
  }

  const inForce = await unit.readAll(written.map(({ address }) => address));
  const changed: Difference[] = [];
  for (const difference of written) {
    const { address, wanted } = difference;
    const value = inForce.get(address)?.value ?? null;
    if (confirms(wanted, value)) {
      changed.push(difference);
    } else {
      skipped.push({ address, reason: `the device has ${JSON.stringify(value)} in force instead`, failed: true });
    }
  }
  return { changed, skipped };
}

/** Gives why the setting was not written, if it was not. Throws if the restore cannot go on. */
async function restoreOne(
  unit: Unit,
  { difference, spec, gap }: Mismatch,
  options: RestoreOptions,
): Promise<Skipped | undefined> {
  const { address, wanted } = difference;
  if (gap !== undefined) {
    return { address, reason: gap };
  }
  if (spec.disruptive && options.allowDisruptive !== true) {
    return { address, reason: NEEDS_CONSENT };
  }
  if (options.dryRun) {
    return undefined;
  }
  try {
    await unit.write(address, wanted, options);
  } catch (cause) {
    const error = toSscError(cause);
    if (isRefusal(error)) {
      return { address, reason: `${error.reason} ${error.remedy}`, failed: true };
    }
    // Whether a write without an answer has arrived shows when it is read back.
    const mayHaveArrived = error.code === 'timeout' && unit.device.status === 'online';
    if (!mayHaveArrived) {
      throw error;
    }
  }
  return undefined;
}
