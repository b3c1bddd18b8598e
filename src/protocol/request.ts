import { MAX_REQUEST_BYTES, namesOf, toTree } from './address';
import { invalid } from './error';
import { quote } from './text';
import { isTree, MAX_DEPTH, type Value } from './value';

export type Leaf = readonly [address: string, value: Value];

/** The smallest limit seen on hardware. Each object, array, key and scalar is one token. */
const MAX_TOKENS = 29;

/** The members of a request, without its xid. It is the same for every attempt and every device. */
export interface Body {
  /** JSON up to the place where the xid goes. */
  head: string;
  tail: string;
  /** Whether the request is small enough for any device. */
  fits: boolean;
}

const XID_MARK = 9_999_999_999;

/** Reads (`null`) and writes; or, with `options`, a subscribe request for the leaves. */
export function encodeBody(leaves: readonly Leaf[], options?: { lifetime: number } | { cancel: true }): Body {
  let text: string;
  if (options) {
    // By hand, because "#" works only as the first key, and an object would put integer-like keys before it.
    const tree = JSON.stringify(toTree(leaves)).slice(1);
    text = `{"osc":{"xid":${XID_MARK},"state":{"subscribe":[{"#":${JSON.stringify(options)},${tree}]}}}`;
  } else {
    text = JSON.stringify(toTree([['/osc/xid', XID_MARK], ...leaves]));
  }
  const mark = `"xid":${XID_MARK}`;
  const at = text.indexOf(mark);
  return {
    head: `${text.slice(0, at)}"xid":`,
    tail: text.slice(at + mark.length),
    fits: countTokens(text) <= MAX_TOKENS && Buffer.byteLength(text) <= MAX_REQUEST_BYTES,
  };
}

export function countTokens(json: string): number {
  return json.match(/"(?:[^"\\]|\\.)*"|[[{]|[^\s"[\]{},:]+/g)?.length ?? 0;
}

/** Throws unless `value` is plain JSON that keeps a request to `address` within the limits. */
export function assertSendable(address: string, value: unknown): asserts value is Value {
  if (typeof value === 'boolean' && address.length < 64) {
    return;
  }
  const tooLarge = (): Error => invalid(`The request would be larger than ${MAX_REQUEST_BYTES} bytes.`, 'Send less.');
  let budget = MAX_REQUEST_BYTES;
  const check = (item: unknown, depth: number): void => {
    budget -= typeof item === 'string' ? item.length + 1 : 1;
    if (budget < 0) {
      throw tooLarge();
    }
    if (depth > MAX_DEPTH) {
      throw invalid(`The request would be nested deeper than ${MAX_DEPTH} levels.`, 'Send less.');
    }
    if (Array.isArray(item)) {
      for (const element of item) {
        check(element ?? null, depth + 1);
      }
    } else if (isTree(item) && !ArrayBuffer.isView(item)) {
      for (const member of Object.values(item)) {
        check(member, depth + 1);
      }
    } else if (item !== null && typeof item !== 'string' && typeof item !== 'boolean' && !Number.isFinite(item)) {
      throw invalid(`${quote(item)} cannot be sent.`, 'Give text, a number, true, false or a list.');
    }
  };
  check(value, namesOf(address).length);
  const { head, tail } = encodeBody([[address, value as Value]]);
  if (Buffer.byteLength(`${head}${XID_MARK}${tail}`) > MAX_REQUEST_BYTES) {
    throw tooLarge();
  }
}
