import { now } from '../../connection/timing';
import type { CallOverrides } from '../../device/call';
import type { Member } from '../roster/member';
import type { Roster } from '../roster/roster';
import { readValues } from './read-values';
import { type Interest, Readings } from './readings';

const DOCK_INTEREST: Interest = { only: ['docked', 'transmitter', 'battery', 'charging', 'health', 'cycles'] };
/** Changes that come together lead to one look at all microphones. */
const GATHER_CHANGES_MS = 50;
const NAMES_EVERY_MS = 60_000;

/** A bay with a transmitter in it. */
export interface Dock {
  charger: Member;
  bay: number;
  readings: Readings;
}

/** Which transmitter sits in which charger. It is what lets a charger speak for a microphone, and a bay know its name. */
export class Docks {
  private readonly byTransmitter = new Map<string, Dock>();
  /** The transmitters that each charger has reported. */
  private readonly byCharger = new Map<Member, string[]>();
  /** The chargers that have answered, and have said who is in every bay that is taken. */
  private readonly complete = new Set<Member>();
  /** By charger: what ends the listening to its feed. */
  private readonly listenedTo = new Map<Member, () => void>();
  /** What was last known of each member that bears on `haveAllAnsweredFor`. */
  private readonly lastStanding = new WeakMap<Member, string>();
  private watchCount = 0;
  private timer: NodeJS.Timeout | undefined;
  private namesReadAt = -Infinity;

  constructor(private readonly roster: Roster) {
    roster.onChange((member) => member && this.onMemberChanged(member));
  }

  get isWatched(): boolean {
    return this.watchCount > 0;
  }

  /** Keeps it current, until the returned function is called. */
  watch(): () => void {
    this.watchCount++;
    if (this.watchCount === 1) {
      for (const member of this.roster.members) {
        this.onMemberChanged(member);
      }
    }
    return () => {
      this.watchCount--;
      if (!this.isWatched) {
        this.forgetAll();
      }
    };
  }

