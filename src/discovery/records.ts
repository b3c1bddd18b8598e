import { isIPv4, isIPv6 } from 'node:net';
import type { ResponsePacket } from 'multicast-dns';

export const SERVICE = '_ssc._udp.local';

const MAX_HOSTS = 20_000;
const MAX_ADDRESSES = 6;

/** A service instance and the IP addresses at which it may answer, the likeliest first. */
export interface Sighting {
  instance: string;
  port: number;
  hosts: string[];
}

export interface Question {
  name: string;
  type: 'PTR' | 'SRV' | 'A' | 'AAAA';
}

/** Puts DNS-SD records together, whether they come in one packet or in several. It needs no TXT record. */
export class Records {
  /** Host name → instance → port. */
  private readonly services = new Map<string, Map<string, number>>();

  /** `zone` names the interface on which the packet came in. */
  read(
    packet: Pick<ResponsePacket, 'answers' | 'additionals'>,
    zone: string,
  ): { sightings: Sighting[]; questions: Question[] } {
    // A record with no time to live is a goodbye.
    const records = [...packet.answers, ...packet.additionals].filter(
      (record) => !('ttl' in record) || record.ttl !== 0,
    );
    const pointers = new Map<string, string>();
    const targets = new Set<string>();
    const addresses = new Map<string, string[]>();
    for (const record of records) {
      if (record.type === 'PTR' && record.name.toLowerCase() === SERVICE)
        pointers.set(record.data.toLowerCase(), record.data);
    }
    for (const record of records) {
      const name = record.name.toLowerCase();
      if (record.type === 'SRV' && name.endsWith(`.${SERVICE}`) && record.data.port > 0) {
        const target = record.data.target.toLowerCase();
        if (this.services.size >= MAX_HOSTS) this.services.clear();
        const instances = this.services.get(target) ?? new Map<string, number>();
        // A renamed instance replaces the one that had its port.
        for (const [other, port] of instances) if (port === record.data.port) instances.delete(other);
        this.services.set(target, instances.set(name, record.data.port));
        pointers.delete(name);
        targets.add(target);
      } else if ((record.type === 'A' && isIPv4(record.data)) || (record.type === 'AAAA' && isIPv6(record.data))) {
        const host = /^fe[89ab].:/i.test(record.data) ? `${record.data}%${zone}` : record.data;
        addresses.set(name, [...(addresses.get(name) ?? []), host]);
      }
    }
    const sightings = [...addresses].flatMap(([target, hosts]) =>
      [...(this.services.get(target) ?? [])].map(([instance, port]) => ({
        instance,
        port,
        hosts: inOrderOfPreference(hosts),
      })),
    );
    const questions: Question[] = [...pointers.values()].map((name) => ({ name, type: 'SRV' }));
    for (const name of targets) if (!addresses.has(name)) questions.push({ name, type: 'A' }, { name, type: 'AAAA' });
    return { sightings, questions };
  }
}

function inOrderOfPreference(hosts: string[]): string[] {
  const rank = (host: string): number => (isIPv4(host) ? (host.startsWith('169.254.') ? 1 : 0) : 2);
  return [...new Set(hosts)].sort((a, b) => rank(a) - rank(b) || a.localeCompare(b)).slice(0, MAX_ADDRESSES);
}
