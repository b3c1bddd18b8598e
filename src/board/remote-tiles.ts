import { now, Timer } from '../connection/timing';
import { assertShortText, MAX_STATES } from '../protocol/limits';
import { isTree } from '../protocol/value';
import type { EventName } from '../venue/state';
import {
  type BridgeReport,
  type BuildingStatus,
  readReport,
  REPORT_LIFE_MS,
  REPORT_TOPIC,
  tooManyStates,
} from './bridge-report';
import { KeyGroups } from './key-groups';
import { buildingOf, eventsBetween, isStateTopic, parseOrKeep, readRemote, type RemoteTile } from './remote';
import { type Link, type Overview, type Tile, unknown } from './tile';

interface Building {
  status: BuildingStatus;
  /** When the status stops holding. */
  until: number;
}

interface Held extends RemoteTile {
  /** An empty message under this topic removes it. */
  topic: string | undefined;
}

interface Listener {
  /** Whether the board shows such a tile. */
  wants(tile: Tile): boolean;
  /** The tile has come, changed or gone. */
  onChange(key: string): void;
  /** Only what lies between two states is an event. That a building falls silent says nothing of its devices. */
  onEvent(key: string, event: EventName): void;
}

/** The tiles of other buildings, from the messages on a board's input. Each holds only while its building is heard. */
export class RemoteTiles {
  /** By key, as they came, whatever has become of their buildings since. */
  private readonly held = new Map<string, Held>();
  private readonly keysByTopic = new Map<string, string>();
  private readonly groups = new KeyGroups<string>();
  /** By status topic. Nothing speaks against one that is not here. */
  private readonly buildings = new Map<string, Building>();
  private lastReport: { bridge: string; link: Link; until: number } | undefined;
  private readonly expiry = new Timer(() => this.expire());

  constructor(private readonly listener: Listener) {}

  get overview(): Overview {
    const link = this.lastReport?.link ?? 'up';
    return {
      isStarting: link === 'connecting' || this.awaitedBuildings.length > 0,
      here: this.lastReport ? buildingOf(this.lastReport.bridge) : null,
      hasOtherBuildings: this.held.size > 0,
      link,
    };
  }

  /** The names of the buildings whose states may not all be here yet. */
  get awaitedBuildings(): string[] {
    const awaited = [...this.buildings].filter(([, { status }]) => status === 'connecting' || status === 'starting');
    return awaited.map(([bridge]) => buildingOf(bridge));
  }

  /** As it is to be shown now. */
  get(key: string): Tile | undefined {
    const held = this.held.get(key);
    if (!held) {
      return undefined;
    }
    switch (this.buildings.get(held.bridge ?? '')?.status) {
      case 'offline':
        return { ...unknown(held.tile), isCutOff: true };
      case 'connecting':
        return { ...unknown(held.tile), attention: [] };
      default:
        return held.tile;
    }
  }

  /** docs/buildings.md lists what a message may be. */
  accept(givenTopic: unknown, payload: unknown): void {
    assertShortText(givenTopic, 'The topic');
    const topic = typeof givenTopic === 'string' ? givenTopic : undefined;
    if (payload === '') {
      this.removeTopic(topic);
    } else if (topic !== undefined && (payload === 'online' || payload === 'offline')) {
      this.setStatus(topic, { status: payload, until: Infinity });
    } else if (topic === REPORT_TOPIC && isTree(payload) && !('kind' in payload)) {
      this.takeReport(readReport(payload));
    } else {
      this.takeStates(topic, parseOrKeep(payload));
    }
  }

  remove(key: string): void {
    const held = this.held.get(key);
    if (!held) {
      return;
    }
    this.held.delete(key);
    this.release(held);
    this.listener.onChange(key);
  }

  close(): void {
    this.expiry.stop();
  }

