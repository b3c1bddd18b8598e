// Node-RED fills in `${NAME}` before a node sees its fields. A variable that is empty then looks like a field left blank.
import { isBlank, isTree } from '../../src';
import type { Fields } from './fields';

/** Blank means all, or whatever the message says, in these. In the others it is a harmless default. */
const MUST_NOT_COME_OUT_BLANK = [
  'room',
  'channel',
  'channels',
  'except',
  'scopeFrom',
  'action',
  'address',
  'value',
  'host',
  'devices',
  'inventory',
  'scan',
  'exclude',
  'statusTopic',
];
const VARIABLE = /^\$[{(](\S+)[})]$/;

type Written = Record<string, Record<string, unknown> | undefined>;

/** What Node-RED hands to a node beside its fields. It is not documented, so all of it may be missing. */
interface WithFlow {
  _flow?: { flow?: { nodes?: Written; configs?: Written } };
}

/** Gives the fields with `${NAME}` back where it has come out blank, so that it is refused like one that is not set. */
export function withEmptyVariables(fields: Fields): Fields {
  const flow = (fields as WithFlow)._flow?.flow;
  const written = flow?.nodes?.[fields.id] ?? flow?.configs?.[fields.id];
  return restore(fields, written) as Fields;
}

function restore(value: unknown, written: unknown): unknown {
  const name = typeof written === 'string' ? VARIABLE.exec(written)?.[1] : undefined;
  if (name !== undefined) {
    const isEmpty = [value].flat().every(isBlank) || value === written;
    return isEmpty ? `\${${name}}` : value;
  }
  if (Array.isArray(value) && Array.isArray(written)) {
    return value.map((item, i) => restore(item, written[i]));
  }
  if (isTree(value) && isTree(written)) {
    const keys = MUST_NOT_COME_OUT_BLANK.filter((key) => key in value);
    return { ...value, ...Object.fromEntries(keys.map((key) => [key, restore(value[key], written[key])])) };
  }
  return value;
}
