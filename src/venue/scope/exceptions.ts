// A misspelt exception would have a call reach the very microphone that was to be left out. So each has to match first.
import { now } from '../../connection/timing';
import { revise, sscError, type SscError } from '../../protocol/error';
import { quote } from '../../protocol/text';
import type { Member } from '../roster/member';
import { exceptedItemsOf } from './items';
import { anyOf, type Verdict } from './matching';
import { aboutItem, explainNoMatch } from './no-match';
import { Selection } from './selection';
import { endOfQuestions, type Turn } from './targets';

/** Has a device say what a selection depends on, unless it has for this call. */
type Ask = (selection: Selection, member: Member) => Promise<unknown> | undefined;

/** Rejects if an exception matches nothing. Gives an error for each that may only match a device which has not answered. */
export async function checkExceptions({ roster, scope }: Selection, turn: Turn, ask: Ask): Promise<SscError[]> {
  const items = exceptedItemsOf(scope).map((item) => new Selection(roster, item));
  const verdicts = await Promise.all(items.map((item) => findMatch(item, turn, ask)));
  const errors: SscError[] = [];
  for (const [i, item] of items.entries()) {
    const given = quote(item.scope.given);
    if (verdicts[i] === false) {
      throw revise(explainNoMatch(item), { reason: `The exception ${given} matches nothing, so nothing was done.` });
    }
    if (verdicts[i] === undefined) {
      const reason = `The exception ${given} matches nothing on the devices that have answered.`;
      errors.push(
        aboutItem(sscError('timeout', reason, 'Check its spelling, and the devices that are offline.'), item.scope),
      );
    }
  }
  return errors;
}

/** Settles at the first match, so that a silent device holds nothing up. */
function findMatch(item: Selection, turn: Turn, ask: Ask): Promise<Verdict> {
  const members = item.entries();
  const unanswered = new Set(members);
  const verdictSoFar = (): Verdict => {
    const verdict = anyOf(members, (member) => (unanswered.has(member) ? undefined : item.picksFrom(member)));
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
      decideIfDue(item.picksFrom(member) === true);
    };
    for (const member of members) {
      void hear(member);
    }
    decideIfDue(false);
  });
}
