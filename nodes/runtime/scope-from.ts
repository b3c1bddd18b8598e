// Where a control node takes its scope from.
import { invalid, isBlank, ParsedScope, quote } from '../../src';
import { type Message, scopeFor, targetOf } from './message';
import type { NodeDevices } from './venues';

const SOURCES = ['node', 'target', 'payload'] as const;
/** What the editor gives a new node, until its dialog has been answered. */
const NOT_CHOSEN = 'ask';

type ScopeSource = (typeof SOURCES)[number];

export function parseScopeSource(field: unknown): ScopeSource {
  if (isBlank(field)) {
    return 'node';
  }
  if (field === NOT_CHOSEN) {
    throw invalid('It has not been told where to act.', 'Open the node and choose a room, all rooms, or the message.');
  }
  const source = SOURCES.find((each) => each === field);
  if (!source) {
    throw invalid(`The field scopeFrom is ${quote(field)}.`, `Choose from ${SOURCES.join(', ')}.`);
  }
  return source;
}

/** A message only ever narrows the node's own scope. */
export function scopeFrom(source: ScopeSource, devices: NodeDevices, message: Message): ParsedScope {
  if (source === 'target' && (targetOf(message)?.namesNothing ?? true)) {
    throw invalid(
      'msg.target names nothing, so nothing was done.',
      'Set it to a scope such as { "room": "Hall A" }. A Change node leaves it empty when its value is missing.',
    );
  }
  const scope = scopeFor(devices, message);
  return source === 'payload' ? scope.and(ParsedScope.ofStates(message.payload)) : scope;
}