  private takeStates(topic: string | undefined, input: unknown): void {
    if (Array.isArray(input) && input.length > MAX_STATES) {
      throw tooManyStates();
    }
    for (const remote of [input].flat().map(readRemote)) {
      if (topic === 'removed') {
        this.removeDevice(remote.tile);
      } else {
        this.hold({ ...remote, topic: topic !== undefined && isStateTopic(topic) ? topic : undefined });
      }
    }
  }

  private hold(held: Held): void {
    const { key } = held.tile;
    if (held.topic !== undefined && this.keysByTopic.get(held.topic) !== key) {
      this.removeTopic(held.topic);
    }
    if (!this.listener.wants(held.tile)) {
      // It may have moved to a room that the board does not show.
      this.remove(key);
      return;
    }
    const former = this.held.get(key);
    if (former) {
      this.release(former);
    } else if (this.held.size >= MAX_STATES) {
      throw tooManyStates();
    }
    this.held.set(key, held);
    for (const group of groupsOf(held)) {
      this.groups.add(group, key);
    }
    if (held.topic !== undefined) {
      this.keysByTopic.set(held.topic, key);
    }
    for (const event of eventsBetween(former?.tile, held.tile)) {
      this.listener.onEvent(key, event);
    }
    this.listener.onChange(key);
  }

  private release(held: Held): void {
    this.keysByTopic.delete(held.topic ?? '');
    for (const group of groupsOf(held)) {
      this.groups.delete(group, held.tile.key);
    }
  }

  private removeDevice({ serial, device }: Tile): void {
    for (const key of this.groups.of(serial ? `serial ${serial}` : `device ${device}`)) {
      this.remove(key);
    }
  }

  private removeTopic(topic: string | undefined): void {
    const key = this.keysByTopic.get(topic ?? '');
    if (key !== undefined) {
      this.remove(key);
    }
  }

  private removeAll(which: (held: Held) => boolean): void {
    for (const [key, held] of this.held) {
      if (which(held)) {
        this.remove(key);
      }
    }
  }

  private takeReport({ bridge, link, buildings, states }: BridgeReport): void {
    const until = now() + REPORT_LIFE_MS;
    this.lastReport = { bridge, link, until };
    this.expiry.noLaterThan(until);
    if (states) {
      // First what has gone, which must not count as current for a moment.
      const listed = new Set<string | undefined>(buildings.map((building) => building.bridge));
      this.removeAll((held) => listed.has(held.bridge) && !Object.hasOwn(states, held.topic ?? ''));
    }
    for (const building of buildings) {
      this.setStatus(building.bridge, { status: building.status, until });
    }
    for (const [topic, state] of Object.entries(states ?? {})) {
      this.hold({ ...readRemote(state), topic });
    }
  }

  private setStatus(bridge: string, building: Building): void {
    const former = this.buildings.get(bridge);
    if (!former && this.buildings.size >= MAX_STATES) {
      throw tooManyStates();
    }
    this.buildings.set(bridge, building);
    if (building.status === former?.status) {
      return;
    }
    for (const key of this.groups.of(`bridge ${bridge}`)) {
      this.listener.onChange(key);
    }
  }

  /** The bridge node has stopped, or is no longer wired to the board. */
  private expire(): void {
    for (const [bridge, { until }] of this.buildings) {
      if (until <= now()) {
        this.setStatus(bridge, { status: 'offline', until: Infinity });
      } else {
        this.expiry.noLaterThan(until);
      }
    }
    if (this.lastReport && this.lastReport.until <= now()) {
      this.lastReport = { ...this.lastReport, link: 'lost', until: Infinity };
    }
    this.expiry.noLaterThan(this.lastReport?.until ?? Infinity);
  }
}

function groupsOf({ tile: { serial, device }, bridge }: Held): string[] {
  const groups = [`device ${device}`];
  if (serial) {
    groups.push(`serial ${serial}`);
  }
  if (bridge !== undefined) {
    groups.push(`bridge ${bridge}`);
  }
  return groups;
}
