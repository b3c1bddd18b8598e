import type { NodeAPI } from 'node-red';
import {
  type Action,
  type ControlResult,
  invalid,
  isBlank,
  parseAction,
  quote,
  type SscError,
  toSscError,
  toWire,
  type Value,
} from '../../src';
import { flag, resolved } from './fields';
import { bufferAsText, type Message } from './message';
import { type InputHandler, registerNode, type SscNode } from './node';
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

/** Does what a message asks for. Rejects only if the command is wrong as a whole. */
type Command = (message: Message) => Promise<ControlResult>;

export function registerControl(RED: NodeAPI, venues: Venues): void {
  registerNode(RED, venues, 'ssc-control', (self) => {
    const onFailure = parseOnFailure(resolved(self.fields.onFailure));
    return onFailure === 'catch' ? withFailuresForCatch(self) : withFailuresOnOutput(self);
  });
}

function parseOnFailure(field: unknown): 'catch' | 'output' {
  if (isBlank(field) || field === 'catch') {
    return 'catch';
  }
  if (field === 'output') {
    return field;
  }
  throw invalid(`The field onFailure is ${quote(field)}.`, 'Choose catch or output.');
}

function withFailuresForCatch(self: SscNode): InputHandler {
  const command = commandOf(self);
  return async (message) => {
    const { states, errors } = await command(message);
    message.failed = errors.map(toFailure);
    self.reportAll(errors, message, states);
    return Object.assign(message, { payload: states });
  };
}

/** Whoever waits for an answer, as an HTTP request does, gets exactly one, whatever goes wrong. */
function withFailuresOnOutput(self: SscNode): InputHandler {
  const command = commandOrRefusal(self);
  return async (message) => {
    const { states, errors } = await command(message).catch((error: unknown) => ({
      states: [],
      errors: [toSscError(error)],
    }));
    if (errors[0]) {
      self.status.failure(errors[0]);
    }
    return Object.assign(message, { payload: states, failed: errors.map(toFailure) });
  };
}

/** A node whose fields cannot be read says so in the log, and refuses each message. */
function commandOrRefusal(self: SscNode): Command {
  try {
    return commandOf(self);
  } catch (cause) {
    const error = toSscError(cause);
    self.status.failure(error);
    // Without a message, it does not go to Catch nodes.
    self.node.error(error.message);
    return () => Promise.reject(error);
  }
}

/** Throws if the node's fields cannot be read. */
function commandOf(self: SscNode): Command {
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
    const result = await devices.venue.control(action, scope, { allowDisruptive });
    self.status.value(() => action);
    return result;
  };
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
