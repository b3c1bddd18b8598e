import type { Member } from '../roster/member';

/** By unit, in any venue of the process: the last command that decides by the mutes what to write. */
const lastCommands = new Map<string | Member, Promise<unknown>>();

/** Calls `start` for each member at once, with what settles when the earlier commands of this kind are through with its unit. */
export function inSequence<T>(
  members: readonly Member[],
  start: (member: Member, earlier: Promise<unknown> | undefined) => Promise<T>,
): Promise<T>[] {
  // Taken first, since two entries of one unit must not wait for each other.
  const earlier = members.map((member) => lastCommands.get(member.serial ?? member));
  return members.map((member, i) => {
    const unit = member.serial ?? member;
    const result = start(member, earlier[i]);
    const through: Promise<unknown> = Promise.allSettled([lastCommands.get(unit), result]).then(() => {
      if (lastCommands.get(unit) === through) {
        lastCommands.delete(unit);
      }
    });
    lastCommands.set(unit, through);
    return result;
  });
}
