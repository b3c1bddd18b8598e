import { type BridgeReport, tooManyStates } from '../board/bridge-report';
import { invalid } from '../protocol/error';
import { formatBytes, MAX_BUILDINGS, MAX_LENGTH_OF_STATES, MAX_STATES } from '../protocol/limits';
import { quote } from '../protocol/text';
import type { Tree } from '../protocol/value';
import { Building } from './building';
import { type Published, stateOf } from './state-set';
import { TopicHolders } from './topic-holders';

/** All other buildings, by their status topics. */
export class OtherBuildings {
  private readonly byBridge = new Map<string, Building>();
  private readonly holders = new TopicHolders<Building>();

  get all(): ReadonlyMap<string, Building> {
    return this.byBridge;
  }

  /** Those whose states are wanted again. */
  get outOfStep(): string[] {
    return [...this.all].filter(([, building]) => building.isOutOfStep).map(([bridge]) => bridge);
  }

  get topics(): Iterable<string> {
    return this.holders.topics;
  }

  /** The number of their states. */
  get size(): number {
    return this.holders.size;
  }

  /** Adds it if it is new. */
  of(bridge: string, time: number): Building {
    const known = this.all.get(bridge);
    if (known) {
      return known;
    }
    if (this.all.size >= MAX_BUILDINGS) {
      throw invalid(
        `No more than ${MAX_BUILDINGS} buildings are taken, and ${quote(bridge)} would be one more.`,
        'Clear old status topics from the broker.',
      );
    }
    const building = new Building(bridge, time, this.holders);
    this.byBridge.set(bridge, building);
    return building;
  }

  /** Gives the topics that it had. */
  forget(building: Building): string[] {
    const { topics } = building;
    for (const topic of topics) {
      building.remove(topic);
    }
    this.byBridge.delete(building.bridge);
    return topics;
  }

  /** `length` is that of the state's text. */
  assertRoomFor(bridge: string, topic: string, length: number): void {
    const former = this.all.get(bridge)?.get(topic);
    if (this.size >= MAX_STATES && !former) {
      throw tooManyStates();
    }
    let total = length - (former?.text.length ?? 0);
    for (const building of this.all.values()) {
      total += building.length;
    }
    if (total > MAX_LENGTH_OF_STATES) {
      throw invalid(
        `The states of other buildings would take more than ${formatBytes(MAX_LENGTH_OF_STATES)}.`,
        `Check what is published under ${quote(topic)}, or split the campus over several brokers.`,
      );
    }
  }

  has(topic: string): boolean {
    return this.holders.of(topic).length > 0;
  }

  holdersOf(topic: string): readonly Building[] {
    return this.holders.of(topic);
  }

  /** A unit that has been carried to another building may still be listed in the first, as offline. */
  stateAt(topic: string): Tree | undefined {
    let best: { bridge: string; state: Published } | undefined;
    for (const building of this.holders.of(topic)) {
      const state = building.get(topic);
      if (state && (!best || isBetter(state, best.state))) {
        best = { bridge: building.bridge, state };
      }
    }
    return best && { ...stateOf(best.state), bridge: best.bridge };
  }

  statusesAt(time: number, isBrokerHeard: boolean): BridgeReport['buildings'] {
    return [...this.all].map(([bridge, building]) => ({ bridge, status: building.statusAt(time, isBrokerHeard) }));
  }
}

function isBetter(state: Published, other: Published): boolean {
  return state.online === other.online ? state.time > other.time : state.online;
}
