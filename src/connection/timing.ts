/** All in milliseconds. docs/architecture.md derives the promised times from these. */

/** A call fails after this long: inside the promised 2.5 s, with room for a busy event loop. */
export const CALL_MS = 2300;
/** The soonest that a request is sent again. */
export const RESEND_MS = 250;
/** The pause before a background request. */
export const GAP_MS = 25;
export const HEARTBEAT_MS = 3000;
/** A device that was online is offline after this much silence. */
export const SILENCE_MS = 8500;
/** A device that has never answered is offline after this long. */
export const FIRST_CONTACT_MS = 4000;
export const PROBE_MS = 1000;
/** For this long, a device that refuses to say what it is may only be booting. */
export const BOOT_MS = 120_000;
/** How long a question may take whose answer can be done without, on a fast link. */
export const LOOKUP_MS = 600;
/** How long the serial that a device gave vouches for it: for a mute, and for any other write. */
export const PROOF_MS = { mute: 3300, write: 600 };
/** For this long after a write, a device may still show the old value. */
export const SETTLE_MS = 300;
/** What a device sends together arrives within this time. */
export const JUST_NOW_MS = 30;
/** From this round trip on, SSCv2 leans on its stream, since one request after another would outlast a call. */
export const SLOW_LINK_MS = 120;

/** More would make smaller bursts, but each time that the process wakes up costs as much as several datagrams. */
const PHASES = 6;
const GRID_MS = 250;
/** For each so many devices, the phases are shifted a little further, which spreads the work of slow rhythms. */
const DEVICES_PER_SHIFT = 500;
const SHIFTS = 10;
let phasesGiven = 0;

/** Gives each device a share of an interval by which its rhythms are shifted, so that a site's do not come in one burst. */
export function nextPhase(): number {
  const shift = Math.floor(phasesGiven / DEVICES_PER_SHIFT) % SHIFTS;
  const phase = ((phasesGiven % PHASES) + shift / SHIFTS) / PHASES;
  phasesGiven++;
  return phase;
}

/**
 * The first beat after `moment` of a rhythm. Whatever shares the rhythm shares a datagram, and the beats of all
 * devices lie on one coarse grid, so that a process with hundreds of them wakes up seldom.
 */
export function nextBeat(moment: number, interval: number, phase: number): number {
  const shift = Math.floor(Math.round(interval * phase) / GRID_MS) * GRID_MS;
  // A timer may fire a moment early, which must not bring the same beat twice.
  const beatsSoFar = Math.floor((moment + GAP_MS - shift) / interval);
  return shift + (beatsSoFar + 1) * interval;
}

/** The time for a question whose answer can be done without. */
export function lookupTime(roundTripMs: number): number {
  return LOOKUP_MS + 2 * roundTripMs;
}

export function now(): number {
  return performance.now();
}

/**
 * As `setTimeout`, but what has come in by then is handled first, so that a stall of our own process is not taken for a
 * device's silence. Gives the function that cancels it.
 */
export function afterIo(ms: number, callback: () => void): () => void {
  let immediate: NodeJS.Immediate | undefined;
  const timeout = setTimeout(() => (immediate = setImmediate(callback)), Math.max(0, Math.ceil(ms)));
  return () => {
    clearTimeout(timeout);
    clearImmediate(immediate);
  };
}

/** A timer that is set for a moment rather than a delay, and that is cheap to set for the same moment again. */
export class Timer {
  private timeout: NodeJS.Timeout | undefined;
  /** When it fires next. */
  moment = Infinity;

  constructor(private readonly callback: () => void) {}

  /** `Infinity` switches it off. */
  set(moment: number): void {
    if (moment === this.moment) {
      return;
    }
    clearTimeout(this.timeout);
    this.moment = moment;
    this.timeout = undefined;
    if (moment !== Infinity) {
      this.timeout = setTimeout(this.fire, Math.max(0, Math.ceil(moment - now())));
    }
  }

  stop(): void {
    this.set(Infinity);
  }

  noLaterThan(moment: number): void {
    if (moment < this.moment) {
      this.set(moment);
    }
  }

  private readonly fire = (): void => {
    this.moment = Infinity;
    this.timeout = undefined;
    this.callback();
  };
}
