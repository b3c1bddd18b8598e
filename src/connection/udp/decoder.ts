// A site hears the same few datagrams from all its devices, but for the xid and the serial. Those are not parsed again.
import { SERIAL } from '../../catalog/common';
import { decodeReply, type Reply, textOfDatagram } from '../../protocol/reply';

const FAMILIAR = { count: 2048, length: 300 };

/** What varies, as it stands in the text. */
const XID = { key: '"xid":', value: /[1-9]\d{0,9}(?=[,}])/y };
const SERIAL_NUMBER = { key: '"serial":"', value: /\w+(?=")/y };

/** It stands for what varies, and no JSON has it. */
const GAP = '\0';

/** By text, with a gap for the xid and the serial. */
const familiar = new Map<string, Readonly<Reply>>();

/** Never throws, whatever the bytes. Parts of the result are shared, so it must not be changed. */
export function decode(datagram: Buffer): Readonly<Reply> {
  const text = textOfDatagram(datagram);
  if (text.length > FAMILIAR.length || text.includes(GAP)) {
    return decodeReply(datagram);
  }
  const withoutXid = cut(text, XID);
  const withoutSerial = cut(withoutXid.rest, SERIAL_NUMBER);
  const xid = withoutXid.value === undefined ? null : Number(withoutXid.value);
  const serial = withoutSerial.value;
  const known = familiar.get(withoutSerial.rest);
  if (known) {
    return withOwnParts(known, text, xid, serial);
  }

  const reply = decodeReply(datagram);
  const isUnderstood = !reply.broken && reply.xid === xid && reply.values.get(SERIAL) === serial;
  if (isUnderstood && !standsTwice(text, '"xid"') && !standsTwice(text, '"serial"')) {
    if (familiar.size >= FAMILIAR.count) {
      familiar.clear();
    }
    familiar.set(withoutSerial.rest, reply);
  }
  return reply;
}

function cut(text: string, { key, value: pattern }: typeof XID): { rest: string; value: string | undefined } {
  const keyAt = text.indexOf(key);
  const valueAt = keyAt + key.length;
  pattern.lastIndex = valueAt;
  if (keyAt === -1 || !pattern.test(text)) {
    return { rest: text, value: undefined };
  }
  const end = pattern.lastIndex;
  return { rest: text.slice(0, valueAt) + GAP + text.slice(end), value: text.slice(valueAt, end) };
}

function standsTwice(text: string, key: string): boolean {
  return text.indexOf(key) !== text.lastIndexOf(key);
}

function withOwnParts(known: Readonly<Reply>, text: string, xid: number | null, serial: string | undefined): Reply {
  if (xid === null && serial === undefined) {
    return known;
  }
  const { broken, plain, faults, ended, ack, closed } = known;
  let { values } = known;
  if (serial !== undefined) {
    values = new Map();
    for (const [address, value] of known.values) {
      values.set(address, address === SERIAL ? serial : value);
    }
  }
  return { text, broken, plain, xid, values, faults, ended, ack, closed };
}
