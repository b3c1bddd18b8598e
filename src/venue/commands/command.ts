import type { SetOptions } from '../../device/types';
import { invalid, sscError, type SscError } from '../../protocol/error';
import { fold, quote } from '../../protocol/text';
import type { Value } from '../../protocol/value';
import { explainNoMatch } from '../scope/no-match';
import type { Selection } from '../scope/selection';
import { dropNeedlessMaybes, newTurn, type Target, withTarget } from '../scope/targets';
import { type Action, ACTIONS, isDisruptiveAction, WHOLE_DEVICE } from '../state';
import { type Outcome, whyModelCannot } from './actions';
import { toggle } from './toggle';

/** What has come of an action on one device. */
export interface Result extends Outcome {
  target: Target;
  /** Its model cannot do the action. In a group that is no failure. */
  isPassedOver?: boolean;
}

export interface CommandResult {
  results: Result[];
  /** One for each device that failed, and one for each invalid entry. */
  errors: SscError[];
}

/** Does an action on one device that answers. */
export type Step = (target: Target, action: Action) => Promise<Outcome>;

export function parseAction(input: unknown): Action {
  const word = typeof input === 'string' ? fold(input).replace(/[\s_]+/g, '-') : undefined;
  const action = ACTIONS.find((name) => name === word);
  if (!action) {
    throw invalid(`${quote(input)} is not an action.`, `Give one of ${ACTIONS.join(', ')}.`);
  }
  return action;
}

/** One action on all the devices of a scope, side by side. */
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

  /** Rejects only if the command is wrong as a whole. */
  async run(step: Step): Promise<CommandResult> {
    const { selection, action } = this;
    const attempts = dropNeedlessMaybes(await Promise.all(this.start(step)), selection);
    const results = attempts.filter((result) => !result.isPassedOver && !this.isSpareTwin(result, attempts));
    const errors = [...results.flatMap(({ error }) => error ?? []), ...selection.invalidEntries()];
    if (results.length + errors.length > 0) {
      return { results, errors };
    }

    // For a single device, it is an error that it cannot do the action.
    const onlyError = attempts.length === 1 ? attempts[0]?.error : undefined;
    throw onlyError ?? explainNoMatch(selection, action);
  }

  /** Gives a promise for each candidate, which brings nothing if that turns out not to be in the scope. */
  private start(step: Step): Promise<Result | undefined>[] {
    const { selection, turn, action } = this;
    const members = selection.candidates();
    if (action === 'toggle') {
      return toggle(selection, members, turn, (target, decided) => attempt(target, decided, step));
    }
    return members.map((member) => withTarget(selection, member, turn, (target) => attempt(target, action, step)));
  }

  /** Only when the devices have answered is it known which entries lead to one unit. */
  private isSpareTwin({ target: { member } }: Result, attempts: readonly Result[]): boolean {
    const { selection } = this;
    if (selection.countsAsPrimary(member) || member.serial === undefined) {
      return false;
    }
    const twins = selection.roster.index.withSerial(member.serial).filter((twin) => twin !== member);
    return attempts.some(({ target }) => twins.includes(target.member));
  }
}

/** Never rejects. */
async function attempt(target: Target, action: Action, step: Step): Promise<Result> {
  const { member } = target;
  const passedOver = passOver(target, action);
  if (passedOver) {
    return passedOver;
  }
  try {
    // A device in standby does not answer, so these two come before the look at its error.
    if (action === 'wake' && !target.maybeInScope) {
      return await wake(target);
    }
    if (action === 'standby' && member.status === 'standby' && !target.maybeInScope) {
      return { target, done: [WHOLE_DEVICE] };
    }

    if (target.error) {
      return { target, done: [], error: target.error };
    }
    const { done, values, error } = await step(target, action);
    return { target, done, values, error: error && member.withDevice(error) };
  } catch (error) {
    return { target, done: [], error: member.withDevice(error) };
  }
}

function passOver(target: Target, action: Action): Result | undefined {
  const { member } = target;
  const reason = member.catalog && whyModelCannot(member.catalog, action);
  return reason && { target, done: [], isPassedOver: true, error: member.withDevice(reason) };
}

async function wake(target: Target): Promise<Result> {
  const { member } = target;
  await member.open().wake();
  const values = member.status === 'online' ? new Map<string, Value>() : undefined;
  // It may only now have said what it is.
  return passOver(target, 'wake') ?? { target, done: [WHOLE_DEVICE], values };
}
