import { SERIAL } from '../../catalog/common';
import { decodeReply, type Reply, textOfDatagram } from '../../protocol/reply';

const XID = /(?<="xid":)[1-9]\d{0,9}(?=[,}])/;
const FAMILIAR = { count: 1024, length: 300 };

/** By text, with 0 for the xid. A site hears the same few notifications and acknowledgements from all its devices. */
const familiar = new Map<string, Readonly<Reply>>();

/** Reads the datagrams of one device. Most of them have come before with another xid, and are not parsed again. */
export class Decoder {
  /** One with the serial in it comes from this device alone, with each heartbeat. */
  private lastWithSerial: { key: string; reply: Readonly<Reply> } | undefined;

  /** Never throws, whatever the bytes. Parts of the result are shared, so it must not be changed. */
  decode(datagram: Buffer): Readonly<Reply> {
    const text = textOfDatagram(datagram);
    if (text.length > FAMILIAR.length) {
      return decodeReply(datagram);
    }
    const found = XID.exec(text);
    const xid = found && Number(found[0]);
    const key = found ? `${text.slice(0, found.index)}0${text.slice(found.index + found[0].length)}` : text;
    const known = key === this.lastWithSerial?.key ? this.lastWithSerial.reply : familiar.get(key);
    if (known && (known.xid === null) === (xid === null)) {
      return xid === null ? known : { ...known, text, xid };
    }

    const reply = decodeReply(datagram);
    const hasOneXidAtMost = text.indexOf('"xid"') === text.lastIndexOf('"xid"');
    if (reply.xid === xid && hasOneXidAtMost) {
      this.remember(key, reply);
    }
    return reply;
  }

  private remember(key: string, reply: Readonly<Reply>): void {
    if (reply.values.has(SERIAL)) {
      this.lastWithSerial = { key, reply };
      return;
    }
    if (familiar.size >= FAMILIAR.count) {
      familiar.clear();
    }
    familiar.set(key, reply);
  }
}
