import { LOOKUP_MS, now } from '../../connection/timing';
import { nextOrder } from '../../connection/write-queues';
import { invalid, sscError } from '../../protocol/error';
import { quote } from '../../protocol/text';
import type { Docks } from '../live/docks';
import { Readings } from '../live/readings';
import { deviceState, positionState } from '../live/states';
import type { Member } from '../roster/member';
import type { Roster } from '../roster/roster';
import type { ParsedScope } from '../scope/parsed-scope';
import {
  deadlineFromNow,
  invalidEntriesIn,
  isAway,
  noMatch,
  resolveTarget,
  type Target,
  withoutDoubtful,
} from '../scope/targets';
import { type Action, ACTIONS, isDisruptiveAction, positionOf, type State } from '../state';
import type { ControlResult } from '../types';
import { areMuted, obstacle, type Outcome, perform } from './actions';

/** A toggle keeps this much of its time for the mute. A device that has not answered by then is late. */
const TOGGLE_RESERVE_MS = 1100;

/** The toggle that was last given for each unit, in any venue of the process. The next decides when it is through. */
const toggles = new Map<string | Member, Promise<unknown>>();

export type Result = Target & Outcome & { unfit?: boolean };

export function parseAction(input: unknown): Action {
  const word =
    typeof input === 'string'
      ? input
          .trim()
          .toLowerCase()
          .replace(/[\s_]+/g, '-')
      : undefined;
  const action = ACTIONS.find((name) => name === word);
  if (!action) {
    throw invalid(`${quote(input)} is not an action.`, `Give one of ${ACTIONS.join(', ')}.`);
  }
  return action;
}

/** One action on all the devices of a scope, side by side. */
export class Command {
  private readonly order = nextOrder();
  private readonly deadline = deadlineFromNow();

  constructor(
    private readonly roster: Roster,
    private readonly docks: Docks,
    private readonly action: Action,
    private readonly selector: ParsedScope,
    allowDisruptive: boolean,
  ) {
    if (isDisruptiveAction(action) && !allowDisruptive) {
      throw sscError(
        'guarded',
        `${action} takes equipment out of service.`,
        'If that is meant, allow disruptive actions (allowDisruptive).',
      );
    }
    if (action === 'standby' && selector.positions.length > 0) {
      throw invalid('Standby is for a whole device, not for one channel.', 'Leave the channel blank.');
    }
  }

  /** Rejects only if the command is wrong as a whole. A survey is a `read` that may go on until `surveyUntil`, and gives each device's own state too. */
  async run({ surveyUntil, stateless }: { surveyUntil?: number; stateless?: boolean } = {}): Promise<
    ControlResult & { results: Result[] }
  > {
    const { roster, selector, action } = this;
    const members = roster.candidates(selector);
    const all = await Promise.all(
      action === 'toggle'
        ? this.toggle(members)
        : members.map((member) =>
            this.withChosen(member, (chosen) => this.act({ ...chosen, patience: surveyUntil, stateless }, action)),
          ),
    );
    const chosen = withoutDoubtful(
      all.filter((result) => result !== undefined),
      selector,
    );
    // Only now is it known which entries have turned out to be one unit.
    const results = chosen.filter(
      ({ unfit, member }) =>
        !unfit &&
        (selector.ids.length > 0 ||
          roster.counts(member) ||
          !roster
            .withSerial(member.serial ?? '')
            .some((twin) => twin !== member && chosen.some((each) => each.member === twin))),
    );
    const errors = [
      ...results.flatMap(({ error, member }) => (error ? (error.device ? error : member.withDevice(error)) : [])),
      ...invalidEntriesIn(roster, selector),
    ];
    if (results.length + errors.length === 0) {
      throw (chosen.length === 1 && chosen[0]?.error) || noMatch(roster, selector, `can do ${action} for`);
    }
    if (stateless) {
      return { states: [], errors, results };
    }
    const readings = results.map(
      ({ member, values }) => values && member.catalog && new Readings(member.catalog, values),
    );
    const withDocks =
      action === 'read' ? await this.readDocks(results, readings, surveyUntil ?? this.deadline) : this.docks.watched;
    const states = results.flatMap(({ member, done, wholeDevice: whole }, i): State[] => [
      ...(surveyUntil && whole && done.length > 0 ? [deviceState(member, readings[i])] : []),
      ...done.map((n) =>
        n === 0
          ? deviceState(member, readings[i])
          : positionState(member, readings[i], n, withDocks ? this.docks : undefined),
      ),
    ]);
    const unique = new Map(states.map((state, i) => [`${state.serial ?? i} ${positionOf(state)}`, state]));
    return { states: [...unique.values()], errors, results };
  }

