import type { Link } from '../board/tile';
import { CALL_MS } from '../connection/timing';
import { HEARTBEAT_MS, SILENCE_MS } from './heartbeat';

/** A broker sends all that it has retained at once, for each new subscription. A pause of this length ends that. */
const BURST_PAUSE_MS = 5000;

/** Whether the way to the broker and back is open. A bridge can tell only by hearing itself. The time is handed in. */
export class BrokerLink {
  /** What the broker has for this building's status, as far as is known. */
  ownStatus: unknown;
  /** The bridge has sent `online` itself, so the next one is not the sign of a new connection. */
  awaitsOwnOnline = false;
  /** Under these, a flow of an earlier release has published states that name this building. */
  readonly topicsOfTwin = new Set<string>();
  /** When the newest message that has come back was sent. */
  private provenAt: number | undefined;
  private twinHeardAt = -Infinity;
  private burst = { startedAt: -Infinity, lastAt: -Infinity };

  constructor(private readonly startedAt: number) {}

  stateAt(time: number): Link {
    if (time - this.twinHeardAt < SILENCE_MS || this.topicsOfTwin.size > 0) {
      return 'shared';
    }
    if (this.isUp(time)) {
      return 'up';
    }
    return this.provenAt === undefined && time - this.startedAt < SILENCE_MS ? 'connecting' : 'lost';
  }

  isUp(time: number): boolean {
    return this.provenAt !== undefined && time - this.provenAt < SILENCE_MS;
  }

  /** A heartbeat is overdue, so what comes now may have been held up as long. */
  isLagging(time: number): boolean {
    return this.provenAt !== undefined && time - this.provenAt > HEARTBEAT_MS + CALL_MS;
  }

  onEcho(sentAt: number): void {
    this.provenAt = Math.max(this.provenAt ?? sentAt, sentAt);
  }

  onTwin(time: number): void {
    this.twinHeardAt = time;
  }

  onRetained(time: number): void {
    this.burst = { startedAt: this.subscribedAt(time), lastAt: time };
  }

  /** For a message that comes with a new subscription: when the first of those came. */
  subscribedAt(time: number): number {
    return this.isInBurst(time) ? this.burst.startedAt : time;
  }

  /** More of what the broker has retained may be on its way. */
  isInBurst(time: number): boolean {
    return time - this.burst.lastAt < BURST_PAUSE_MS;
  }
}
