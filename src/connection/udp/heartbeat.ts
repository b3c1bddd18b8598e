import { Read } from './operation';
import { MAX_ADDRESSES } from './packing';
import type { Scheduler } from './scheduler';
import type { Subscriptions } from './subscriptions';

/** A heartbeat that needed more sends than this has met an outage. */
const SENDS_OF_AN_OUTAGE = 4;

/** The reads that prove that an online unit is still there, and correct a mute whose notification was lost. */
export class Heartbeat {
  /** The device may have restarted, so its subscriptions are renewed when it next answers a beat. */
  needsRenewal = false;
  private lastBeatAt = 0;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly subscriptions: Subscriptions,
  ) {}

  isUnanswered(lastHeardAt: number): boolean {
    return this.lastBeatAt > lastHeardAt;
  }

  /** `identifier` is the address that tells who is there. The reads end at `deadline`, when the next beat is due. */
  beat(identifier: { address: string; isRequired: boolean }, time: number, deadline: number): void {
    this.lastBeatAt = time;
    const addresses = this.subscriptions.watchedMutes();
    // Beside a full request of mutes it would cost a datagram of its own, and the renewals bring it often enough.
    if (identifier.isRequired || addresses.length !== MAX_ADDRESSES) {
      addresses.unshift(identifier.address);
    }
    for (const address of addresses) {
      const read: Read = new Read({ address, purpose: 'heartbeat', deadline }, ({ error }) => {
        if (!error) {
          this.onAnswer(read);
        }
      });
      this.scheduler.ask(read);
    }
  }

  private onAnswer({ sends }: Read): void {
    if (this.needsRenewal || sends > SENDS_OF_AN_OUTAGE) {
      this.needsRenewal = false;
      this.subscriptions.renewAll();
    }
  }
}
