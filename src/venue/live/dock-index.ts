import type { Member } from '../roster/member';
import type { Roster } from '../roster/roster';
import { type ChargerGroup, ChargerGroups, knowsTransmitters } from './charger-groups';
import type { Interest, Readings } from './readings';

/** What a charger has to say to speak for a microphone. */
export const DOCK_INTEREST: Interest = {
  only: ['docked', 'transmitter', 'battery', 'charging', 'warnings', 'health', 'cycles'],
};

/** A bay with a transmitter in it. */
export interface Dock {
  charger: Member;
  bay: number;
  readings: Readings;
}

/** Which transmitter sits in which charger. It is what lets a charger speak for a microphone, and a bay know its name. */
export class DockIndex {
  readonly chargers: ChargerGroups;
  private readonly byTransmitter = new Map<string, Dock>();
  /** The transmitters that each charger has reported. */
  private readonly byCharger = new Map<Member, string[]>();
  /** The chargers that have answered, and have said who is in every bay that is taken. */
  private readonly complete = new Set<Member>();
  /** Any change of a member makes new groups, so only a change of `complete` outdates these. */
  private answeredGroups = new WeakMap<ChargerGroup, boolean>();

  constructor(readonly roster: Roster) {
    this.chargers = new ChargerGroups(roster);
  }

  dockOf(transmitter: string | null | undefined): Dock | undefined {
    const dock = this.byTransmitter.get(transmitter ?? '');
    return dock?.charger.status === 'online' ? dock : undefined;
  }

  transmittersIn(charger: Member): readonly string[] {
    return this.byCharger.get(charger) ?? [];
  }

  /** The name of the microphone that has this transmitter. */
  nameOf(transmitter: string | null | undefined): string | null {
    const receiver = transmitter ? this.roster.index.withTransmitter(transmitter)[0] : undefined;
    if (!receiver) {
      return null;
    }
    const channel = receiver.transmitters.indexOf(transmitter) + 1;
    return receiver.nameOf(channel) ?? null;
  }

  /** Whether a charger has said who is in each of its bays. */
  isComplete(charger: Member): boolean {
    return this.complete.has(charger);
  }

  /** That, and it is still there. */
  hasAnswered(charger: Member): boolean {
    return this.isComplete(charger) && charger.status === 'online';
  }

  /** Whether all chargers that could hold a transmitter of this receiver have answered, so that one which none has is in none. */
  haveAllAnsweredFor(receiver: Member): boolean {
    const groups = this.chargers.groupsFor(receiver);
    return groups.some((group) => group.length > 0) && groups.every((group) => this.haveAllAnswered(group));
  }

  /** Takes what a charger says now. Without readings, nothing is known of it any more. */
  note(charger: Member, readings: Readings | undefined): void {
    for (const id of this.transmittersIn(charger)) {
      if (this.byTransmitter.get(id)?.charger === charger) {
        this.byTransmitter.delete(id);
      }
    }
    this.byCharger.delete(charger);
    this.setComplete(charger, readings !== undefined && knowsTransmitters(charger) && accountsForEveryBay(readings));
    if (!readings) {
      return;
    }

    const docks = docksIn(charger, readings);
    for (const [id, dock] of docks) {
      this.byTransmitter.set(id, dock);
    }
    this.byCharger.set(charger, [...docks.keys()]);
  }

  private setComplete(charger: Member, isComplete: boolean): void {
    if (isComplete === this.isComplete(charger)) {
      return;
    }
    this.answeredGroups = new WeakMap();
    if (isComplete) {
      this.complete.add(charger);
    } else {
      this.complete.delete(charger);
    }
  }

  private haveAllAnswered(group: ChargerGroup): boolean {
    const haveAll = this.answeredGroups.get(group) ?? group.every((charger) => this.hasAnswered(charger));
    this.answeredGroups.set(group, haveAll);
    return haveAll;
  }
}

/** The transmitter in a bay, if there is one and the charger has named it. */
export function transmitterIn(readings: Readings, bay: number): string | null | undefined {
  return readings.fact('docked', bay) ? readings.fact('transmitter', bay) : undefined;
}

function docksIn(charger: Member, readings: Readings): Map<string, Dock> {
  const docks = new Map<string, Dock>();
  for (const bay of charger.positions ?? []) {
    const id = transmitterIn(readings, bay);
    if (id) {
      docks.set(id, { charger, bay, readings });
    }
  }
  return docks;
}

function accountsForEveryBay(readings: Readings): boolean {
  return readings.catalog.positions.every(
    (bay) => readings.fact('docked', bay) === false || transmitterIn(readings, bay),
  );
}
