import { isIPv4 } from 'node:net';
import { isLinkLocal } from '../protocol/endpoint';
import { MAX_DNS_RECORDS, MAX_DNS_RECORDS_OF_A_NAME } from '../protocol/limits';
import { type DnsRecord, keyOf, type Question } from './records';

/** How long a record lingers after its goodbye, or after a newer one has flushed it. */
const LINGER_MS = 1000;
/** A record is asked for again at 80 % of its life, plus up to 2 % at random (RFC 6762, 5.2). */
const FIRST_REFRESH_SHARE = 0.8;
const REFRESH_JITTER_SHARE = 0.02;

export interface CachedRecord {
  record: DnsRecord;
  /** What the record says, as text. An address has its zone, if it needs one. */
  value: string;
  heardAt: number;
  expiresAt: number;
  /** The share of its life at which it is next asked for. */
  refreshShare: number;
}

/** The records of one name and type, by their value in lower case. */
type RecordSet = Map<string, CachedRecord>;

/** What responders have said, for as long as they said that it holds. It does no I/O. */
export class RecordCache {
  private readonly sets = new Map<string, RecordSet>();
  private size = 0;

  /** The newest first. */
  get(question: Question): CachedRecord[] {
    const records = this.sets.get(keyOf(question))?.values() ?? [];
    return [...records].sort((a, b) => b.heardAt - a.heardAt);
  }

  /** Gives whether the record was not there before. */
  put(record: DnsRecord, zone: string, time: number): boolean {
    const set = this.sets.get(keyOf(record)) ?? new Map<string, CachedRecord>();
    const value = valueOf(record, zone);
    const known = set.get(value.toLowerCase());
    const isGoodbye = record.ttl === 0;
    if (isGoodbye) {
      if (known) {
        expireSoon(known, time);
      }
      return false;
    }
    if (!known && this.size >= MAX_DNS_RECORDS) {
      return false;
    }
    if (record.flush) {
      flushOlder(set, record, time);
    }
    // After the flush, which makes room for the next time that it comes.
    const isNameFull = record.type !== 'PTR' && set.size >= MAX_DNS_RECORDS_OF_A_NAME;
    if (!known && isNameFull) {
      return false;
    }
    if (!known) {
      this.size++;
    }
    set.set(value.toLowerCase(), {
      record,
      value,
      heardAt: time,
      expiresAt: time + (record.ttl ?? 0) * 1000,
      refreshShare: FIRST_REFRESH_SHARE + Math.random() * REFRESH_JITTER_SHARE,
    });
    this.sets.set(keyOf(record), set);
    return !known;
  }

  /** Gives whether anything went. */
  remove(matches: (cached: CachedRecord) => boolean): boolean {
    const sizeBefore = this.size;
    for (const [key, set] of this.sets) {
      for (const [value, cached] of set) {
        if (matches(cached)) {
          set.delete(value);
          this.size--;
        }
      }
      if (set.size === 0) {
        this.sets.delete(key);
      }
    }
    return this.size < sizeBefore;
  }
}

function valueOf(record: DnsRecord, zone: string): string {
  const data = record.type === 'SRV' ? `${record.data.target} ${record.data.port}` : record.data;
  const needsZone = isLinkLocal(data) && !isIPv4(data);
  return needsZone && zone ? `${data}%${zone}` : data;
}

/** Records that have only just come are spared, since one answer may take several packets (RFC 6762, 10.2). */
function flushOlder(set: RecordSet, newer: DnsRecord, time: number): void {
  for (const cached of set.values()) {
    if (cached.record.type === newer.type && cached.heardAt < time - LINGER_MS) {
      expireSoon(cached, time);
    }
  }
}

function expireSoon(cached: CachedRecord, time: number): void {
  cached.expiresAt = Math.min(cached.expiresAt, time + LINGER_MS);
  cached.refreshShare = Infinity;
}
