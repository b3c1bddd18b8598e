import { type HostWatchOptions, ParsedScope, type State } from '../src';
import type { Bridge } from './bridge';
import type { Settings } from './config';
import { isInRooms } from './plan/filters';
import { isRoomStep, type Reach, type Step } from './plan/types';
import type { VenueEntries } from './venue-entries';

/** Watches the rooms of this bridge, and beyond them only what an accessory still shows. Each watch takes a subscriber slot. */
export class Watches {
  /** By serial and channel or bay: what ends its watch. */
  private readonly extras = new Map<string, () => void>();
  private readonly options: HostWatchOptions;

  constructor(
    private readonly entries: VenueEntries,
    bridge: Bridge,
    private readonly settings: Settings,
    private readonly listener: (state: State) => void,
  ) {
    this.options = {
      events: ['state'],
      withoutRf: true,
      withDevices: true,
      mayWait: true,
      onlyNeededChargers: true,
      lowBattery: settings.lowBattery,
      hadLowBattery: (serial, channel) => bridge.hadLowBattery(serial, channel),
      hadAttention: (serial) => bridge.hadAttention(serial),
    };
    const { rooms } = settings;
    this.watch(ParsedScope.of(rooms.length > 0 ? { room: rooms } : {}));
  }

  cover(steps: readonly Step[]): void {
    if (this.settings.rooms.length === 0) {
      return;
    }
    const wanted = new Set<string>();
    for (const { serial, numbers } of steps.flatMap(reachOf)) {
      for (const number of numbers.filter((each) => this.isOutsideRooms(serial, each))) {
        const key = `${serial} ${number}`;
        wanted.add(key);
        if (!this.extras.has(key)) {
          this.extras.set(key, this.watch(ParsedScope.of({ serial }).and(ParsedScope.ofFields({ channel: number }))));
        }
      }
    }
    for (const [key, stop] of this.extras) {
      if (!wanted.has(key)) {
        this.extras.delete(key);
        stop();
      }
    }
  }

  private isOutsideRooms(serial: string, position: number): boolean {
    return isInRooms(this.entries.primaryOf(serial, position)?.room, this.settings.rooms) === false;
  }

  private watch(scope: ParsedScope): () => void {
    return this.entries.venue.watch(scope, this.options, ({ state }) => this.listener(state));
  }
}

function reachOf(step: Step): Reach[] {
  if (step.fate.action === 'remove') {
    return [];
  }
  if (isRoomStep(step)) {
    return step.reach;
  }
  const { serial, kind, number } = step.context;
  return step.link === 'active' && kind !== 'identify' ? [{ serial, kind, numbers: [number] }] : [];
}
