import { isLinked } from '../catalog/models';
import type { Call } from '../client/call';
import { invalid, SscError } from '../protocol/error';
import { quote } from '../protocol/text';
import { asBoolean, type Value } from '../protocol/value';
import { writeMute } from './mute';
import { addressesFor, positionsOf, Readings, type Values } from './readings';
import { obstacle, type Scope } from './scope';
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

export interface Report {
  states: State[];
  /** One for each device that failed. */
  errors: SscError[];
}

interface Result {
  unit: Unit;
  /** The channels or bays for which the action was done; 0 is the device itself. */
  done: number[];
  values?: Values;
  error?: SscError;
  /** The model is of the wrong kind, which in a group is no failure. */
  unfit?: boolean;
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
  private deciding: Promise<unknown> | undefined;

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
    const units = choose(command.units, scope.serial);
    const results = await Promise.all(await this.inTurn(action, units, scope));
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

  /** A toggle has to look before it writes, and what comes after it must not overtake it. */
  private inTurn(action: Action, units: Unit[], scope: Scope): Promise<Promise<Result>[]> | Promise<Result>[] {
    const start = (what: Action): Promise<Result>[] => units.map((unit) => perform(unit, what, scope));
    if (action !== 'toggle' && !this.deciding) return start(action);
    const started = Promise.resolve(this.deciding).then(async () => {
      if (action !== 'toggle') return start(action);
      const decision = await decide(units, scope);
      return Array.isArray(decision) ? decision.map((result) => Promise.resolve(result)) : start(decision);
    });
    this.deciding = started;
    void started.then(() => this.deciding === started && (this.deciding = undefined));
    return started;
  }
}

/** With a serial: the unit known to have it, or else those that have yet to say theirs. */
function choose(units: readonly Unit[], serial: string | undefined): Unit[] {
  const known = units.filter(({ device }) => serial === undefined || device.serial === serial);
  return known.length > 0 ? known : units.filter(({ device }) => device.serial === null);
}

/** Runs `work` on a device that answers and is fit for the action. Never rejects. */
function onUnit(
  unit: Unit,
  action: Action,
  scope: Scope,
  work: (call: Call, result: Result) => Promise<void>,
): Promise<Result> {
  const { device } = unit;
  const result: Result = { unit, done: [] };
  const check = (): void => {
    const wrongUnit =
      scope.serial !== undefined && device.serial !== scope.serial
        ? `Its serial is not ${scope.serial}. Check the target.`
        : undefined;
    const reason = device.identity && (wrongUnit ?? obstacle(device.identity.catalog, action, scope));
    result.unfit = reason !== undefined;
    if (reason) throw invalid(reason);
  };
  const attempt = async (): Promise<void> => {
    check();
    if (action === 'wake') {
      await device.wake();
      check();
      result.done = [0];
      result.values = device.status === 'online' ? new Map() : undefined;
    } else if (action === 'standby' && device.status === 'standby') result.done = [0];
    else {
      await device.call(undefined, (call) => {
        check();
        return work(call, result);
      });
    }
  };
  return attempt().then(
    () => result,
    (error: unknown) => ({ ...result, error: device.explain(error) }),
  );
}

function perform(unit: Unit, action: Action, scope: Scope): Promise<Result> {
  return onUnit(unit, action, scope, async (call, result) => {
    const { catalog } = call;
    const positions = positionsOf(catalog, scope.position);
    if (action === 'standby') {
      if ((await call.write(catalog.role('standby') ?? '', true)).adapted)
        throw new SscError(406, 'The device stayed on. Try again when it is idle.');
      result.done = [0];
      return;
    }
    const blinking = action === 'identify' ? unit.blinker.start(call, scope.position) : undefined;
    const act = async (position: number): Promise<void> => {
      if (action === 'mute' || action === 'unmute') await writeMute(call, position, action === 'mute');
      else if (action === 'power-off') await powerOff(call, position);
      else await blinking;
    };
    const outcomes = await Promise.allSettled(positions.map(act));
    const done = positions.filter((_, i) => outcomes[i]?.status === 'fulfilled');
    if (done.length > 0) {
      const addresses = addressesFor(catalog, { position: scope.position, rf: action === 'read' });
      const remembered = action === 'read' || action === 'power-off' ? undefined : unit.remembered(addresses);
      const values = new Map(
        remembered ?? (await readAll(action === 'read' ? call : call.lookup(), addresses, action === 'read')),
      );
      if (action === 'mute' || action === 'unmute')
        for (const n of done) values.set(catalog.role('mute', n) ?? '', action === 'mute');
      Object.assign(result, { done, values });
    }
    const failure = outcomes.find((outcome) => outcome.status === 'rejected');
    if (failure) throw failure.reason;
  });
}

/** A transmitter that is off already refuses, and is as it should be. */
async function powerOff(call: Call, channel: number): Promise<void> {
  try {
    await call.write(call.catalog.role('powerOff', channel) ?? '', true);
  } catch (error) {
    if (
      typeof (error as SscError).code !== 'number' ||
      isLinked(await call.read(call.catalog.role('link', channel) ?? '')) !== false
    )
      throw error;
  }
}

/** What cannot be read stays unknown. If `needed`, a device that gives nothing at all has failed. */
async function readAll(call: Call, addresses: string[], needed: boolean): Promise<Map<string, Value>> {
  const values = new Map<string, Value>();
  const reads = await Promise.allSettled(
    addresses.map(async (address) => values.set(address, await call.read(address))),
  );
  if (needed && values.size === 0 && reads[0]?.status === 'rejected') throw reads[0].reason;
  return values;
}

/** Mutes a group if any of it is unmuted. If no device says, there is nothing to decide on, and the failures are the result. */
function decide(units: Unit[], scope: Scope): Promise<Action | Result[]> {
  return new Promise((resolve) => {
    let timer: NodeJS.Timeout | undefined;
    const looks = units.map((unit) =>
      onUnit(unit, 'toggle', scope, async (call) => {
        const reads = positionsOf(call.catalog, scope.position).map(async (channel) => {
          if (asBoolean(await call.read(call.catalog.role('mute', channel) ?? '')) !== true) resolve('mute');
          else timer ??= setTimeout(resolve, TOGGLE_MS, 'unmute');
        });
        await Promise.all(reads);
      }),
    );
    void Promise.all(looks).then((results) => {
      clearTimeout(timer);
      resolve(timer ? 'unmute' : results);
    });
  });
}
