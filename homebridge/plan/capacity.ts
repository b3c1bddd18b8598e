// A bridge has only so many seats.
import type { Context } from '../context';
import type { Step } from './types';

const MOST_IMPORTANT_FIRST: Context['kind'][] = ['room', 'microphone', 'bay', 'identify'];

/** Gives the steps without the additions that have no seat or are not due yet, and how many have no seat. */
export function fitOnBridge(steps: readonly Step[], capacity: number): { steps: Step[]; leftOut: number } {
  const existing = steps.filter(({ fate }) => fate.action !== 'add');
  const staying = existing.filter(({ fate }) => fate.action !== 'remove');
  const dispensable = staying.filter(({ context }) => context.kind === 'identify');
  const rankOf = ({ context }: Step): number => MOST_IMPORTANT_FIRST.indexOf(context.kind);
  const additions = steps.filter(({ fate }) => fate.action === 'add').sort((a, b) => rankOf(a) - rankOf(b));

  const added: Step[] = [];
  let freeSeats = capacity - staying.length;
  let leftOut = 0;
  for (const step of additions) {
    const hasSwitch = step.context.kind === 'room' || step.context.kind === 'microphone';
    const evicted = freeSeats <= 0 && hasSwitch && !step.isEarly ? dispensable.pop() : undefined;
    if (evicted) {
      evicted.fate = { action: 'remove', reason: 'bridgeFull' };
      freeSeats++;
    }
    if (freeSeats > 0) {
      freeSeats--;
      added.push(step);
    } else if (!step.isEarly) {
      leftOut++;
    }
  }
  return { steps: [...existing, ...added.filter(({ isEarly }) => !isEarly)], leftOut };
}
