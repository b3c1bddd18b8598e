// What can only be judged once all entries of a call have been visited.
import { revise, type SscError } from '../../protocol/error';
import { fold } from '../../protocol/text';
import { hostDisputeOf } from '../roster/disputes';
import type { Member } from '../roster/member';
import { areOneDevice, haveOneHost, haveOneRoom } from '../roster/twins';
import { listedItemsOf, type ScopeItem } from './items';
import type { ScopeSubject } from './matching';
import { aboutItem, brieflyNoMatch, explainNoMatch } from './no-match';
import { type Outcome, passedOver } from './outcomes';
import { Selection } from './selection';

/** Each explanation goes through the whole venue, to list what there is. */
const MOST_EXPLAINED = 10;

type RuledOut = NonNullable<ScopeSubject['ruledOut']>;

/**
 * An entry that cannot be reached is no failure if another answers for its device. Nor is one that has never answered,
 * and only may have a serial or a name which another device has turned out to have.
 */
export function withoutNeedlessFailures<T>(
  selection: Selection,
  visited: Outcome<T>[],
): { outcomes: Outcome<T>[]; ruledOut: RuledOut } {
  const sure = new Set<Member>();
  for (const outcome of visited) {
    const isSure = outcome.kind === 'passed over' ? outcome.reason !== 'not meant' : !outcome.target?.maybeInScope;
    if (isSure && outcome.member) {
      sure.add(outcome.member);
    }
  }
  const ruledOut = ruledOutBy(selection, sure);
  const outcomes = visited.map((outcome): Outcome<T> => {
    if (outcome.kind !== 'failed' || !outcome.target?.error) {
      return outcome;
    }
    const { member } = outcome.target;
    const { id, room, name, serial } = member;
    if (outcome.target.maybeInScope && selection.scope.covers({ id, room, name, serial, ruledOut }) === false) {
      return passedOver(member, 'not meant');
    }
    return hasStandIn(selection, member, sure) ? passedOver(member, 'twin') : outcome;
  });
  return { outcomes, ruledOut };
}

/** The errors that belong to no member. */
export function failuresOfScope<T>(
  selection: Selection,
  outcomes: readonly Outcome<T>[],
  { ruledOut, unfinishedSearch }: { ruledOut: RuledOut; unfinishedSearch: SscError | undefined },
): SscError[] {
  const errors = selection.invalidEntries(ruledOut);
  if (unfinishedSearch && selection.mayMeanUnknownDevice(ruledOut)) {
    // What has matched nothing may yet be found.
    return [...errors, revise(unfinishedSearch, {}, { device: 'The search', serial: null, room: null })];
  }
  errors.push(...selection.unreached(ruledOut));
  const isAnyMeant = outcomes.some((outcome) => outcome.kind !== 'passed over' || outcome.reason !== 'not meant');
  if (!isAnyMeant && errors.length === 0 && !selection.scope.hasExceptions) {
    // The scope as a whole matches nothing, which the caller says in one error.
    return [];
  }
  return [...errors, ...unmatchedItemsOf(selection, outcomes)];
}

function ruledOutBy({ scope }: Selection, sure: ReadonlySet<Member>): RuledOut {
  const ruledOut = { serial: new Set<string>(), device: new Set<string>() };
  if (!scope.namesUnits) {
    return ruledOut;
  }
  for (const { serial, name } of sure) {
    ruledOut.serial.add(serial?.toLowerCase() ?? '');
    ruledOut.device.add(fold(name ?? ''));
  }
  return ruledOut;
}

function hasStandIn(selection: Selection, member: Member, sure: ReadonlySet<Member>): boolean {
  if (!member.twins || selection.picksEntries) {
    return false;
  }
  const allPrimaries = selection.roster.primariesOf(member);
  const primaries = allPrimaries.filter((each) => each !== member && sure.has(each));
  // A scope that names the unit wants nothing of an entry that does not lead to it.
  const namesUnit = selection.scope.limitsOf('serial') !== undefined;
  if (namesUnit && primaries.some(({ status, share }) => status === 'online' && share === member.share)) {
    return true;
  }
  if (allPrimaries.includes(member) || hostDisputeOf(member)) {
    return false;
  }
  // Where the unit answers at the host of another listed entry, this one may well be for a second unit.
  const standsIn = (primary: Member): boolean =>
    primary.status !== 'online' ||
    haveOneHost(member, primary) ||
    (primary.origin !== 'listed' && areOneDevice(member, primary));
  return primaries.some((primary) => haveOneRoom(member, primary) && standsIn(primary));
}

function unmatchedItemsOf<T>({ roster, scope }: Selection, outcomes: readonly Outcome<T>[]): SscError[] {
  const items = listedItemsOf(scope);
  if (items.length === 0) {
    return [];
  }
  const failed = new Set(outcomes.flatMap(({ kind, member }) => (kind === 'failed' && member ? member : [])));
  const unmatched = items.filter((item) => !isMatched(new Selection(roster, item.scope), item, failed));
  return unmatched.map((item, i) => {
    const error = i < MOST_EXPLAINED ? explainNoMatch(new Selection(roster, item.scope)) : brieflyNoMatch(item.scope);
    return aboutItem(error, item.scope);
  });
}

/** An item also counts where it may be on an entry whose own error says so. */
function isMatched(selection: Selection, { isPosition, isLast }: ScopeItem, failed: ReadonlySet<Member>): boolean {
  const isMatch = (member: Member): boolean => {
    const verdict = selection.picksFrom(member);
    if (verdict !== undefined) {
      return verdict;
    }
    const isSureOfDevice = selection.meansDeviceOf(member) === true;
    return !isLast || isSureOfDevice || (isPosition && failed.has(member));
  };
  // A device that has yet to give its serial is no sure match for one, and a campus that is off has thousands.
  const serials = isLast && !isPosition ? selection.scope.limitsOf('serial') : undefined;
  const isEntry = (member: Member): boolean => member.origin === 'listed' || selection.countsAsPrimary(member);
  const members = serials?.flatMap((serial) => selection.roster.index.withSerial(serial)).filter(isEntry);
  return (members ?? selection.entries()).some(isMatch) || selection.meansInvalidEntry();
}
