import { CALL_MS, now } from '../../connection/timing';
import type { Member } from '../roster/member';
import type { Roster } from '../roster/roster';
import type { Selection } from '../scope/selection';
import { knowsTransmitters } from './charger-groups';
import { DOCK_INTEREST, DockIndex } from './dock-index';
import { chargersNeededBy } from './needed-chargers';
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
  /** One for each watch. With a selection, it needs only the chargers for that. */
  private readonly watchers = new Set<{ selection: Selection | undefined }>();
  /** The chargers that those with a selection need. */
  private needed = new Set<Member>();
  private timer: NodeJS.Timeout | undefined;
  private namesReadAt = -Infinity;

  constructor(private readonly roster: Roster) {
    this.index = new DockIndex(roster);
    roster.onChange((member) => member && this.onMemberChanged(member));
  }

  private get isWatched(): boolean {
    return this.watchers.size > 0;
  }

  /** The index, if it is current. */
  get ifWatched(): DockIndex | undefined {
    return this.isWatched ? this.index : undefined;
  }

  /** Keeps it current, until the returned function is called. With a `selection`, only as far as that needs it. */
  watch(selection?: Selection): () => void {
    const watcher = { selection };
    const coveredAll = [...this.watchers].some((each) => !each.selection);
    this.watchers.add(watcher);
    if (!coveredAll) {
      this.reviewNeeds();
      for (const member of this.roster.members) {
        this.onMemberChanged(member);
      }
    }
    return () => {
      this.watchers.delete(watcher);
      if (!this.isWatched) {
        this.forgetAll();
      } else if (selection) {
        this.reviewNeeds();
      }
    };
  }

  /** Has the receivers asked for their transmitters, but not too often: a bay may hold one of no receiver here. */
  requestNames(): void {
    if (now() - this.namesReadAt >= NAMES_EVERY_MS) {
      this.namesReadAt = now();
      void readTransmitters(this.roster.members, () => now() + CALL_MS);
    }
  }

  private note(charger: Member, readings: Readings | undefined): void {
    const { index } = this;
    const before = index.transmittersIn(charger);
    const wasComplete = index.isComplete(charger);
    index.note(charger, readings);
    if (index.isComplete(charger) !== wasComplete) {
      this.reviewSoon();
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
    const isWanted = knowsTransmitters(member) && this.roster.isPrimary(member) && this.isNeeded(member);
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

    const standing = `${isPresent} ${member.catalog?.bays ?? member.status} ${member.room} ${this.roster.isPrimary(member)}`;
    if (standing !== this.lastStanding.get(member)) {
      this.reviewSoon();
    }
    this.lastStanding.set(member, standing);
  }

  private isNeeded(charger: Member): boolean {
    return this.needed.has(charger) || [...this.watchers].some(({ selection }) => !selection);
  }

  private reviewNeeds(): void {
    const before = this.needed;
    const selections = [...this.watchers].flatMap(({ selection }) => selection ?? []);
    this.needed = new Set(selections.flatMap(chargersNeededBy));
    for (const charger of new Set([...before, ...this.needed])) {
      if (before.has(charger) !== this.needed.has(charger)) {
        this.onMemberChanged(charger);
      }
    }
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
    this.needed.clear();
    for (const charger of this.listenedTo.keys()) {
      this.stopListeningTo(charger);
      this.note(charger, undefined);
    }
  }

  /** Which chargers are needed may have changed, and whether a microphone without a link can be ruled out of them all. */
  private reviewSoon(): void {
    if (!this.isWatched || this.timer) {
      return;
    }
    this.timer = setTimeout(() => {
      this.timer = undefined;
      this.reviewNeeds();
      for (const member of this.roster.members) {
        if (member.hasUnlinked) {
          member.feed.tellSoon();
        }
      }
    }, GATHER_CHANGES_MS).unref();
  }
}
