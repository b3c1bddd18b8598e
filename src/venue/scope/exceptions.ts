// A misspelt exception would have a call reach the very microphone that was to be left out. So each has to match first.
import { now } from '../../connection/timing';
import { revise, sscError, type SscError } from '../../protocol/error';
import { quote } from '../../protocol/text';
import type { Member } from '../roster/member';
import { type ExceptedItem, exceptedItemsOf } from './items';
import { anyOf, type Verdict } from './matching';
import { aboutItem, explainNoMatch } from './no-match';
import { Selection } from './selection';
import { endOfQuestions, type Turn } from './targets';

/** Has a device say what a selection depends on, unless it has for this call. */
type Ask = (selection: Selection, member: Member) => Promise<unknown> | undefined;

export interface ExceptionRules {
  /** The call is refused while an exception may only match a device that has not answered. */
  mustBeSure: boolean;
  /** Whether the call is for such a device. A bare number is not taken for a bay where microphones are meant. */
  concerns(member: Member): boolean;
}

/** Rejects if an exception matches nothing. Gives an error for each that may only match a device which has not answered. */
export async function checkExceptions(
  { roster, scope }: Selection,
  turn: Turn,
  rules: ExceptionRules,
  ask: Ask,
): Promise<SscError[]> {
  const check = async ({ scope: picked, isBare }: ExceptedItem): Promise<SscError[]> => {
    const item = new Selection(roster, picked);
    const picks = (member: Member): Verdict => (!isBare || rules.concerns(member)) && item.picksFrom(member);
    const verdict = await findMatch(item, picks, turn, ask);
    const given = quote(picked.given);
    if (verdict === false) {
      throw revise(explainNoMatch(item), { reason: `The exception ${given} matches nothing, so nothing was done.` });
    }
    const reason = `The exception ${given} matches nothing on the devices that have answered.`;
    const doubt = sscError('timeout', reason, 'Check its spelling, and the devices that are offline.');
    if (verdict === undefined && rules.mustBeSure) {
      throw revise(doubt, { note: 'Nothing was done.' });
    }
    return verdict ? [] : [aboutItem(doubt, picked)];
  };
  const errors = await Promise.all(exceptedItemsOf(scope).map(check));
  return errors.flat();
}

/** Settles at the first match, so that a silent device holds nothing up. */
function findMatch(item: Selection, picks: (member: Member) => Verdict, turn: Turn, ask: Ask): Promise<Verdict> {
  const members = item.entries();
  const unanswered = new Set(members);
  const verdictSoFar = (): Verdict => {
    const verdict = anyOf(members, (member) => (unanswered.has(member) ? undefined : picks(member)));
    const mayBeElsewhere = item.roster.unfinishedSearch !== undefined || item.invalidEntries().length > 0;
    return verdict === false && mayBeElsewhere ? undefined : verdict;
  };
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(verdictSoFar()), Math.max(0, endOfQuestions(turn) - now()));
    const decideIfDue = (isMatch: boolean): void => {
      if (isMatch || unanswered.size === 0) {
        clearTimeout(timer);
        resolve(isMatch || verdictSoFar());
      }
    };
    const hear = async (member: Member): Promise<void> => {
      await ask(item, member);
      unanswered.delete(member);
      decideIfDue(picks(member) === true);
    };
    for (const member of members) {
      void hear(member);
    }
    decideIfDue(false);
  });
}
