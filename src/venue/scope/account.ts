import type { SscError } from '../../protocol/error';
import { disputeOf } from '../roster/disputes';
import type { Member } from '../roster/member';
import { unitOf } from '../roster/member-index';
import { checkExceptions, type ExceptionRules } from './exceptions';
import { withoutExceptions } from './items';
import { failuresOfScope, withoutNeedlessFailures } from './leftovers';
import { failed, type Failed, type Outcome, passedOver, type Work } from './outcomes';
import { ParsedScope } from './parsed-scope';
import { Selection } from './selection';
import { askDevice, isKnownEnough, type Target, toTarget, type Turn } from './targets';

/**
 * Keeps rule 10 for one call. Each of `members` is visited and gets an outcome, and `close` adds one for all else that was
 * meant: entries that cannot be read, items that match nothing, and a search that is not over.
 */
export class Account {
  readonly members: readonly Member[];
  /** As it was when the call began, since what is found later is not visited. */
  private readonly unfinishedSearch: SscError | undefined;
  private readonly exceptionsChecked: Promise<SscError[]> | undefined;
  private readonly asked = new Map<Member, Promise<SscError | undefined> | undefined>();
  /** By unit: the channels or bays that an entry has taken on. */
  private readonly claimed = new Map<string, number[]>();

  constructor(
    readonly selection: Selection,
    readonly turn: Turn,
    rules: ExceptionRules,
  ) {
    this.members = selection.entries();
    this.unfinishedSearch = selection.roster.unfinishedSearch;
    if (selection.scope.hasExceptions) {
      this.exceptionsChecked = this.checkExceptions(rules);
    }
  }

  /** Calls `work` if any of the member is meant: at once for a device that answers and needs no question. */
  async visit<T>(member: Member, work: Work<T>, turn = this.turn): Promise<Outcome<T>[]> {
    const { selection } = this;
    const asking = this.ask(member, turn);
    const failure = asking && (await asking);
    if (this.exceptionsChecked) {
      // `close` tells of a refusal.
      const isRefused = await this.exceptionsChecked.then(
        () => false,
        () => true,
      );
      if (isRefused) {
        return [];
      }
    }

    if (selection.meansDeviceOf(member) === false || selection.lacksPositions(member)) {
      return [passedOver(member, 'not meant')];
    }
    const target = toTarget(selection, member, turn, failure);
    const { uncontested, contest } = this.withoutContested(target);
    const outcomes: Outcome<T>[] = contest ? [{ kind: 'failed', member, error: contest }] : [];
    if (target.doubt) {
      outcomes.push(failed(target, target.doubt));
    }
    if (!uncontested) {
      return outcomes;
    }
    const own = this.claim(uncontested);
    return [...(own ? await work(own) : [passedOver(member, 'twin')]), ...outcomes];
  }

  /** Takes what each visit has given, and gives all outcomes. Rejects if an exception is refused. */
  async close<T>(visits: readonly Promise<Outcome<T>[]>[]): Promise<Outcome<T>[]> {
    const { selection } = this;
    const [doubtfulExceptions = [], visited] = await Promise.all([this.exceptionsChecked, Promise.all(visits)]);
    const { outcomes, ruledOut } = withoutNeedlessFailures(selection, visited.flat());
    const errors = [
      ...failuresOfScope(selection, outcomes, { ruledOut, unfinishedSearch: this.unfinishedSearch }),
      ...doubtfulExceptions,
    ];
    return [...outcomes, ...this.disputes(), ...errors.map((error) => ({ kind: 'failed' as const, error }))];
  }

  /** Whether the scope would have picked anything but for its exceptions. */
  get isAllExcepted(): boolean {
    const { roster, scope } = this.selection;
    if (!scope.hasExceptions) {
      return false;
    }
    const layers = scope.layers.map((layer) => layer.map(withoutExceptions));
    const before = new Selection(roster, new ParsedScope(layers));
    const isExcepted = (member: Member): boolean =>
      before.picksFrom(member) === true && this.selection.picksFrom(member) === false;
    return before.entries().some(isExcepted);
  }

  private ask(member: Member, turn: Turn): Promise<SscError | undefined> | undefined {
    if (this.asked.has(member)) {
      return this.asked.get(member);
    }
    const { selection } = this;
    const asking = isKnownEnough(selection, member) ? undefined : askDevice(selection, member, turn);
    if (selection.scope.hasExceptions) {
      this.asked.set(member, asking);
    }
    return asking;
  }

  private checkExceptions(rules: ExceptionRules): Promise<SscError[]> {
    const visited = new Set(this.members);
    return checkExceptions(this.selection, this.turn, rules, (item, member) => {
      if (visited.has(member)) {
        return this.ask(member, this.turn);
      }
      // Nothing is written to this one, so what is remembered of it will do.
      return item.picksFrom(member) === true ? undefined : askDevice(item, member, this.turn);
    });
  }

  /** Leaves out the microphones that may just as well be in a room which is not meant, and says why. */
  private withoutContested(target: Target): { uncontested?: Target; contest?: SscError } {
    const { member, positions, error } = target;
    const contestFor = (position: number): SscError | undefined => this.selection.contestFor(member, position);
    const contested = error ? undefined : positions.find(contestFor);
    if (contested === undefined) {
      return { uncontested: target };
    }
    const contest = contestFor(contested);
    const left = positions.filter((position) => !contestFor(position));
    return { contest, uncontested: left.length > 0 ? { ...target, positions: left, wholeEntry: false } : undefined };
  }

  /** Leaves to a target what no other entry of its unit has taken on. Gives nothing if that is nothing. */
  private claim(target: Target): Target | undefined {
    const { member, positions, error } = target;
    if (error) {
      return target;
    }
    const unit = unitOf(member);
    const taken = this.claimed.get(unit);
    if (!taken) {
      this.claimed.set(unit, [...positions]);
      return target;
    }
    const left = positions.filter((position) => !taken.includes(position));
    taken.push(...left);
    return left.length > 0 ? { ...target, positions: left, speaksForDevice: false } : undefined;
  }

  /** A scope that picks entries or names units leaves no doubt which device is meant, whatever other entries say. */
  private disputes(): Failed[] {
    const { selection } = this;
    if (selection.picksEntries || selection.scope.limitsOf('serial')) {
      return [];
    }
    // Whatever channels are meant, since the device that an entry should have led to may have others.
    const meant = this.members.filter((member) => member.twins && selection.meansDeviceOf(member) !== false);
    return meant.flatMap((member) => {
      const error = disputeOf(member);
      return error ? { kind: 'failed', member, error } : [];
    });
  }
}
