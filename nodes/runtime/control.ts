import type { NodeAPI } from 'node-red';
import { type Action, invalid, isBlank, parseAction, quote, toWire, type Value } from '../../src';
import { flag } from './fields';
import { registerNode, targeted } from './node';
import type { Venues } from './venues';

/** For a switch on a dashboard: what to do while its payload is on, and while it is off. */
const SWITCHES = new Map<unknown, [on: Action, off: Action]>([
  ['mute-while-on', ['mute', 'unmute']],
  ['unmute-while-on', ['unmute', 'mute']],
]);

function asSwitch(payload: unknown): boolean | undefined {
  try {
    return toWire((payload ?? '') as Value, { type: 'boolean' }, 0) as boolean;
  } catch {
    return undefined;
  }
}

function actionOfPayload(payload: unknown): Action {
  if (asSwitch(payload) === undefined) {
    return parseAction(payload);
  }
  throw invalid(
    `${quote(payload)} is not an action, since it could mean either.`,
    'In the node, choose "mute while the payload is on" or "unmute while it is on".',
  );
}

function actionOfSwitch([on, off]: [Action, Action], payload: unknown): Action {
  const position = asSwitch(payload);
  if (position === undefined) {
    throw invalid(`${quote(payload)} is neither on nor off.`, 'Send true, on or 1, or else false, off or 0.');
  }
  return position ? on : off;
}

function actionSource(field: unknown): (payload: unknown) => Action {
  const pair = SWITCHES.get(field);
  if (pair) {
    return (payload) => actionOfSwitch(pair, payload);
  }
  if (isBlank(field)) {
    return actionOfPayload;
  }
  const own = parseAction(field);
  return () => own;
}

export function registerControl(RED: NodeAPI, venues: Venues): void {
  registerNode(RED, venues, 'ssc-control', (self) => {
    const actionOf = actionSource(self.fields.action);
    const allowDisruptive = flag(self.fields, 'allowDisruptive');
    const source = self.source();

    return async (message) => {
      const action = actionOf(Buffer.isBuffer(message.payload) ? message.payload.toString() : message.payload);
      const { states, errors } = await source.venue.control(action, targeted(source, message), { allowDisruptive });
      message.failed = errors.map(({ device, serial, room, code, message: text }) => ({
        device,
        serial,
        room,
        code,
        message: text,
      }));
      self.status.value(() => action);
      self.reportAll(errors, message, states.length > 0);
      return Object.assign(message, { payload: states });
    };
  });
}
