import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  byName,
  type DeviceEntry,
  discover,
  type Endpoint,
  formatEndpoint,
  IDENTIFY_MS,
  isTree,
  type Member,
  messageOf,
  positionOf,
  ParsedScope,
  splitList,
  SscVenue,
} from '../../src';
import { readSettings } from '../config';
import { readContext } from '../context';
import { PLUGIN } from '../names';
import type { Block, Listed, Listing } from './public/listing';

/** What the settings page asks of the devices. It subscribes to nothing and closes every connection. */
export class Survey {
  private readonly venues = new Set<SscVenue>();

  constructor(private readonly folder: string) {}

  /** The devices of all blocks, those that can be discovered, and those in the blocks' ranges and in `range`. */
  async list(
    { blocks, range }: { blocks: Block[]; range?: string },
    onProgress: (done: number, total: number) => void,
  ): Promise<Listing> {
    const all = blocks.map((block) => readSettings(block, () => {}, this.folder));
    const via = all.find(({ discoverVia }) => discoverVia)?.discoverVia;
    const scan = [...new Set([...all.flatMap((settings) => settings.scan), ...(splitList(range) as string[])])];
    const problems: string[] = [];
    const silent: Listed[] = [];
    const onSilent = ({ name, host, port, problem }: Endpoint & { name: string; problem: string }): number =>
      silent.push({
        host,
        port,
        address: formatEndpoint({ host, port }),
        name,
        serial: null,
        model: null,
        room: null,
        problem,
        positions: [],
      });
    const venue = this.open(via);
    for (const entry of all.flatMap(({ entries }) => entries)) {
      venue.add(entry, 'listed')?.open();
    }
    const searches = [discover({ via, onSilent }), ...(scan.length > 0 ? [discover({ scan, onProgress })] : [])];
    const found = (
      await Promise.all(
        searches.map((search) => search.catch((error: unknown) => (problems.push(messageOf(error)), []))),
      )
    ).flat();
    const expected = new Map<string, string>();
    for (const { entry, serial, device } of [...venue.roster.members]) {
      if (!device.otherSerial) {
        continue;
      }
      expected.set(device.otherSerial, serial ?? '');
      venue.add({ host: entry.host, port: entry.port, serial: device.otherSerial }, 'found');
    }
    for (const { host, port, serial } of found) {
      if (serial !== null && !venue.roster.withSerial(serial).some(({ status }) => status === 'online')) {
        venue.add({ host, port, serial }, 'found');
      }
    }
    const { results = [], states = [] } =
      venue.roster.members.size > 0 ? await venue.survey().catch(() => ({ results: [], states: [] })) : {};
    const describe = (member: Member): Listed => {
      const { host, port } = member.entry;
      const { device: name, serial, room } = member.common;
      const positions = states.flatMap((state) => {
        if (state.kind === 'device' || state.serial !== serial) {
          return [];
        }
        const bay = state.kind === 'bay';
        return {
          number: positionOf(state),
          bay,
          name: bay ? null : state.name,
          present: bay ? state.docked : state.linked,
          battery: state.battery,
          hasBattery: member.catalog?.has('battery') === true,
        };
      });
      const error = results.find((result) => result.member === member)?.error;
      const problem =
        error?.message ??
        (positions.length === 0
          ? 'It is no receiver, charger or ceiling microphone that this plugin knows.'
          : undefined);
      return {
        host,
        port,
        address: formatEndpoint(member.entry),
        name,
        serial,
        model: member.model,
        room,
        problem,
        inPlaceOf: expected.get(serial ?? ''),
        positions,
      };
    };
    const devices = [...venue.roster.members].filter((member) => venue.roster.counts(member)).map(describe);
    await this.close(venue);
    devices.push(...silent.filter(({ address }) => devices.every((device) => device.address !== address)));
    return {
      devices: devices.sort((a, b) => byName(a.room ?? '', b.room ?? '') || byName(a.name, b.name)),
      cached: this.cachedUnits(),
      problems,
    };
  }

  async identify({ position, via, ...entry }: DeviceEntry & { position?: number; via?: string }): Promise<void> {
    const venue = this.open(via);
    venue.list(entry, 'one');
    setTimeout(() => void this.close(venue), IDENTIFY_MS);
    const { errors } = await venue.control('identify', ParsedScope.ofFields({ channel: position }));
    if (errors[0]) {
      throw errors[0];
    }
  }

  async closeAll(): Promise<void> {
    await Promise.all([...this.venues].map((venue) => this.close(venue)));
  }

  private open(discoverVia: string | undefined): SscVenue {
    const venue = new SscVenue({ discoverVia });
    this.venues.add(venue);
    return venue;
  }

  private close(venue: SscVenue): Promise<void> {
    this.venues.delete(venue);
    return venue.close();
  }

  /** From the caches of the main bridge and of all child bridges. One that cannot be read offers nothing to replace. */
  private cachedUnits(): Listing['cached'] {
    const folder = join(this.folder, 'accessories');
    try {
      const accessories = readdirSync(folder)
        .filter((name) => name.startsWith('cachedAccessories'))
        .flatMap((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')) as unknown[]);
      const contexts = accessories.flatMap(
        (each) => (isTree(each) && each.plugin === PLUGIN && readContext(each.context)) || [],
      );
      return [
        ...new Map(
          contexts.map(({ serial, origin, deviceName, name }) => [
            serial,
            { serial, name: origin?.name ?? deviceName ?? name },
          ]),
        ).values(),
      ];
    } catch {
      return [];
    }
  }
}
