import type { NodeAPI } from 'node-red';
import { type Action, invalid, isBlank, parseAction, quote, type SscError, toWire, type Value } from '../../src';
import { flag, resolved } from './fields';
import { bufferAsText } from './message';
import { registerNode } from './node';
import { parseScopeSource, scopeFrom } from './scope-from';
import type { Venues } from './venues';

/** What to do while the payload of a dashboard's switch is on, and while it is off. */
interface SwitchActions {
  on: Action;
  off: Action;
}

const SWITCHES = new Map<unknown, SwitchActions>([
  ['mute-while-on', { on: 'mute', off: 'unmute' }],
  ['unmute-while-on', { on: 'unmute', off: 'mute' }],
]);

export function registerControl(RED: NodeAPI, venues: Venues): void {
  registerNode(RED, venues, 'ssc-control', (self) => {
    const actionField = resolved(self.fields.action);
    const actionOf = actionReader(actionField);
    const source = parseScopeSource(resolved(self.fields.scopeFrom));
    if (source === 'payload' && (isBlank(actionField) || SWITCHES.has(actionField))) {
      throw invalid('msg.payload cannot be both the scope and the action.', 'Open the node and choose an action.');
    }
    const allowDisruptive = flag(self.fields, 'allowDisruptive');
    const devices = self.useDevices();

    return async (message) => {
      const action = actionOf(bufferAsText(message.payload));
      const scope = scopeFrom(source, devices, message);
      const { states, errors } = await devices.venue.control(action, scope, { allowDisruptive });
      message.failed = errors.map(toFailure);
      self.status.value(() => action);
      self.reportAll(errors, message, states);
      return Object.assign(message, { payload: states });
    };
  });
}

/** An item of `msg.failed`. */
function toFailure({ device, serial, room, code, message }: SscError): object {
  return { device, serial, room, code, message };
}

/** Gives a function that finds the action for a payload. */
function actionReader(field: unknown): (payload: unknown) => Action {
  const switchActions = SWITCHES.get(field);
  if (switchActions) {
    return (payload) => actionOfSwitch(switchActions, payload);
  }
  if (isBlank(field)) {
    return actionOfPayload;
  }
  const own = parseAction(field);
  return () => own;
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

function actionOfSwitch({ on, off }: SwitchActions, payload: unknown): Action {
  const isOn = asSwitch(payload);
  if (isOn === undefined) {
    throw invalid(`${quote(payload)} is neither on nor off.`, 'Send true, on or 1, or else false, off or 0.');
  }
  return isOn ? on : off;
}

function asSwitch(payload: unknown): boolean | undefined {
  try {
    return toWire((payload ?? '') as Value, { type: 'boolean' }, 0) as boolean;
  } catch {
    return undefined;
  }
}
