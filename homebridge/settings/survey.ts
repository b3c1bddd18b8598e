import {
  discover,
  type DiscoverOptions,
  type Endpoint,
  endpointOf,
  type Entry,
  type Found,
  groupBy,
  type HostVenue,
  IDENTIFY_MS,
  isSecureHost,
  messageOf,
  openHostVenue,
  ParsedScope,
  parseEntry,
} from '../../src';
import { endpointIn, recordsIn } from '../context';
import type { BridgeSetup } from './bridges';
import { type Asked, type Heard, readAll, withNews } from './heard';
import { isSameLogin, type Login } from './login';

export interface IdentifyRequest extends Endpoint {
  serial?: string;
  position?: number;
  via?: string;
}

export type ProgressListener = (done: number, total: number) => void;

const ONE = 'one';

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
export interface Surveyed extends Searched, Heard {}

/** What the settings page asks of the devices. It subscribes to nothing and closes every connection. */
export class Survey {
  private readonly venues = new Set<HostVenue>();

  /**
   * Asks the devices of all blocks and caches, those that can be discovered, and those in the blocks' and these ranges.
   * An entry that is not among `logins` is asked without its password.
   */
  async ask(
    bridges: readonly BridgeSetup[],
    moreRanges: string[],
    onProgress: ProgressListener,
    logins: readonly Login[] = [],
  ): Promise<Surveyed> {
    const allSettings = bridges.map(({ settings }) => settings);
    const via = allSettings.find(({ discoverVia }) => discoverVia)?.discoverVia;
    const ranges = new Set([...allSettings.flatMap(({ scan }) => scan), ...moreRanges]);

    const venue = this.open(via);
    try {
      const asked = addListed(venue, bridges, logins);
      addCached(venue, bridges);
      // These have the time of the search to answer.
      const identified = venue.identifyAll({ withRoom: true });
      const searched = await searchNetwork(via, [...ranges], onProgress);
      await identified;
      addUnexpectedUnits(venue);
      addFound(venue, [...searched.announced, ...searched.scanned]);
      return { ...searched, ...(await readAll(venue, asked)) };
    } finally {
      await this.close(venue);
    }
  }

  /** Sends one password, even if it has been refused before. Gives `earlier` with what the device says now. */
  async test(login: Login, via: string | undefined, earlier: Surveyed): Promise<Surveyed> {
    const venue = this.open(via);
    try {
      const asked = { entry: login.entry, login };
      venue.addEntry(toVenueEntry(asked), { id: ONE, place: login.entry.place, dialog: { isTest: true } });
      const news = await readAll(venue, new Map([[ONE, asked]]));
      return { ...earlier, ...withNews(earlier, login.entry.key, news) };
    } finally {
      await this.close(venue);
    }
  }

  /** A unit of SSCv2 is reached by the login that it has taken. */
  async identify(
    { position, via, host, port, serial }: IdentifyRequest,
    surveyed: Surveyed | undefined,
  ): Promise<void> {
    const visits = isSecureHost(host) ? [...(surveyed?.visits.values() ?? [])].flat() : [];
    const visit = visits.find((each) => each.serial !== undefined && each.serial === serial);
    const entry = visit ? { ...toVenueEntry(visit), serial } : parseEntry({ host, port, serial });
    const venue = this.open(via);
    venue.addEntry(entry);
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
function toVenueEntry({ entry, login }: Asked): Entry {
  const { serial, mac, name } = entry;
  const password = login?.refusal ? undefined : login?.entry.password;
  return { ...endpointOf(entry), serial, mac, name, password, fingerprint: login?.fingerprint };
}

/** Gives what each is asked with, by its id. */
function addListed(venue: HostVenue, bridges: readonly BridgeSetup[], logins: readonly Login[]): Map<string, Asked> {
  const asked = new Map<string, Asked>();
  const listed = bridges.flatMap(({ settings }) => settings.entries);
  for (const twins of groupBy(listed, ({ key }) => key).values()) {
    const distinct = twins.filter((entry) => entry === twins.findLast((twin) => isSameLogin(twin, entry)));
    for (const entry of distinct) {
      const login = logins.find((each) => isSameLogin(each.entry, entry));
      const one = { entry: { ...entry, password: login?.entry.password }, login };
      const id = `listed ${asked.size}`;
      venue.addEntry(toVenueEntry(one), { id, place: entry.place });
      asked.set(id, one);
    }
  }
  return asked;
}

function addCached(venue: HostVenue, bridges: readonly BridgeSetup[]): void {
  const records = recordsIn(bridges.flatMap(({ cache }) => cache.map(({ context }) => context)));
  for (const record of new Map(records.map((each) => [each.serial, each])).values()) {
    const { serial, origin, deviceName } = record;
    const name = origin?.name ?? deviceName ?? undefined;
    venue.addEntry({ ...endpointIn(record), serial, name }, { origin: 'kept' });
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

/** Adds each unit that answers in place of another, and each that has been switched to Secure or has moved there. */
function addUnexpectedUnits(venue: HostVenue): void {
  const unexpected = new Map(venue.entries().map(({ entry, otherSerial }) => [otherSerial, entry]));
  for (const [serial, entry] of unexpected) {
    if (serial) {
      venue.addEntry({ ...endpointOf(entry), serial }, { origin: 'found' });
    }
  }
  for (const { access, serial } of venue.entries()) {
    if (serial && access && 'host' in access) {
      venue.addEntry(parseEntry({ host: access.host, serial }), { origin: 'found' });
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
