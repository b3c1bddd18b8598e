import {
  discover,
  type DiscoverOptions,
  type Endpoint,
  endpointOf,
  type Entry,
  formatEndpoint,
  type Found,
  type HostVenue,
  IDENTIFY_MS,
  messageOf,
  openHostVenue,
  ParsedScope,
  type State,
} from '../../src';
import { answersOf, isSupported } from '../answers';
import { recordsIn } from '../context';
import type { Answers } from '../plan/types';
import type { BridgeSetup } from './bridges';

export type IdentifyRequest = Entry & { position?: number; via?: string };

type ProgressListener = (done: number, total: number) => void;

/** One that announces itself and does not answer. */
export interface Silent extends Endpoint {
  name: string;
  problem: string;
}

interface Searched {
  announced: Found[];
  scanned: Found[];
  silent: Silent[];
  problems: string[];
}

/** All that the devices have said. */
export interface Surveyed extends Searched {
  /** For all bridges together. */
  answers: Answers;
  states: State[];
  /** Why an entry gets no answer of use, by its key. */
  problemsByKey: Map<string, string>;
}

/** What the settings page asks of the devices. It subscribes to nothing and closes every connection. */
export class Survey {
  private readonly venues = new Set<HostVenue>();

  /** Asks the devices of all blocks and caches, those that can be discovered, and those in the blocks' and these ranges. */
  async ask(bridges: readonly BridgeSetup[], moreRanges: string[], onProgress: ProgressListener): Promise<Surveyed> {
    const allSettings = bridges.map(({ settings }) => settings);
    const via = allSettings.find(({ discoverVia }) => discoverVia)?.discoverVia;
    const ranges = new Set([...allSettings.flatMap(({ scan }) => scan), ...moreRanges]);

    const venue = this.open(via);
    try {
      addListedAndCached(venue, bridges);
      // These have the time of the search to answer.
      const identified = venue.identifyAll({ withRoom: true });
      const searched = await searchNetwork(via, [...ranges], onProgress);
      await identified;
      addUnexpectedUnits(venue);
      addFound(venue, [...searched.announced, ...searched.scanned]);
      return { ...searched, ...(await readAll(venue)) };
    } finally {
      await this.close(venue);
    }
  }

  async identify({ position, via, ...entry }: IdentifyRequest): Promise<void> {
    const venue = this.open(via);
    venue.addWrittenEntry(entry, { id: 'one' });
    // Closing the venue ends the blinking.
    setTimeout(() => void this.close(venue), IDENTIFY_MS);
    const { errors } = await venue.control('identify', ParsedScope.ofFields({ channel: position }));
    if (errors[0]) {
      throw errors[0];
    }
  }

  async closeAll(): Promise<void> {
    await Promise.all([...this.venues].map((venue) => this.close(venue)));
  }

  private open(discoverVia: string | undefined): HostVenue {
    const venue = openHostVenue({ discoverVia });
    this.venues.add(venue);
    return venue;
  }

  private close(venue: HostVenue): Promise<void> {
    this.venues.delete(venue);
    return venue.close();
  }
}

/** Rooms and channels are left out. They are the plan's business, and each device is read whole and asked for its own location. */
function addListedAndCached(venue: HostVenue, bridges: readonly BridgeSetup[]): void {
  const listed = bridges.flatMap(({ settings }) => settings.entries);
  for (const entry of new Map(listed.map((each) => [`${each.key} ${each.serial}`, each])).values()) {
    const { serial, mac, name, place } = entry;
    venue.addEntry({ ...endpointOf(entry), serial, mac, name }, { place });
  }
  const records = recordsIn(bridges.flatMap(({ cache }) => cache.map(({ context }) => context)));
  for (const record of new Map(records.map((each) => [each.serial, each])).values()) {
    const { serial, origin, deviceName } = record;
    const name = origin?.name ?? deviceName ?? undefined;
    venue.addEntry({ ...endpointOf(record), serial, name }, { origin: 'kept' });
  }
}

async function searchNetwork(via: string | undefined, scan: string[], onProgress: ProgressListener): Promise<Searched> {
  const silent: Silent[] = [];
  const problems: string[] = [];
  const run = async (options: DiscoverOptions): Promise<Found[]> => {
    try {
      return await discover(options);
    } catch (error) {
      problems.push(messageOf(error));
      return [];
    }
  };
  const [announced, scanned] = await Promise.all([
    run({ via, onSilent: ({ name, host, port, problem }) => silent.push({ name, host, port, problem }) }),
    scan.length > 0 ? run({ scan, onProgress }) : [],
  ]);
  return { announced, scanned, silent, problems };
}

/** Adds each unit that answers in place of another. */
function addUnexpectedUnits(venue: HostVenue): void {
  const unexpected = new Map(venue.entries().map(({ entry, otherSerial }) => [otherSerial, entry]));
  for (const [serial, entry] of unexpected) {
    if (serial) {
      venue.addEntry({ ...endpointOf(entry), serial }, { origin: 'found' });
    }
  }
}

function addFound(venue: HostVenue, found: readonly Found[]): void {
  for (const device of found) {
    const { serial } = device;
    if (serial === null) {
      continue;
    }
    const answersAlready = venue.entriesWithSerial(serial).some(({ status }) => status === 'online');
    if (!answersAlready) {
      venue.addEntry({ ...endpointOf(device), serial }, { origin: 'found' });
    }
  }
}

async function readAll(venue: HostVenue): Promise<Omit<Surveyed, keyof Searched>> {
  await venue.identifyAll({ withRoom: true });
  // It rejects if there is nothing to read.
  const surveyed = await venue.survey().catch(() => undefined);
  const statuses = venue.entries();
  const problemsByKey = new Map<string, string>();
  for (const status of statuses.toReversed()) {
    const isOfNoUse = status.status === 'online' && !isSupported(status);
    const unsupported = isOfNoUse
      ? 'It is no receiver, charger or ceiling microphone that this plugin knows.'
      : undefined;
    const problem = unsupported ?? surveyed?.errorsById.get(status.id)?.message;
    if (problem !== undefined) {
      problemsByKey.set(formatEndpoint(status.entry), problem);
    }
  }
  const always = (): boolean => true;
  const answers = answersOf(statuses, { hasSearched: true, wasFound: always, isRead: always, hasHadItsTime: always });
  return { answers, states: surveyed?.states ?? [], problemsByKey };
}