  private withChosen<T>(member: Member, use: (chosen: Target) => Promise<T>): Promise<T | undefined> {
    const chosen = resolveTarget(this.roster, member, this.selector, this.order, this.deadline);
    const go = (known: Target | undefined): Promise<T | undefined> => (known ? use(known) : Promise.resolve(undefined));
    return chosen instanceof Promise ? chosen.then(go) : go(chosen);
  }

  private async act(chosen: Target, action: Action): Promise<Result> {
    const { member } = chosen;
    const unfit = (): Result | undefined => {
      const reason = member.catalog && obstacle(member.catalog, action);
      return reason ? { ...chosen, done: [], unfit: true, error: member.withDevice(reason) } : undefined;
    };
    try {
      if (action === 'wake' && !unfit() && !chosen.maybeInScope) {
        await member.device.wake();
        return (
          unfit() ?? {
            ...chosen,
            error: undefined,
            done: [0],
            values: member.status === 'online' ? new Map() : undefined,
          }
        );
      }
      if (action === 'standby' && member.status === 'standby' && !chosen.maybeInScope) {
        return { ...chosen, error: undefined, done: [0] };
      }
      return unfit() ?? { ...chosen, ...(chosen.error ? { done: [] } : await perform(chosen, action)) };
    } catch (error) {
      return { ...chosen, done: [], error: member.withDevice(error) };
    }
  }

  /** Unmutes only if every microphone has said that it is muted. A device that is known to be offline has no say. */
  private toggle(members: Member[]): Promise<Result | undefined>[] {
    let decide: (action: Action) => void = () => {};
    const decision = new Promise<Action>((resolve) => (decide = resolve));
    const timer = setTimeout(decide, Math.max(0, this.deadline - TOGGLE_RESERVE_MS - now()), 'mute');
    let open = members.length;
    const vote = (muted: boolean): void => {
      if (!muted || --open === 0) {
        decide(muted ? 'unmute' : 'mute');
      }
    };
    void decision.then(() => clearTimeout(timer));
    return members.map((member) => {
      const key = member.serial ?? member;
      const earlier = toggles.get(key);
      const wasAway = isAway(member);
      const result = this.withChosen(member, async (chosen) => {
        if (member.catalog && obstacle(member.catalog, 'toggle')) {
          vote(true);
        } else if (chosen.error) {
          vote(wasAway || isAway(member));
        } else {
          void areMuted(chosen, earlier).then(vote, () => vote(false));
        }
        return this.act(chosen, await decision);
      }).then((outcome) => {
        if (!outcome) {
          vote(true);
        }
        if (toggles.get(key) === result) {
          toggles.delete(key);
        }
        return outcome;
      });
      toggles.set(key, result);
      return result;
    });
  }

  /** A microphone without a link may sit in any charger, and a bay may hold the microphone of any receiver. */
  private async readDocks(results: Result[], readings: (Readings | undefined)[], deadline: number): Promise<boolean> {
    const errand = { deadline: Math.min(deadline, now() + 2 * LOOKUP_MS) };
    let [chargers, names] = [false, false];
    for (const [i, { member, done }] of results.entries()) {
      const read = readings[i];
      if (member.catalog?.bays && !this.docks.watched) {
        this.docks.note(member, read);
      }
      chargers ||= !member.catalog?.bays && done.some((n) => read?.linked(n) === false && member.transmitters[n - 1]);
      names ||= done.some(
        (n) =>
          read?.fact('docked', n) && read.fact('transmitter', n) && !this.docks.nameOf(read.fact('transmitter', n)),
      );
    }
    await Promise.all([
      chargers && this.docks.readChargers(errand, new Set(results.map(({ member }) => member))),
      names && this.docks.readNames(errand),
    ]);
    return true;
  }
}
