/** All in milliseconds. docs/architecture.md derives the promised times from these. */

/** A call fails after this long: inside the promised 2.5 s, with room for a busy event loop. */
export const CALL_MS = 2300;
/** How long one request holds the line before it is sent again or another takes its turn. */
export const ATTEMPT_MS = 250;
/** The pause before a background request. */
export const GAP_MS = 25;
export const HEARTBEAT_MS = 3000;
/** How long a heartbeat waits for its answer. */
export const HEARTBEAT_PATIENCE_MS = 1200;
/** A device that was online is offline after this much silence. */
export const SILENCE_MS = 7000;
/** A device that has never answered is offline after this long. */
export const FIRST_CONTACT_MS = 4000;
export const PROBE_MS = 1000;
/** How long a lookup that a write waits for may take. */
export const LOOKUP_MS = 600;

export const PHASES = 12;
let phases = 0;

/**
 * Gives 12, 11, ... 1, 12, ... in turn. A device's first heartbeat and first renewal come that many twelfths of the way
 * through their interval, so that devices which come online together do not stay in one burst.
 */
export function nextPhase(): number {
  return PHASES - (phases++ % PHASES);
}

/** Moves a moment back onto a coarse grid, so that a process with hundreds of devices wakes up less often. */
export function onGrid(moment: number): number {
  const step = HEARTBEAT_MS / PHASES;
  return Math.floor(moment / step) * step;
}

export function now(): number {
  return performance.now();
}

/** A timer that is set for a moment rather than a delay, and that is cheap to set for the same moment again. */
export class Alarm {
  private timer: NodeJS.Timeout | undefined;
  private moment = Infinity;

  constructor(private readonly ring: () => void) {}

  /** `Infinity` switches it off. */
  set(moment: number): void {
    if (moment === this.moment) return;
    clearTimeout(this.timer);
    this.moment = moment;
    this.timer = moment === Infinity ? undefined : setTimeout(this.fire, Math.max(0, Math.ceil(moment - now())));
  }

  noLaterThan(moment: number): void {
    if (moment < this.moment) this.set(moment);
  }

  private readonly fire = (): void => {
    this.moment = Infinity;
    this.timer = undefined;
    this.ring();
  };
}
