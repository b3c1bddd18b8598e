import { now, Timer } from '../../connection/timing';
import type { Member } from '../roster/member';
import type { Readings } from './readings';

const WAIT_MS = 3000;

/**
 * A transmitter's own mute switch cannot be read in the moments around its link coming or going. It must not pass for
 * unmuted then, so its state is held back for a while.
 */
export class OwnMuteWait {
  /** By channel. */
  private readonly endsAt = new Map<number, number>();
  private readonly timer: Timer;

  constructor(onTimeUp: () => void) {
    this.timer = new Timer(onTimeUp);
  }

  holdsBack(member: Member, channel: number, readings: Readings | undefined): boolean {
    const ownMute = readings?.linked(channel) ? readings.fact('ownMute', channel) : false;
    const isInDoubt = ownMute === undefined || (ownMute === null && member.historyOf(channel).hadOwnMute);
    if (!isInDoubt) {
      this.endsAt.delete(channel);
      return false;
    }
    const endsAt = this.endsAt.get(channel) ?? now() + WAIT_MS;
    this.endsAt.set(channel, endsAt);
    // A timer may fire a moment early.
    if (now() + 1 >= endsAt) {
      return false;
    }
    this.timer.noLaterThan(endsAt);
    return true;
  }

  stop(): void {
    this.timer.stop();
  }
}