  dockOf(transmitter: string | null | undefined): Dock | undefined {
    const dock = this.byTransmitter.get(transmitter ?? '');
    return dock?.charger.status === 'online' ? dock : undefined;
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
  hasAnswered(charger: Member): boolean {
    return this.complete.has(charger) && charger.status === 'online';
  }

  /** Whether all chargers that could hold a transmitter of this receiver have answered, so that one which none has is in none. */
  haveAllAnsweredFor(receiver: Member): boolean {
    const chargers = this.chargersFor(receiver);
    return chargers.length > 0 && chargers.every((charger) => this.hasAnswered(charger));
  }

  /** Asks every charger once, for somebody who does not watch. */
  async readChargers(overrides: CallOverrides, except: ReadonlySet<Member>): Promise<void> {
    const read = async (member: Member): Promise<void> => {
      if (member.status === 'connecting') {
        await member.waitUntilIdentified({ withRoom: true, deadline: overrides.deadline });
      }
      const { catalog } = member;
      if (catalog && member.status === 'online' && knowsTransmitters(member)) {
        const { values } = await readValues(member, DOCK_INTEREST, overrides);
        this.note(member, new Readings(catalog, values));
      } else {
        this.note(member, undefined);
      }
    };
    const unread = this.roster.index
      .possibleChargers()
      .filter((member) => !except.has(member) && !this.listenedTo.has(member));
    await Promise.all(unread.map(read));
  }

  /** Asks the receivers whose transmitters are not known yet, so that bays can name them. */
  async readNames(overrides: CallOverrides): Promise<void> {
    this.namesReadAt = now();
    const read = async (member: Member): Promise<void> => {
      if (member.status === 'connecting') {
        await member.waitUntilIdentified({ withRoom: false, deadline: overrides.deadline });
      }
      if (member.status === 'online' && hasUnreadTransmitters(member)) {
        await readValues(member, { only: ['transmitter', 'name'] }, overrides);
      }
    };
    await Promise.all(this.roster.members.map(read));
  }

  /** As `readNames`, in the background, and not too often: a bay may hold a transmitter of no receiver here. */
  requestNames(): void {
    if (now() - this.namesReadAt >= NAMES_EVERY_MS) {
      void this.readNames({});
    }
  }

  /** Takes what a charger says now. Without readings, nothing is known of it any more. */
  note(charger: Member, readings: Readings | undefined): void {
    const before = this.byCharger.get(charger) ?? [];
    for (const id of before) {
      if (this.byTransmitter.get(id)?.charger === charger) {
        this.byTransmitter.delete(id);
      }
    }
    const docks = readings ? docksIn(charger, readings) : new Map<string, Dock>();
    for (const [id, dock] of docks) {
      this.byTransmitter.set(id, dock);
    }
    if (readings) {
      this.byCharger.set(charger, [...docks.keys()]);
    } else {
      this.byCharger.delete(charger);
    }

    const isComplete = readings !== undefined && knowsTransmitters(charger) && accountsForEveryBay(readings);
    if (isComplete !== this.complete.has(charger)) {
      this.reviewUnlinkedSoon();
    }
    if (isComplete) {
      this.complete.add(charger);
    } else {
      this.complete.delete(charger);
    }

    for (const id of new Set([...before, ...docks.keys()])) {
      for (const receiver of this.roster.index.withTransmitter(id)) {
        receiver.feed.tellSoon();
      }
    }
  }

  /** Those in its room, or if that has none, all in the venue. A device that has never answered may be one. */
  private chargersFor({ room }: Member): Member[] {
    const { index } = this.roster;
    const mayKnow = (member: Member): boolean =>
      this.roster.isPrimary(member) && (!member.catalog || knowsTransmitters(member));
    const inRoom = room ? index.inRoom(room).filter(mayKnow) : [];
    const roomHasCharger = inRoom.some(({ catalog }) => catalog);
    if (!roomHasCharger) {
      return index.possibleChargers().filter(mayKnow);
    }
    return [...inRoom, ...index.inRoom(undefined).filter(mayKnow)];
  }

  private onMemberChanged(member: Member): void {
    const isPresent = this.roster.has(member);
    // Any device may turn out to be a charger.
    if (isPresent && this.isWatched) {
      member.open();
    }
    const isWanted = this.isWatched && this.roster.isPrimary(member) && knowsTransmitters(member);
    if (isWanted) {
      this.listenTo(member);
    } else if (this.listenedTo.has(member) || !isPresent) {
      this.stopListeningTo(member);
      this.note(member, undefined);
    }
    // A bay shows the name of its microphone.
    for (const id of member.transmitters) {
      this.dockOf(id)?.charger.feed.tellSoon();
    }

    const standing = `${isPresent} ${member.catalog?.bays} ${member.room}`;
    if (standing !== this.lastStanding.get(member)) {
      this.reviewUnlinkedSoon();
    }
    this.lastStanding.set(member, standing);
  }

  private listenTo(charger: Member): void {
    if (this.listenedTo.has(charger)) {
      return;
    }
    const stop = charger.feed.listen(DOCK_INTEREST, (readings) => this.note(charger, readings));
    this.listenedTo.set(charger, stop);
  }

  private stopListeningTo(charger: Member): void {
    this.listenedTo.get(charger)?.();
    this.listenedTo.delete(charger);
  }

  private forgetAll(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const charger of this.listenedTo.keys()) {
      this.stopListeningTo(charger);
    }
    for (const charger of [...this.byCharger.keys()]) {
      this.note(charger, undefined);
    }
  }

  /** Whether a microphone without a link can be ruled out of all chargers may have changed. */
  private reviewUnlinkedSoon(): void {
    if (!this.isWatched || this.timer) {
      return;
    }
    this.timer = setTimeout(() => {
      this.timer = undefined;
      for (const member of this.roster.members) {
        if (member.hasUnlinked) {
          member.feed.tellSoon();
        }
      }
    }, GATHER_CHANGES_MS).unref();
  }
}

/** Whether it is a charger that can say whose transmitter is in a bay. */
function knowsTransmitters({ catalog }: Member): boolean {
  return catalog?.positionKind === 'bay' && catalog.has('transmitter');
}

function hasUnreadTransmitters({ catalog, transmitters }: Member): boolean {
  return catalog !== undefined && catalog.channels > 0 && catalog.has('transmitter') && transmitters.length === 0;
}

/** The transmitter in a bay, if there is one and the charger has named it. */
function transmitterIn(readings: Readings, bay: number): string | null | undefined {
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
