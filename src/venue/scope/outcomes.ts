// What has become of each thing that a call was meant for. A call's result is made of these and nothing else.
import type { SscError } from '../../protocol/error';
import type { Member } from '../roster/member';
import type { Target } from './targets';

type PassReason =
  /** Its room, name, serial or channels have turned out to be others. */
  | 'not meant'
  /** Another entry leads to the same device, and answers for it. */
  | 'twin'
  /** It has no microphone, or nothing else that the action is for. */
  | 'not concerned';

export interface Done<T> {
  kind: 'done';
  member: Member;
  target: Target;
  value: T;
}

/** An entry whose action has failed in part has this outcome too. Without a member, it is that of an invalid entry, an item or a search. */
export interface Failed {
  kind: 'failed';
  error: SscError;
  member?: Member;
  target?: Target;
  /** Its model cannot do the action, so nothing was tried. */
  isUnfit?: boolean;
}

interface PassedOver {
  kind: 'passed over';
  member: Member;
  reason: PassReason;
  /** What to say if nothing else was meant. */
  error?: SscError;
}

export type Outcome<T> = Done<T> | Failed | PassedOver;

/** Acts on a target that may not be reachable, and gives at least one outcome for it. Never rejects. */
export type Work<T> = (target: Target) => Promise<Outcome<T>[]> | Outcome<T>[];

export function done<T>(target: Target, value: T): Done<T> {
  return { kind: 'done', member: target.member, target, value };
}

export function failed(target: Target, error: SscError): Failed {
  return { kind: 'failed', member: target.member, target, error };
}

export function passedOver(member: Member, reason: PassReason, error?: SscError): PassedOver {
  return { kind: 'passed over', member, reason, error };
}

export function doneOf<T>(outcomes: readonly Outcome<T>[]): Done<T>[] {
  return outcomes.filter((outcome) => outcome.kind === 'done');
}

/** A disagreement fails both its entries, and is given once. */
export function failuresOf<T>(outcomes: readonly Outcome<T>[]): Failed[] {
  const failures = outcomes.filter((outcome) => outcome.kind === 'failed');
  const isDispute = ({ member, target }: Failed): boolean => member !== undefined && target === undefined;
  const kept = failures.filter((each) => !isDispute(each));
  const said = new Set(kept.map(({ error }) => error.message));
  for (const dispute of failures.filter(isDispute)) {
    if (!said.has(dispute.error.message)) {
      kept.push(dispute);
    }
    said.add(dispute.error.message);
  }
  return kept;
}

export function errorsOf<T>(outcomes: readonly Outcome<T>[]): SscError[] {
  return failuresOf(outcomes).map(({ error }) => error);
}
