import {
  type BayState,
  byName,
  causesOfSilence,
  discover,
  type DiscoverOptions,
  endpointOf,
  type Entry,
  type EntryStatus,
  formatEndpoint,
  type Found,
  type HostVenue,
  IDENTIFY_MS,
  messageOf,
  type MicrophoneState,
  openHostVenue,
  ParsedScope,
  positionOf,
  splitList,
  type SurveyResult,
} from '../../src';
import { readSettings } from '../config';
import { serialOf } from '../names';
import { readCachedUnits } from './cached-units';
import type { Block, Listed, Listing, Position } from './public/listing';

export interface ListRequest {
  blocks: Block[];
  /** More to scan than the blocks name. */
  range?: string;
}

export type IdentifyRequest = Entry & { position?: number; via?: string };

type ProgressListener = (done: number, total: number) => void;

interface Searched {
  found: Found[];
  /** Those that announce themselves and do not answer. */
  silent: Listed[];
  problems: string[];
}

/** What the settings page asks of the devices. It subscribes to nothing and closes every connection. */
export class Survey {
  private readonly venues = new Set<HostVenue>();

  constructor(private readonly folder: string) {}

  /** The devices of all blocks, those that can be discovered, and those in the blocks' ranges and in `range`. */
  async list({ blocks, range }: ListRequest, onProgress: ProgressListener): Promise<Listing> {
    const allSettings = blocks.map((block) => readSettings(block, () => {}, this.folder));
    const via = allSettings.find(({ discoverVia }) => discoverVia)?.discoverVia;
    const ranges = new Set([...allSettings.flatMap(({ scan }) => scan), ...(splitList(range) as string[])]);

    const venue = this.open(via);
    for (const entry of allSettings.flatMap(({ entries }) => entries)) {
      venue.addEntry(entry, { place: entry.place });
    }
    // The listed devices have the time of the search to answer.
    void venue.identifyAll({ withRoom: false });
    const { found, silent, problems } = await searchNetwork(via, [...ranges], onProgress);
    const expectedSerials = addUnexpectedUnits(venue);
    addFound(venue, found);

    // It rejects if there is nothing to read.
    const surveyed = await venue.survey().catch(() => undefined);
    const primaries = venue.entries().filter(({ isPrimary }) => isPrimary);
    const devices = primaries.map((status) => toListed(status, surveyed, expectedSerials.get(status.serial ?? '')));
    await this.close(venue);

    const addresses = new Set(devices.map(({ address }) => address));
    devices.push(...silent.filter(({ address }) => !addresses.has(address)));
    devices.sort((a, b) => byName(a.room ?? '', b.room ?? '') || byName(a.name, b.name));
    return { devices, cached: readCachedUnits(this.folder), problems, causesOfSilence: causesOfSilence() };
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

async function searchNetwork(via: string | undefined, scan: string[], onProgress: ProgressListener): Promise<Searched> {
  const silent: Listed[] = [];
  const problems: string[] = [];
  const run = async (options: DiscoverOptions): Promise<Found[]> => {
    try {
      return await discover(options);
    } catch (error) {
      problems.push(messageOf(error));
      return [];
    }
  };
  const onSilent: DiscoverOptions['onSilent'] = ({ name, host, port, problem }) => {
    const address = formatEndpoint({ host, port });
    silent.push({ host, port, address, name, serial: null, model: null, room: null, problem, positions: [] });
  };
  const [announced, scanned] = await Promise.all([
    run({ via, onSilent }),
    scan.length > 0 ? run({ scan, onProgress }) : [],
  ]);
  return { found: [...announced, ...scanned], silent, problems };
}

/** Adds each unit that answers in place of a listed one. Gives the serial that was expected, by its own. */
function addUnexpectedUnits(venue: HostVenue): Map<string, string> {
  const expectedSerials = new Map<string, string>();
  for (const { entry, serial, otherSerial } of venue.entries()) {
    if (!otherSerial) {
      continue;
    }
    expectedSerials.set(otherSerial, serial ?? '');
    venue.addEntry({ ...endpointOf(entry), serial: otherSerial }, { origin: 'found' });
  }
  return expectedSerials;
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

function toListed(status: EntryStatus, surveyed: SurveyResult | undefined, inPlaceOf: string | undefined): Listed {
  const { id, entry, label, serial = null, model, room = null, catalog, isShared } = status;
  const hasBattery = catalog?.has('battery') === true;
  const states =
    surveyed?.states.filter((state) => state.serial === serial && status.positions.includes(positionOf(state))) ?? [];
  const positions = states.flatMap((state) => (state.kind === 'device' ? [] : toPosition(state, hasBattery)));
  const unsupported =
    positions.length === 0 ? 'It is no receiver, charger or ceiling microphone that this plugin knows.' : undefined;
  const problem = surveyed?.errorsById.get(id)?.message ?? unsupported;
  return {
    ...endpointOf(entry),
    address: formatEndpoint(entry),
    name: label,
    serial,
    model,
    room,
    problem,
    inPlaceOf,
    isShared,
    positions,
  };
}

function toPosition(state: MicrophoneState | BayState, hasBattery: boolean): Position {
  const number = positionOf(state);
  const id = serialOf({ serial: String(state.serial), kind: state.kind, number });
  const common = { id, number, battery: state.battery, hasBattery };
  if (state.kind === 'bay') {
    return { ...common, bay: true, name: null, present: state.docked };
  }
  return { ...common, bay: false, name: state.name, present: state.linked };
}
