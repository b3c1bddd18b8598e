import { CALL_MS, now } from '../client/timing';
import { invalid, SscError } from '../protocol/error';
import { quote } from '../protocol/text';
import { perform, readMutes, type Result, type Task } from './actions';
import { Readings } from './readings';
import type { Scope } from './scope';
import { type Action, ACTIONS, isDisruptiveAction, positionOf, type State } from './state';
import type { Unit } from './unit';
import type { Venue } from './venue';

/** How long a toggle waits for further devices once one has said that it is muted. */
const TOGGLE_MS = 300;

export interface Command {
  action: Action;
  units: readonly Unit[];
  scope: Scope;
  allowDisruptive?: boolean;
}

interface Report {
  states: State[];
  /** One for each device that failed. */
  errors: SscError[];
}

export function parseAction(input: unknown): Action {
  const word =
    typeof input === 'string'
      ? input
          .trim()
          .toLowerCase()
          .replace(/[\s_]+/g, '-')
      : undefined;
  const action = ACTIONS.find((name) => name === word);
  if (!action) throw invalid(`${quote(input)} is not an action. Give one of ${ACTIONS.join(', ')}.`);
  return action;
}

/** Carries out actions on many devices side by side. Commands reach each device in the order given. */
export class Control {
  private readonly waiting = new Map<Unit, Promise<unknown>>();

  constructor(private readonly venue: Venue) {}

  /** Rejects only if the command is wrong as a whole. */
  async run(command: Command): Promise<Report> {
    const { action, scope } = command;
    if (isDisruptiveAction(action) && !command.allowDisruptive) {
      throw new SscError(
        'guarded',
        `${action} takes equipment out of service. If that is meant, allow disruptive actions (allowDisruptive).`,
      );
    }
    if (action === 'standby' && scope.position)
      throw invalid('Standby is for a whole device, not for one channel. Leave the channel blank.');
    const deadline = now() + CALL_MS;
    const tasks = choose(command.units, scope.serial).map((unit) => ({ unit, action, scope, deadline }));
    const results = await Promise.all(
      action === 'toggle' ? this.toggle(tasks) : tasks.map((task) => this.inTurn(task.unit, () => perform(task))),
    );
    const relevant = results.filter(({ unfit }) => !unfit);
    if (relevant.length === 0) {
      throw results.length === 1 && results[0]?.error
        ? results[0].error
        : invalid(
            `No device here can do ${action} for ${quote(scope)}. Check the devices, the channel and the target.`,
          );
    }
    const readings = relevant.map(({ unit, values }) => new Readings(unit.device, values));
    const docks = new Map([...this.venue.docks, ...readings.flatMap((each) => [...each.docks()])]);
    const states = readings.flatMap((each, i) =>
      [each.deviceState(), ...each.positions(docks)].filter((state) => relevant[i]?.done.includes(positionOf(state))),
    );
    // A device that is set up twice is reported once.
    const unique = new Map(states.map((state, i) => [`${state.serial ?? i} ${positionOf(state)}`, state]));
    return { states: [...unique.values()], errors: relevant.flatMap(({ error }) => error ?? []) };
  }

  /** A toggle has to look before it writes. If no device says, there is nothing to decide on, and the failures are the result. */
  private toggle(tasks: Task[]): Promise<Result>[] {
    let timer: NodeJS.Timeout | undefined;
    let decide: (action?: Action) => void = () => {};
    const decision = new Promise<Action | undefined>((resolve) => (decide = resolve));
    const heard = (muted: boolean): void => {
      if (muted) timer ??= setTimeout(decide, TOGGLE_MS, 'unmute');
      else decide('mute');
    };
    const looks = tasks.map((task) => this.inTurn(task.unit, () => readMutes(task, heard)));
    void Promise.all(looks).then(() => {
      clearTimeout(timer);
      decide(timer && 'unmute');
    });
    let decided: Action | undefined;
    const ready = decision.then((action) => (decided = action));
    return tasks.map((task, i) =>
      this.inTurn(
        task.unit,
        () => (decided ? perform({ ...task, action: decided }) : (looks[i] as Promise<Result>)),
        ready,
      ),
    );
  }

  /** Starts `work` once all earlier commands for the device have been started, and not before `ready`. */
  private inTurn(unit: Unit, work: () => Promise<Result>, ready?: Promise<unknown>): Promise<Result> {
    const earlier = this.waiting.get(unit);
    if (!earlier && !ready) return work();
    const started = Promise.all([earlier, ready]).then(() => {
      if (this.waiting.get(unit) === started) this.waiting.delete(unit);
      return { result: work() };
    });
    this.waiting.set(unit, started);
    return started.then(({ result }) => result);
  }
}

/** With a serial: the unit known to have it, or else those that have yet to say theirs. */
function choose(units: readonly Unit[], serial: string | undefined): Unit[] {
  const known = units.filter(({ device }) => serial === undefined || device.serial === serial);
  return known.length > 0 ? known : units.filter(({ device }) => device.serial === null);
}
