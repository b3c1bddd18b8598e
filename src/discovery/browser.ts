import type { Endpoint } from '../protocol/endpoint';
import type { SscError } from '../protocol/error';
import { addressesOf, Querier } from './querier';
import { keyOf, type Question, SERVICE } from './records';

/** A service instance and the IP addresses at which it may answer, the likeliest first. */
export interface Sighting {
  instance: string;
  port: number;
  hosts: string[];
}

const INSTANCES: Question = { name: SERVICE, type: 'PTR' };

/** Lists the instances of `_ssc._udp` (RFC 6763), asking for whatever a responder leaves out. It needs no TXT record. */
export class Browser {
  private readonly querier: Querier;
  private readonly leave: () => void;
  private readonly asking = new Map<string, () => void>();

  /** `changed` gets all that there is, each time. */
  constructor(
    via: Endpoint | undefined,
    private readonly changed: (sightings: Sighting[]) => void,
  ) {
    ({ querier: this.querier, leave: this.leave } = Querier.join(via, () => this.look()));
  }

  get problem(): SscError | undefined {
    return this.querier.problem;
  }

  /** Searches anew, and no longer takes these instances as known. */
  doubt(instances: readonly string[]): void {
    const names = new Set(instances.map((instance) => `${instance}.${SERVICE}`.toLowerCase()));
    for (const name of [...names]) {
      for (const { record } of this.querier.cache.get({ name, type: 'SRV' })) {
        if (record.type === 'SRV') {
          names.add(record.data.target.toLowerCase());
        }
      }
    }
    this.querier.doubt(({ record }) => names.has((record.type === 'PTR' ? record.data : record.name).toLowerCase()));
  }

  close(): void {
    for (const stop of this.asking.values()) {
      stop();
    }
    this.leave();
  }

  private look(): void {
    const { querier, asking } = this;
    const needed: Question[] = [INSTANCES];
    const sightings: Sighting[] = [];
    for (const { host: name } of querier.cache.get(INSTANCES)) {
      needed.push({ name, type: 'SRV' });
      for (const { record } of querier.cache.get({ name, type: 'SRV' })) {
        if (record.type !== 'SRV') {
          continue;
        }
        needed.push({ name: record.data.target, type: 'A' });
        const hosts = addressesOf(querier, record.data.target);
        if (hosts.length > 0) {
          sightings.push({ instance: name.slice(0, -SERVICE.length - 1), port: record.data.port, hosts });
        }
      }
    }
    const wanted = new Map(needed.map((question) => [keyOf(question), question]));
    for (const [key, stop] of asking) {
      if (!wanted.has(key) && asking.delete(key)) {
        stop();
      }
    }
    for (const [key, question] of wanted) {
      if (!asking.has(key)) {
        asking.set(key, querier.ask(question));
      }
    }
    this.changed(sightings);
  }
}
