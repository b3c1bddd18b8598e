import { now } from '../../connection/timing';
import type { Member } from '../roster/member';
import type { Roster } from '../roster/roster';
import { DOCK_INTEREST, DockIndex, knowsTransmitters } from './dock-index';
import { readTransmitters } from './read-values';
import type { Readings } from './readings';

/** Changes that come together lead to one look at all microphones. */
const GATHER_CHANGES_MS = 50;
const NAMES_EVERY_MS = 60_000;

/** Listens to the chargers while anybody watches, and has the microphones and bays that a change concerns looked at again. */
export class Docks {
  /** Empty unless it is watched. */
  readonly index: DockIndex;
  /** By charger: what ends the listening to its feed. */
  private readonly listenedTo = new Map<Member, () => void>();
  /** What was last known of each member that bears on `haveAllAnsweredFor`. */
  private readonly lastStanding = new WeakMap<Member, string>();
  private watchCount = 0;
  private timer: NodeJS.Timeout | undefined;
  private namesReadAt = -Infinity;

  constructor(private readonly roster: Roster) {
    this.index = new DockIndex(roster);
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

  /** Has the receivers asked for their transmitters, but not too often: a bay may hold one of no receiver here. */
  requestNames(): void {
    if (now() - this.namesReadAt >= NAMES_EVERY_MS) {
      this.namesReadAt = now();
      void readTransmitters(this.roster.members, {});
    }
  }

  private note(charger: Member, readings: Readings | undefined): void {
    const { index } = this;
    const before = index.transmittersIn(charger);
    const wasComplete = index.isComplete(charger);
    index.note(charger, readings);
    if (index.isComplete(charger) !== wasComplete) {
      this.reviewUnlinkedSoon();
    }
    for (const id of new Set([...before, ...index.transmittersIn(charger)])) {
      for (const receiver of this.roster.index.withTransmitter(id)) {
        receiver.feed.tellSoon();
      }
    }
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
      this.index.dockOf(id)?.charger.feed.tellSoon();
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
