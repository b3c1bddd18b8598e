import { type Answer, decode, type SrvAnswer, type StringAnswer } from 'dns-packet';

export const SERVICE = '_ssc._udp.local';
export const SECURE_SERVICE = '_ssc-https._tcp.local';
export const SERVICES = [SERVICE, SECURE_SERVICE];

/** The bits of a header's flags that hold the opcode and the response code. */
const OPCODE_BITS = 0x7800;
const RCODE_BITS = 0x000f;

export type DnsRecord = SrvAnswer | StringAnswer;

/** `A` stands for both kinds of address. */
export interface Question {
  name: string;
  type: 'PTR' | 'SRV' | 'A';
}

/** A question and the records that answer it have the same key. */
export function keyOf({ name, type }: Pick<DnsRecord, 'name' | 'type'>): string {
  return `${type === 'AAAA' ? 'A' : type} ${name.toLowerCase()}`;
}

/** The service of a name such as `Hall._ssc._udp.local`; nothing if it is no instance of ours. */
export function serviceOf(name: string): string | undefined {
  return SERVICES.find((service) => name.toLowerCase().endsWith(`.${service}`));
}

export function isInstanceName(name: string): boolean {
  return serviceOf(name) !== undefined;
}

/** `Hall`, of `Hall._ssc._udp.local`. */
export function instanceOf(name: string): string {
  return name.slice(0, -`.${serviceOf(name)}`.length);
}

/** The records of a response that count (RFC 6762, 18): nothing of a query, of another opcode or of an error. */
export function readResponse(packet: Buffer): DnsRecord[] {
  try {
    const { type, flags = 0, answers = [], additionals = [] } = decode(packet);
    const isPlainResponse = type === 'response' && (flags & (OPCODE_BITS | RCODE_BITS)) === 0;
    return isPlainResponse ? [...answers, ...additionals].filter(isOfUse) : [];
  } catch {
    return [];
  }
}

function isOfUse(record: Answer): record is DnsRecord {
  if (!('class' in record) || record.class !== 'IN') {
    return false;
  }
  if (record.type === 'PTR') {
    return record.name.toLowerCase() === serviceOf(record.data);
  }
  if (record.type === 'SRV') {
    return isInstanceName(record.name) && record.data.port > 0;
  }
  return record.type === 'A' || record.type === 'AAAA';
}
