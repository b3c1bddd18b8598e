import { fold } from '../../protocol/text';
import type { Member } from '../roster/member';
import type { Roster } from '../roster/roster';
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
  private readonly byTransmitter = new Map<string, Dock>();
  /** The transmitters that each charger has reported. */
  private readonly byCharger = new Map<Member, string[]>();
  /** The chargers that have answered, and have said who is in every bay that is taken. */
  private readonly complete = new Set<Member>();

  constructor(readonly roster: Roster) {}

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
    const chargers = this.chargersFor(receiver);
    return chargers.length > 0 && chargers.every((charger) => this.hasAnswered(charger));
  }

  /**
   * Those of its kind in its room, or if that has none, in the venue. A device that has never answered may be one of them:
   * if it stands where they or the receiver do, or anywhere as long as no charger is known.
   */
  chargersFor(receiver: Member): Member[] {
    const { roster } = this;
    const tellsTransmitters = receiver.catalog?.has('transmitter') === true;
    const fits = (member: Member): boolean =>
      isCharger(member) && knowsTransmitters(member) === tellsTransmitters && roster.isPrimary(member);
    const inRoom = receiver.room ? roster.index.inRoom(receiver.room).filter(fits) : [];
    const known = inRoom.length > 0 ? inRoom : roster.index.chargers().filter(fits);
    // No bay can be matched to this receiver, so it makes no difference what an unknown device is.
    if (!tellsTransmitters) {
      return known;
    }

    const unidentified = roster.index.unidentified().filter((member) => roster.isPrimary(member));
    if (known.length === 0 || unidentified.length === 0) {
      return [...known, ...unidentified];
    }
    const rooms = new Set([receiver, ...known].map(({ room }) => fold(room ?? '')));
    return [...known, ...unidentified.filter(({ room }) => !room || rooms.has(fold(room)))];
  }

  /** Takes what a charger says now. Without readings, nothing is known of it any more. */
  note(charger: Member, readings: Readings | undefined): void {
    for (const id of this.transmittersIn(charger)) {
      if (this.byTransmitter.get(id)?.charger === charger) {
        this.byTransmitter.delete(id);
      }
    }
    this.byCharger.delete(charger);
    this.complete.delete(charger);
    if (!readings) {
      return;
    }

    const docks = docksIn(charger, readings);
    for (const [id, dock] of docks) {
      this.byTransmitter.set(id, dock);
    }
    this.byCharger.set(charger, [...docks.keys()]);
    if (knowsTransmitters(charger) && accountsForEveryBay(readings)) {
      this.complete.add(charger);
    }
  }
}

export function isCharger({ catalog }: Member): boolean {
  return catalog?.positionKind === 'bay';
}

/** Whether it is a charger that can say whose transmitter is in a bay. */
export function knowsTransmitters(member: Member): boolean {
  return isCharger(member) && member.catalog?.has('transmitter') === true;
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
