import type { NodeMessage } from 'node-red';
import { invalid, isTree, ParsedScope, quote } from '../../src';
import type { NodeDevices } from './venues';

export type Message = NodeMessage & Record<string, unknown>;

/** What `msg.target` names. Gives nothing if the message has none. */
export function targetOf({ target, _linkSource }: Message): ParsedScope | undefined {
  // A dynamic Link Call takes the name of the node that it calls from there.
  const isLinkTarget = typeof target === 'string' && _linkSource !== undefined;
  if (target === undefined || target === null || isLinkTarget) {
    return undefined;
  }
  if (!isTree(target) && !Array.isArray(target)) {
    throw invalid(
      `${quote(target)} is not a target.`,
      'Give an object such as { "room": "Hall A" }, or a state from a trigger.',
    );
  }
  return ParsedScope.of(target);
}

/** The node's own scope, narrowed by `msg.target`. */
export function scopeFor({ scope }: NodeDevices, message: Message): ParsedScope {
  const target = targetOf(message);
  return target ? scope.and(target) : scope;
}

/** MQTT and TCP nodes may hand text over as a Buffer. */
export function bufferAsText(payload: unknown): unknown {
  return Buffer.isBuffer(payload) ? payload.toString() : payload;
}
