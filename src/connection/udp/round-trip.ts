import { RESEND_MS } from '../timing';

const LONGEST_RESEND_MS = 2000;
/** An answer without an xid may be to any attempt. If it counted in full, loss would pass for a slow link. */
const LONGEST_GUESS_MS = 700;

/** How long a device takes to answer. It rises at once, since resending to a device that is behind makes that worse. */
export class RoundTrip {
  estimate = 0;

  get resendAfter(): number {
    return Math.min(LONGEST_RESEND_MS, Math.max(RESEND_MS, 1.5 * this.estimate));
  }

  measured(ms: number, exact: boolean): void {
    if (!exact) {
      this.estimate = Math.max(this.estimate, Math.min(ms, LONGEST_GUESS_MS));
    } else if (ms >= this.estimate) {
      this.estimate = ms;
    }
    // The second bound forgets a single stall of our own process quickly.
    else {
      this.estimate = Math.min(0.7 * this.estimate + 0.3 * ms, 4 * ms + 100);
    }
  }
}
