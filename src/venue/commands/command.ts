import type { SetOptions } from '../../device/types';
import { invalid, sscError, type SscError } from '../../protocol/error';
import { MAX_TEXT_LENGTH } from '../../protocol/limits';
import { fold, quote } from '../../protocol/text';
import { readBriefly } from '../live/read-values';
import { Pacer } from '../pacing';
import { Account } from '../scope/account';
import { explainNoMatch } from '../scope/no-match';
import { done, failed, type Outcome, passedOver, type Work } from '../scope/outcomes';
import type { Selection } from '../scope/selection';
import { newTurn, type Target, withFullTime } from '../scope/targets';
import { type Action, ACTIONS, isDisruptiveAction, WHOLE_DEVICE } from '../state';
import type { Effect } from './actions';
import { whyUnfit } from './fitness';
import { inSequence, type PlaceInSequence } from './sequence';
import { toggle } from './toggle';

/** These open no microphone and take nothing out of service, so a doubt about an exception need not stop them. */
const HARMLESS: Action[] = ['mute', 'pause', 'identify', 'read', 'wake'];

/** Does an action on one device that answers. */
export type Step = (target: Target, action: Action, place?: PlaceInSequence) => Promise<Effect>;

export function parseAction(input: unknown): Action {
  const isWord = typeof input === 'string' && input.length <= MAX_TEXT_LENGTH;
  const word = isWord ? fold(input).replace(/[\s_]+/g, '-') : undefined;
  const action = ACTIONS.find((name) => name === word);
  if (!action) {
    throw invalid(`${quote(input)} is not an action.`, `Give one of ${ACTIONS.join(', ')}.`);
  }
  return action;
}

/** One action on all the devices of a scope. Writes go side by side, and reads, which are many requests each, are paced. */
export class Command {
  readonly turn = newTurn();

  constructor(
    readonly selection: Selection,
    readonly action: Action,
    options?: SetOptions,
  ) {
    if (isDisruptiveAction(action) && options?.allowDisruptive !== true) {
      throw sscError(
        'guarded',
        `${action} takes equipment out of service.`,
        'If that is meant, allow disruptive actions (allowDisruptive).',
      );
    }
    if (action === 'standby' && selection.scope.namesPositions) {
      throw invalid('Standby is for a whole device, not for one channel.', 'Leave the channel blank.');
    }
  }

  /** Gives the outcome of all that was meant. Rejects only if the command is wrong as a whole. */
  async run(step: Step): Promise<Outcome<Effect>[]> {
    const { selection, action, turn } = this;
    const account = new Account(selection, turn, {
      mustBeSure: !HARMLESS.includes(action),
      concerns: (member) => whyUnfit(member, action)?.isConcerned !== false,
    });
    const outcomes = await account.close(this.visitAll(account, step));

    const meant = outcomes.filter((outcome) => outcome.kind !== 'passed over' || outcome.reason === 'not concerned');
    // For a single device, it is the command that is wrong if its model cannot do it.
    const [only, another] = meant;
    const unfitness = only && !another ? unfitnessOf(only) : undefined;
    if (unfitness) {
      throw unfitness;
    }
    if (meant.every(({ kind }) => kind === 'passed over') && !account.isAllExcepted) {
      throw explainNoMatch(selection, action);
    }
    return outcomes;
  }

  private visitAll(account: Account, step: Step): Promise<Outcome<Effect>[]>[] {
    const { action } = this;
    if (action === 'toggle') {
      return toggle(account, (target, decided, place) => this.attempt(target, decided, step, place));
    }
    if (action === 'pause' || action === 'resume') {
      return inSequence(account.members, (member, place) =>
        account.visit(member, (target) => this.attempt(target, action, step, place)),
      );
    }
    const work: Work<Effect> = (target) => this.attempt(target, action, step);
    if (action === 'read') {
      const pacer = new Pacer();
      return account.members.map((member) => pacer.run(() => account.visit(member, work, withFullTime(this.turn))));
    }
    return account.members.map((member) => account.visit(member, work));
  }

  /** Never rejects. */
  private async attempt(
    target: Target,
    action: Action,
    step: Step,
    place?: PlaceInSequence,
  ): Promise<Outcome<Effect>[]> {
    const { member } = target;
    try {
      const settled = unfitOutcome(target, action) ?? this.standbyOutcome(target, action);
      if (settled) {
        return [settled];
      }
      // A device in standby does not answer, so this comes before the look at its error.
      if (action === 'wake' && !target.maybeInScope) {
        return [await wake(target)];
      }
      if (target.error) {
        return [failed(target, target.error)];
      }
      const effect = await step(target, action, place);
      return outcomesOf(target, effect);
    } catch (error) {
      return [failed(target, member.withDevice(error))];
    }
  }

  /** The outcome of a standby for which nothing is to be written, if it is one. */
  private standbyOutcome(target: Target, action: Action): Outcome<Effect> | undefined {
    const { member } = target;
    if (action !== 'standby' || target.maybeInScope) {
      return undefined;
    }
    if (member.status === 'standby') {
      return done(target, { done: [WHOLE_DEVICE] });
    }
    const otherRoom = this.selection.otherRoomOf(member) ?? (target.wholeEntry ? undefined : 'another room');
    if (otherRoom) {
      const error = invalid(`It also serves ${otherRoom}.`, 'Put all its rooms in standby together.');
      return failed(target, member.withDevice(error));
    }
    return target.speaksForDevice ? undefined : passedOver(member, 'twin');
  }
}

/** The error of an outcome that comes of what the device's model cannot do. */
function unfitnessOf(outcome: Outcome<Effect>): SscError | undefined {
  if (outcome.kind === 'passed over') {
    return outcome.error;
  }
  return outcome.kind === 'failed' && outcome.isUnfit ? outcome.error : undefined;
}

function outcomesOf(target: Target, effect: Effect): Outcome<Effect>[] {
  if (!effect.error) {
    return [done(target, effect)];
  }
  const failure = failed(target, target.member.withDevice(effect.error));
  return effect.done.length > 0 ? [done(target, effect), failure] : [failure];
}

/** The outcome of a target whose model is not made for the action, if it is one. */
function unfitOutcome(target: Target, action: Action): Outcome<Effect> | undefined {
  const { member } = target;
  const unfit = whyUnfit(member, action);
  if (!unfit) {
    return undefined;
  }
  const error = member.withDevice(unfit.error);
  return unfit.isConcerned ? { ...failed(target, error), isUnfit: true } : passedOver(member, 'not concerned', error);
}

async function wake(target: Target): Promise<Outcome<Effect>> {
  const { member } = target;
  await member.open().wake();
  // It may only now have said what it is.
  const unfit = unfitOutcome(target, 'wake');
  if (unfit) {
    return unfit;
  }
  if (member.status !== 'online') {
    return done(target, { done: [WHOLE_DEVICE] });
  }
  const { values } = await readBriefly(member, { positions: [] }, { deadline: target.overrides.deadline });
  return done(target, { done: [WHOLE_DEVICE], values });
}
