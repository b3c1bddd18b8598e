import { isLinked } from '../catalog/models';
import type { Call } from '../client/call';
import { invalid, SscError } from '../protocol/error';
import { asBoolean, type Value } from '../protocol/value';
import { writeMute } from './mute';
import { addressesFor, positionsOf, type Values } from './readings';
import { obstacle, type Scope } from './scope';
import type { Action } from './state';
import type { Unit } from './unit';

/** One action on one device. */
export interface Task {
  unit: Unit;
  action: Action;
  scope: Scope;
  deadline: number;
}

export interface Result {
  unit: Unit;
  /** The channels or bays for which the action was done; 0 is the device itself. */
  done: number[];
  values?: Values;
  error?: SscError;
  /** The model is of the wrong kind, which in a group is no failure. */
  unfit?: boolean;
}

/** Runs `work` on a device that answers and is fit for the action. Never rejects. */
function onUnit(
  { unit, action, scope, deadline }: Task,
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
      await device.call(
        undefined,
        (call) => {
          check();
          return work(call, result);
        },
        deadline,
      );
    }
  };
  return attempt().then(
    () => result,
    (error: unknown) => ({ ...result, error: device.explain(error) }),
  );
}

export function perform(task: Task): Promise<Result> {
  const { unit, action, scope } = task;
  return onUnit(task, async (call, result) => {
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

/** Reads the mute of each channel, and tells `heard` of each as it comes. */
export function readMutes(task: Task, heard: (muted: boolean) => void): Promise<Result> {
  return onUnit(task, async (call) => {
    const read = async (channel: number): Promise<void> =>
      heard(asBoolean(await call.read(call.catalog.role('mute', channel) ?? '')) === true);
    await Promise.all(positionsOf(call.catalog, task.scope.position).map(read));
  });
}
