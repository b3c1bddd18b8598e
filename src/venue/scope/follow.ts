import type { Member } from '../roster/member';
import type { Selection } from './selection';

type Stop = () => void;

/** Calls `start` for each member when it enters the scope, and what that has returned when it leaves or the following ends. */
export function follow(selection: Selection, start: (member: Member) => Stop | undefined): Stop {
  const stops = new Map<Member, Stop | undefined>();
  const review = (member: Member): void => {
    // Only the device itself can settle a doubt.
    if (selection.mayInclude(member)) {
      member.open();
    }
    if (!selection.includes(member)) {
      stops.get(member)?.();
      stops.delete(member);
    } else if (!stops.has(member)) {
      stops.set(member, start(member));
    }
  };
  const stopListening = selection.roster.onChange((member) => member && review(member));
  for (const member of selection.candidates()) {
    review(member);
  }
  return () => {
    stopListening();
    for (const stop of stops.values()) {
      stop?.();
    }
    stops.clear();
  };
}
