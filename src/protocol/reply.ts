import { CLOSE, SUBSCRIBE, toLeaves } from './address';
import { SUBSCRIPTION_ENDED } from './codes';
import { parseJson } from './json';
import { asNumber, isTree, type Value } from './value';

export interface Fault {
  /** The address or branch that the device blames; `''` for the whole message. */
  address: string;
  code: number;
  desc?: string;
}

/** Everything that one datagram from a device says. */
export interface Reply {
  text: string;
  broken: boolean;
  /** It is well-formed and has values only. */
  plain: boolean;
  xid: number | null;
  values: Map<string, Value>;
  faults: Fault[];
  /** Addresses or branches whose subscription has ended; `''` for all. */
  ended: string[];
  /** The acknowledgement of a subscribe request. Some devices put current values in it. */
  ack: { addresses: Map<string, Value>; lifetime: number | null; cancel: boolean } | null;
  /** The device has dropped this client. */
  closed: boolean;
}

/** Without the terminator, which differs by firmware. */
export function textOfDatagram(datagram: Buffer): string {
  let end = datagram.length;
  while (end > 0 && (datagram[end - 1] ?? 0) <= 0x20) {
    end--;
  }
  return datagram.toString('utf8', 0, end);
}

/** Never throws, whatever the bytes. */
export function decodeReply(datagram: Buffer): Reply {
  const text = textOfDatagram(datagram);
  const { tree, broken } = parseJson(text);
  const values = toLeaves(tree);
  const plain = !broken && tree.osc === undefined;
  const reply: Reply = { text, broken, plain, xid: null, values, faults: [], ended: [], ack: null, closed: false };
  const osc = tree.osc;
  if (isTree(osc)) {
    reply.xid = asNumber(take(values, '/osc/xid'));
    reply.closed = values.get(CLOSE) === true;
    readAck(reply, take(values, SUBSCRIBE));
    take(values, '/osc/error');
    if (osc.error !== undefined) {
      readFaults(reply, osc.error, '');
    }
  }
  if (broken && reply.faults.length === 0 && reply.ended.length === 0) {
    const code = /error[^]{0,400}?\[\s*([345]\d\d)\b/.exec(text)?.[1];
    if (code) {
      addFault(reply, '', Number(code));
    }
  }
  return reply;
}

function take(values: Map<string, Value>, address: string): Value | undefined {
  const value = values.get(address);
  values.delete(address);
  return value;
}

function readAck(reply: Reply, argument: Value | undefined): void {
  if (!Array.isArray(argument)) {
    return;
  }
  const ack: Reply['ack'] = { addresses: new Map(), lifetime: null, cancel: false };
  for (const tree of argument.filter(isTree)) {
    for (const [address, value] of toLeaves(tree)) {
      if (address.endsWith('/#/lifetime')) {
        ack.lifetime = asNumber(value);
      } else if (address.endsWith('/#/cancel')) {
        ack.cancel = value === true;
      } else if (!address.includes('#')) {
        ack.addresses.set(address, value);
      }
    }
  }
  reply.ack = ack;
}

/** Finds every code below `node`, bare or in an array, however the device has nested it. */
function readFaults(reply: Reply, node: Value, address: string): void {
  if (isTree(node)) {
    for (const [leaf, value] of toLeaves(node, address)) {
      readFaults(reply, value, leaf);
    }
    return;
  }
  const items = Array.isArray(node) ? node : [node];
  for (const [i, item] of items.entries()) {
    const code = asNumber(item);
    const next = items[i + 1];
    if (code !== null) {
      const details = isTree(next) && isDetails(next) ? next : {};
      addFault(
        reply,
        address,
        code,
        [details.desc, details.reason].filter((part) => typeof part === 'string').join(': '),
      );
    } else if (isTree(item) && asNumber(items[i - 1]) !== null && isDetails(item)) {
      if (item.failed_addresses) {
        readFaults(reply, item.failed_addresses, '');
      }
    } else if (typeof item === 'object' && item !== null) {
      readFaults(reply, item, address);
    }
  }
}

/** Tells the `{desc}` behind a code from the next address tree in a list that was joined. */
function isDetails(tree: { [key: string]: Value }): boolean {
  return (
    'desc' in tree || 'failed_addresses' in tree || Object.values(tree).every((value) => typeof value !== 'object')
  );
}

function addFault(reply: Reply, address: string, code: number, desc?: string): void {
  if (code === SUBSCRIPTION_ENDED) {
    reply.ended.push(address === SUBSCRIBE ? '' : address);
  }
  // Codes below 300 report progress or success.
  else if (code >= 300 && code < 1000) {
    reply.faults.push(desc ? { address, code, desc } : { address, code });
  }
}
