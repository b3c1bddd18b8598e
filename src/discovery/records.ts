import { isIPv4 } from 'node:net';
import { type Answer, decode, encode, type SrvAnswer, type StringAnswer, TRUNCATED_RESPONSE } from 'dns-packet';
import { isLinkLocal } from '../protocol/endpoint';

export const SERVICE = '_ssc._udp.local';
const MAX_RECORDS = 20_000;
const MAX_PACKET_BYTES = 1400;
/** How long a record lingers after its goodbye, or after a newer one has flushed it. */
const LINGER_MS = 1000;

type DnsRecord = SrvAnswer | StringAnswer;

/** `A` stands for both kinds of address. */
export interface Question {
  name: string;
  type: 'PTR' | 'SRV' | 'A';
}

export interface Cached {
  record: DnsRecord;
  /** For an address: with its zone, if it needs one. */
  host: string;
  heardAt: number;
  expiresAt: number;
  /** The share of its life at which it is next asked for. */
  refreshAt: number;
}

export function keyOf({ name, type }: Pick<DnsRecord, 'name' | 'type'>): string {
  return `${type === 'AAAA' ? 'A' : type} ${name.toLowerCase()}`;
}

/** The records of a response that count (RFC 6762, 18): nothing of a query, of another opcode or of an error. */
export function readResponse(packet: Buffer): DnsRecord[] {
  try {
    const { type, flags = 0, answers = [], additionals = [] } = decode(packet);
    return type === 'response' && (flags & 0x780f) === 0 ? [...answers, ...additionals].filter(isOfUse) : [];
  } catch {
    return [];
  }
}

function isOfUse(record: Answer): record is DnsRecord {
  const name = record.name.toLowerCase();
  if (!('class' in record) || record.class !== 'IN') {
    return false;
  }
  if (record.type === 'PTR') {
    return name === SERVICE && record.data.toLowerCase().endsWith(`.${SERVICE}`);
  }
  if (record.type === 'SRV') {
    return name.endsWith(`.${SERVICE}`) && record.data.port > 0;
  }
  return record.type === 'A' || record.type === 'AAAA';
}

/** Questions and known answers, in as many packets as they need. All but the last say that more answers follow (RFC 6762, 7.2). */
export function writeQuery(questions: readonly Question[], known: readonly DnsRecord[]): Buffer[] {
  const labels = new Set<string>();
  // An instance's name is one label, dots and all. The encoder would split it, so it gets a stand-in for them.
  const guard = (name: string): string => {
    const instance = name.toLowerCase().endsWith(`.${SERVICE}`) ? name.slice(0, -SERVICE.length - 1) : '';
    if (instance.includes('.')) {
      labels.add(instance);
    }
    return instance.replaceAll('.', '\0') + name.slice(instance.length);
  };
  const packets = [{ questions: [] as Pick<DnsRecord, 'name' | 'type'>[], answers: [] as DnsRecord[], bytes: 12 }];
  const room = (bytes: number): (typeof packets)[number] => {
    if ((packets.at(-1)?.bytes ?? 0) + bytes > MAX_PACKET_BYTES) {
      packets.push({ questions: [], answers: [], bytes: 12 });
    }
    const packet = packets.at(-1) as (typeof packets)[number];
    packet.bytes += bytes;
    return packet;
  };
  // The question that the known answers belong to goes last, so that they begin in its packet.
  for (const { name, type } of questions.toSorted((a, b) => Number(a.type === 'PTR') - Number(b.type === 'PTR'))) {
    for (const each of type === 'A' ? (['A', 'AAAA'] as const) : [type]) {
      room(Buffer.byteLength(name) + 6).questions.push({ name: guard(name), type: each });
    }
  }
  const lastWithQuestions = packets.length - 1;
  for (const record of known as StringAnswer[]) {
    room(Buffer.byteLength(record.name + record.data) + 14).answers.push({
      ...record,
      flush: false,
      data: guard(record.data),
    });
  }
  return packets.map(({ questions, answers }, i) => {
    const flags = i >= lastWithQuestions && i < packets.length - 1 ? TRUNCATED_RESPONSE : 0;
    const packet = encode({ type: 'query', id: 0, flags, questions, answers });
    for (const label of labels) {
      const standIn = Buffer.from(label.replaceAll('.', '\0'));
      const marked = Buffer.concat([Buffer.of(standIn.length), standIn]);
      for (let at = packet.indexOf(marked); at !== -1; at = packet.indexOf(marked, at + 1)) {
        packet.write(label, at + 1);
      }
    }
    return packet;
  });
}

/** What responders have said, for as long as they said that it holds. It does no I/O. */
export class RecordCache {
  private readonly sets = new Map<string, Map<string, Cached>>();
  private size = 0;

  /** The newest first. */
  get(question: Question): Cached[] {
    return [...(this.sets.get(keyOf(question))?.values() ?? [])].sort((a, b) => b.heardAt - a.heardAt);
  }

  /** Gives whether the record is news. */
  put(record: DnsRecord, zone: string, time: number): boolean {
    const set = this.sets.get(keyOf(record)) ?? new Map<string, Cached>();
    const data = record.type === 'SRV' ? `${record.data.target} ${record.data.port}` : record.data;
    const host = isLinkLocal(data) && !isIPv4(data) && zone ? `${data}%${zone}` : data;
    const known = set.get(host.toLowerCase());
    if (record.ttl === 0) {
      if (known) {
        linger(known, time);
      }
      return false;
    }
    if (!known && this.size >= MAX_RECORDS) {
      return false;
    }
    if (record.flush) {
      for (const other of set.values()) {
        if (other.record.type === record.type && other.heardAt < time - LINGER_MS) {
          linger(other, time);
        }
      }
    }
    if (!known) {
      this.size++;
    }
    set.set(host.toLowerCase(), {
      record,
      host,
      heardAt: time,
      expiresAt: time + (record.ttl ?? 0) * 1000,
      refreshAt: 0.8 + Math.random() * 0.02,
    });
    this.sets.set(keyOf(record), set);
    return !known;
  }

  /** Gives whether anything went. */
  remove(which: (cached: Cached) => boolean): boolean {
    const before = this.size;
    for (const [key, set] of this.sets) {
      for (const [data, cached] of set) {
        if (which(cached) && set.delete(data)) {
          this.size--;
        }
      }
      if (set.size === 0) {
        this.sets.delete(key);
      }
    }
    return this.size < before;
  }
}

function linger(cached: Cached, time: number): void {
  cached.expiresAt = Math.min(cached.expiresAt, time + LINGER_MS);
  cached.refreshAt = Infinity;
}
