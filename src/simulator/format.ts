import { toTree } from '../protocol/address';
import type { Leaf } from '../protocol/request';
import type { Value } from '../protocol/value';
import type { Quirks } from './options';

/** What the device has to say in one go. */
export interface Message {
  xid?: Value;
  values?: Leaf[];
  /** An address of `''` blames the whole request. */
  errors?: [address: string, code: number, details?: Value][];
}

const DESCRIPTIONS: Record<number, string> = { 310: 'Subscription terminates', 404: 'Not found', 406: 'Not accepted' };

/** Writes a message as the datagrams that firmware with these quirks would send. */
export function format({ xid, values = [], errors = [] }: Message, quirks: Quirks): string[] {
  const datagram = (leaves: Leaf[], faults: typeof errors): string => {
    const tagged =
      xid !== undefined && (quirks.xid === 'always' || (quirks.xid === 'not-with-errors' && faults.length === 0));
    const all: Leaf[] = tagged ? [['/osc/xid', xid], ...leaves] : leaves;
    const groups = quirks.repeatKeys ? all.map((leaf) => [leaf]) : [all];
    const members = groups
      .filter((group) => group.length > 0)
      .map((group) => JSON.stringify(toTree(group)).slice(1, -1));
    if (faults.length > 0) {
      members.push(`"osc":{"error":${formatErrors(faults, quirks.errors)}}`);
    }
    return `{${members.join(',')}}${quirks.terminator}`;
  };
  if (quirks.splitReplies && values.length > 0 && errors.length > 0) {
    return [datagram([], errors), datagram(values, [])];
  }
  return [datagram(values, errors)];
}

function formatErrors(errors: NonNullable<Message['errors']>, style: Quirks['errors']): string {
  const [address = '', code = 500] = errors[0] ?? [];
  const failure = code >= 400;
  if (failure && style === 'flat') {
    return JSON.stringify([code, { desc: 'Request failed' }]);
  }
  if (address === '' || (failure && style === 'nested')) {
    return JSON.stringify([[code, { desc: 'Request failed' }]]);
  }
  const trees = errors.map(([at, number, details]) => {
    const blamed = style === 'parent' && number >= 400 ? at.replace(/(?<=.)\/[^/]+$/, '') : at;
    const extra = details ?? (style === 'text' ? { desc: DESCRIPTIONS[number] ?? 'Failed' } : undefined);
    return JSON.stringify(toTree([[blamed, extra === undefined ? [number] : [number, extra]]]));
  });
  return `[${trees.map((tree) => (style === 'broken' ? `{${tree}}` : tree)).join(',')}]`;
}
