// What a step changes about an accessory that stays. The log tells it afterwards, and the settings page before.
import { isSameText } from './filters';
import { isRetired } from './retirement';
import type { Cached, Step } from './types';

interface FromTo {
  from: string;
  to: string;
}

interface Transition {
  isReinstated: boolean;
  /** The serials, if another unit takes it over. */
  handOver?: FromTo;
  /** The rooms, if it goes to another. */
  move?: FromTo;
}

export function transitionOf(before: Cached, after: Step): Transition {
  const former = before.context;
  const next = after.context;
  const transition: Transition = { isReinstated: isRetired(before) && !isRetired(after) };
  if (former.kind !== 'room' && next.kind !== 'room' && former.serial !== next.serial) {
    transition.handOver = { from: former.serial, to: next.serial };
  }
  if (former.room && next.room && !isSameText(former.room, next.room)) {
    transition.move = { from: former.room, to: next.room };
  }
  return transition;
}
