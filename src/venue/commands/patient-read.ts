import type { Catalog } from '../../catalog/catalog';
import { listenedSince, stalledSince } from '../../connection/stalls';
import { now, RESEND_MS } from '../../connection/timing';
import { mayPass } from '../../protocol/codes';
import { isRefusal, type SscError, textOf } from '../../protocol/error';
import type { Value } from '../../protocol/value';
import { readValues, type ValuesRead } from '../live/read-values';
import { type Interest, Readings } from '../live/readings';
import type { Member } from '../roster/member';

/** How long a device that is busy, or leaves some addresses unanswered, is asked on without giving anything new. */
const PATIENCE_MS = 10_000;
/** Each receiver has some fifty values, which on a slow link takes more than one call's time. */
const LONGEST_MS = 45_000;
/** After this many whole calls without a word, it is gone. */
const SILENT_TRIES = 2;

interface Patience {
  /** The serial that each answer has to prove, if any. */
  serial?: string;
  /** Whether what is missing is worth waiting for. */
  isNeeded(readings: Readings): boolean;
}

/** Reads on for as long as each try brings more values, and for a while longer if what is missing is needed. */
export async function readPatiently(
  member: Member,
  interest: Interest,
  patience: Patience,
  values = new Map<string, Value>(),
): Promise<ValuesRead> {
  const readings = new Readings(member.catalog as Catalog, values);
  const startedAt = now();
  let progressAt = startedAt;
  let silentTries = 0;
  for (;;) {
    const countBefore = values.size;
    const triedAt = now();
    const { error } = await readValues(member, interest, { serial: patience.serial }, values);
    if (!error || !mayPass(error.code) || member.status !== 'online' || listenedSince(startedAt) >= LONGEST_MS) {
      return { values, error };
    }
    if (values.size > countBefore) {
      progressAt = now();
      silentTries = 0;
      continue;
    }
    silentTries = isSilence(error) && stalledSince(triedAt) === 0 ? silentTries + 1 : 0;
    if (silentTries === SILENT_TRIES || listenedSince(progressAt) >= PATIENCE_MS || !patience.isNeeded(readings)) {
      return { values, error };
    }
    await pauseBetweenTries();
  }
}

export function pauseBetweenTries(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, RESEND_MS));
}

/** Whether the device is there, and has only not given what was asked. */
export function isOfAnsweringDevice(error: SscError): boolean {
  return isRefusal(error) || textOf(error).deviceAnswers === true;
}

function isSilence(error: SscError): boolean {
  return error.code === 'timeout' && !isOfAnsweringDevice(error);
}
