import type { Member } from '../roster/member';

/** A command's place among those that decide by the mutes what to write, for one unit. */
export interface PlaceInSequence {
  /** Settles when those before it are through. */
  earlier: Promise<unknown> | undefined;
  /** Lets the next one go on, before this one has read its states. */
  release(): void;
}

/** By unit, in any venue of the process. */
const lastCommands = new Map<string | Member, Promise<unknown>>();

/** Calls `start` for each member at once. */
export function inSequence<T>(
  members: readonly Member[],
  start: (member: Member, place: PlaceInSequence) => Promise<T>,
): Promise<T>[] {
  // Taken first, since two entries of one unit must not wait for each other.
  const earlier = members.map((member) => lastCommands.get(member.serial ?? member));
  return members.map((member, i) => {
    const unit = member.serial ?? member;
    let release = (): void => {};
    const released = new Promise<void>((resolve) => {
      release = resolve;
    });
    const through: Promise<unknown> = Promise.all([lastCommands.get(unit), released]).then(() => {
      if (lastCommands.get(unit) === through) {
        lastCommands.delete(unit);
      }
    });
    lastCommands.set(unit, through);
    return start(member, { earlier: earlier[i], release }).finally(release);
  });
}
