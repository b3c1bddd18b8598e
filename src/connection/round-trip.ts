import { RESEND_MS } from './timing';

const LONGEST_RESEND_MS = 2000;
const RESEND_AFTER_ROUND_TRIPS = 1.5;
/** What is taken for an answer without an xid may be a notification, and much later than any answer. */
const LONGEST_GUESS_MS = 700;

/** How long a device takes to answer. It rises at once, since resending to a device that is behind makes that worse. */
export class RoundTrip {
  estimate = 0;

  get resendAfter(): number {
    return Math.min(LONGEST_RESEND_MS, Math.max(RESEND_MS, RESEND_AFTER_ROUND_TRIPS * this.estimate));
  }

  /** An answer that is known to be to this very attempt took `ms`. */
  measured(ms: number): void {
    if (ms >= this.estimate) {
      this.estimate = ms;
      return;
    }
    const smoothed = 0.7 * this.estimate + 0.3 * ms;
    // The second bound forgets a single stall of our own process quickly.
    this.estimate = Math.min(smoothed, 4 * ms + 100);
  }

  /** An answer that may be to an earlier attempt took `ms` at least. */
  guessed(ms: number): void {
    this.estimate = Math.max(this.estimate, Math.min(ms, LONGEST_GUESS_MS));
  }
}
