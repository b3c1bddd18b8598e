import { isRefusal, revise, type SscError, toSscError } from '../../protocol/error';
import type { RestoreOptions } from '../types';
import type { Difference, Restored, Skipped } from './backup-file';
import { compareInDetail, matchesBackup, type Mismatch } from './compare';
import type { SettingsDevice, Unit } from './unit';

/** Why a disruptive setting is skipped. The command line says it in its own words. */
export const NEEDS_CONSENT = 'it is disruptive, and needs consent (allowDisruptive)';

/** A write without an answer may have arrived. Whether it has shows when it is read back. */
type Attempt = 'confirmed' | 'unanswered' | Skipped;

export async function restore(
  device: SettingsDevice,
  backup: unknown,
  options: RestoreOptions = {},
): Promise<Restored> {
  const { unit, mismatches, skipped } = await compareInDetail(device, backup, options);
  const harmless = mismatches.filter(({ spec }) => !spec.disruptive);
  const disruptive = mismatches.filter(({ spec }) => spec.disruptive);

  const attempts = new Map<Difference, Attempt>();
  const attemptAll = async (some: readonly Mismatch[]): Promise<void> => {
    for (const mismatch of some) {
      attempts.set(mismatch.difference, 'unanswered');
      attempts.set(mismatch.difference, await restoreOne(unit, mismatch, options));
    }
  };
  try {
    await attemptAll(harmless);
    // The fields of a zone limit each other, so one may pass now that the others are written.
    await attemptAll(
      harmless.filter(({ spec, difference }) => spec.depth === 2 && hasFailed(attempts.get(difference))),
    );
    // What may cost the transmitters goes last.
    await attemptAll(disruptive);
    const written = [...harmless, ...disruptive].filter(({ difference }) => wasSent(attempts.get(difference)));
    skipped.push(...[...attempts.values()].filter((attempt) => typeof attempt !== 'string'));
    return options.dryRun
      ? { changed: written.map(({ difference }) => difference), skipped }
      : await readBack(unit, written, skipped);
  } catch (cause) {
    throw cutShort(toSscError(cause), mismatches, attempts);
  }
}

function wasSent(attempt: Attempt | undefined): boolean {
  return attempt === 'confirmed' || attempt === 'unanswered';
}

function hasFailed(attempt: Attempt | undefined): boolean {
  return typeof attempt === 'object' && attempt.failed === true;
}

/** Adds to an error how far the restore has come. */
function cutShort(
  error: SscError,
  mismatches: readonly Mismatch[],
  attempts: ReadonlyMap<Difference, Attempt>,
): SscError {
  const all = mismatches.map(({ difference }) => difference);
  const written = all.filter((difference) => attempts.get(difference) === 'confirmed');
  const perhaps = all.filter((difference) => attempts.get(difference) === 'unanswered');
  const rest = all.filter((difference) => !written.includes(difference) && !perhaps.includes(difference));
  const listed = (title: string, differences: readonly Difference[]): string[] =>
    differences.length > 0 ? [`${title}: ${differences.map(({ address }) => address).join(', ')}.`] : [];
  const sentences = [
    'The restore was cut short, so run it again.',
    ...listed('Written', written),
    ...listed('Perhaps written', perhaps),
    ...listed('Not written', rest),
  ];
  const values = Object.fromEntries(written.map(({ address, wanted }) => [address, wanted]));
  return revise(error, { note: sentences.join(' ') }, { address: error.address, values });
}

async function readBack(unit: Unit, written: readonly Mismatch[], skipped: Skipped[]): Promise<Restored> {
  const inForce = await unit.readAll(written.map(({ spec }) => spec.address));
  const changed: Difference[] = [];
  for (const { difference, spec } of written) {
    const { address, wanted } = difference;
    const value = inForce.get(address)?.value ?? null;
    if (matchesBackup(spec, wanted, value)) {
      changed.push(difference);
    } else {
      skipped.push({ address, reason: `the device has ${JSON.stringify(value)} in force instead`, failed: true });
    }
  }
  return { changed, skipped };
}

/** Throws if the restore cannot go on. */
async function restoreOne(unit: Unit, { difference, spec, gap }: Mismatch, options: RestoreOptions): Promise<Attempt> {
  const { address, wanted } = difference;
  if (gap !== undefined) {
    return { address, reason: gap };
  }
  if (spec.disruptive && options.allowDisruptive !== true) {
    return { address, reason: NEEDS_CONSENT };
  }
  if (options.dryRun) {
    return 'confirmed';
  }
  try {
    await unit.write(address, wanted, options);
    return 'confirmed';
  } catch (cause) {
    const error = toSscError(cause);
    // What is `invalid` has not been sent, and would not be the next time either.
    if (isRefusal(error) || error.code === 'invalid') {
      return { address, reason: `${error.reason} ${error.remedy}`, failed: true };
    }
    const mayGoOn = error.code === 'timeout' && unit.device.status === 'online';
    if (!mayGoOn) {
      throw error;
    }
    return 'unanswered';
  }
}
