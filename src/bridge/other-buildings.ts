import { type BridgeReport, MAX_REMOTE_STATES, tooManyStates } from '../board/bridge-report';
import { invalid } from '../protocol/error';
import type { Tree } from '../protocol/value';
import { Building } from './building';
import { type Published, stateOf } from './state-set';

export const MAX_BUILDINGS = 500;
/** Stands for the sender of the states that name none. */
export const NO_BRIDGE = 'unnamed';

/** All other buildings, by their status topics. */
export class OtherBuildings {
  readonly all = new Map<string, Building>();

  /** Those whose states are wanted again. */
  get outOfStep(): string[] {
    return [...this.all].filter(([, building]) => building.isOutOfStep).map(([bridge]) => bridge);
  }

  get topics(): Set<string> {
    return new Set([...this.all.values()].flatMap(({ topics }) => topics));
  }

  /** The number of their states. */
  get size(): number {
    let size = 0;
    for (const building of this.all.values()) {
      size += building.size;
    }
    return size;
  }

  /** Adds it if it is new. */
  of(bridge: string, time: number): Building {
    const known = this.all.get(bridge);
    if (known) {
      return known;
    }
    if (this.all.size >= MAX_BUILDINGS) {
      throw invalid(`No more than ${MAX_BUILDINGS} buildings are taken.`, 'Clear old status topics from the broker.');
    }
    const building = new Building(time, bridge !== NO_BRIDGE);
    this.all.set(bridge, building);
    return building;
  }

  assertRoomFor(topic: string): void {
    if (this.size >= MAX_REMOTE_STATES && !this.has(topic)) {
      throw tooManyStates();
    }
  }

  has(topic: string): boolean {
    return [...this.all.values()].some((building) => building.get(topic));
  }

  /** A unit that has been carried to another building may still be listed in the first, as offline. */
  stateAt(topic: string): Tree | undefined {
    let best: { bridge: string; state: Published } | undefined;
    for (const [bridge, building] of this.all) {
      const state = building.get(topic);
      if (state && (!best || isBetter(state, best.state))) {
        best = { bridge, state };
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
