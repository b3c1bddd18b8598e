import type { NodeMessage } from 'node-red';
import { invalid, isTree, ParsedScope, quote } from '../../src';
import type { NodeDevices } from './venues';

export type Message = NodeMessage & Record<string, unknown>;

/** The node's own scope, narrowed by `msg.target`. */
export function scopeFor({ scope }: NodeDevices, { target, _linkSource }: Message): ParsedScope {
  // A dynamic Link Call takes the name of the node that it calls from there.
  const isLinkTarget = typeof target === 'string' && _linkSource !== undefined;
  if (target === undefined || target === null || isLinkTarget) {
    return scope;
  }
  if (!isTree(target)) {
    throw invalid(
      `${quote(target)} is not a target.`,
      'Give an object such as { "room": "Hall A" }, or a state from a trigger.',
    );
  }
  return scope.and(ParsedScope.of(target));
}

/** MQTT and TCP nodes may hand text over as a Buffer. */
export function bufferAsText(payload: unknown): unknown {
  return Buffer.isBuffer(payload) ? payload.toString() : payload;
}
