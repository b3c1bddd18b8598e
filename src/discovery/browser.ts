import type { SrvData } from 'dns-packet';
import { type Endpoint, toSecure } from '../protocol/endpoint';
import type { SscError } from '../protocol/error';
import { Querier, type TracerSource } from './querier';
import { instanceOf, keyOf, type Question, SECURE_SERVICE, serviceOf, SERVICES } from './records';

/** A service instance and the IP addresses at which it may answer, the likeliest first. */
export interface Sighting {
  instance: string;
  /** The host name that it announces. */
  target: string;
  port: number;
  /** Those of an SSCv2 device begin with `https://`. */
  hosts: string[];
}

const INSTANCES = SERVICES.map((name): Question => ({ name, type: 'PTR' }));

/** Lists the instances of both SSC services (RFC 6763), asking for whatever a responder leaves out. It needs no TXT record. */
export class Browser {
  private readonly querier: Querier;
  private readonly leaveQuerier: () => void;
  /** For each question that is being asked, the function that ends it. */
  private readonly activeQuestions = new Map<string, () => void>();

  /** `onChange` gets all that there is, each time. */
  constructor(
    via: Endpoint | undefined,
    private readonly onChange: (sightings: Sighting[]) => void,
    tracers: TracerSource,
  ) {
    const { querier, leave } = Querier.join(via, () => this.onCacheChanged(), tracers);
    this.querier = querier;
    this.leaveQuerier = leave;
  }

  get problem(): SscError | undefined {
    return this.querier.problem;
  }

  /** Searches anew, and no longer takes these instances as known. */
  reconfirm(instances: readonly string[]): void {
    const instanceNames = instances.flatMap((instance) => SERVICES.map((service) => `${instance}.${service}`));
    const hostNames = instanceNames.flatMap((name) => this.servicesOf(name)).map(({ target }) => target);
    const doubted = new Set([...instanceNames, ...hostNames].map((name) => name.toLowerCase()));
    this.querier.reconfirm(({ record }) => {
      // A PTR record is named after the service, and has the instance as its data.
      const subject = record.type === 'PTR' ? record.data : record.name;
      return doubted.has(subject.toLowerCase());
    });
  }

  close(): void {
    for (const stopAsking of this.activeQuestions.values()) {
      stopAsking();
    }
    this.leaveQuerier();
  }

  /** The host names and ports that the cache has for an instance. */
  private servicesOf(name: string): SrvData[] {
    const cached = this.querier.cache.get({ name, type: 'SRV' });
    return cached.flatMap(({ record }) => (record.type === 'SRV' ? record.data : []));
  }

  /** Follows each instance to its host name and on to its addresses. Each step is a question to keep asking. */
  private onCacheChanged(): void {
    const questions: Question[] = [...INSTANCES];
    const sightings: Sighting[] = [];
    for (const { value: name } of INSTANCES.flatMap((question) => this.querier.cache.get(question))) {
      questions.push({ name, type: 'SRV' });
      for (const { target, port } of this.servicesOf(name)) {
        questions.push({ name: target, type: 'A' });
        const isSecure = serviceOf(name) === SECURE_SERVICE;
        const hosts = this.querier.addressesOf(target).map((host) => (isSecure ? toSecure({ host, port }).host : host));
        if (hosts.length > 0) {
          sightings.push({ instance: instanceOf(name), target, port, hosts });
        }
      }
    }
    this.askOnly(questions);
    this.onChange(sightings);
  }

  private askOnly(questions: Question[]): void {
    const wanted = new Map(questions.map((question) => [keyOf(question), question]));
    for (const [key, stopAsking] of this.activeQuestions) {
      if (!wanted.has(key)) {
        this.activeQuestions.delete(key);
        stopAsking();
      }
    }
    for (const [key, question] of wanted) {
      if (!this.activeQuestions.has(key)) {
        this.activeQuestions.set(key, this.querier.ask(question));
      }
    }
  }
}
