// Removing an accessory costs its owner the scenes, so one that is not wanted gets a week in which the settings can be mended.
import { isComplete } from '../config';
import type { Context } from '../context';
import { formerSerialOf } from '../names';
import { isNamedInExclude } from './filters';
import type { Cached, Fate, RemoveReason, RetireReason, Situation } from './types';

export const RETIRED_FOR_MS = 7 * 24 * 3_600_000;

export interface Verdict {
  fate: Fate;
  retiredAt: number | undefined;
}

export function isRetired({ context }: { context: Context }): boolean {
  return context.retiredAt !== undefined;
}

/** Otherwise they keep their order. */
export function withRetiredLast<T extends Cached>(accessories: readonly T[]): T[] {
  return accessories.toSorted((a, b) => Number(isRetired(a)) - Number(isRetired(b)));
}

/** When a retired accessory goes, on the wall clock. */
export function removalTimeOf({ retiredAt }: Context): number {
  return (retiredAt ?? 0) + RETIRED_FOR_MS;
}

export function removal(reason: RemoveReason): Verdict {
  return { fate: { action: 'remove', reason }, retiredAt: undefined };
}

/** `isHeld`: the settings may only be mistaken. `isSure`: no answer that is still to come could make it wanted. */
export function retirement(
  { uuid, context }: Cached,
  reason: RetireReason,
  { isHeld, isSure }: { isHeld: boolean; isSure: boolean },
  { settings, now }: Situation,
): Verdict {
  const isNamed = isNamedInExclude(formerSerialOf(uuid), settings);
  if (isNamed && isSure) {
    return removal('excluded');
  }
  // A setting that cannot be read may be the entry of this accessory.
  const isInDoubt = !isSure || !isComplete(settings);
  if (isInDoubt && (isNamed || typeof context.retiredAt !== 'number')) {
    return { fate: { action: 'undecided' }, retiredAt: context.retiredAt };
  }
  // A machine without a clock of its own may start in the past, so a date in the future is left as it is.
  const retiredAt = typeof context.retiredAt === 'number' ? context.retiredAt : now;
  const isDue = now >= retiredAt + RETIRED_FOR_MS;
  if (isDue && !isInDoubt && !isHeld) {
    return removal('expired');
  }
  return { fate: { action: 'retire', reason, isHeld: isHeld || !isComplete(settings) }, retiredAt };
}
