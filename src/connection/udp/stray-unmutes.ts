import type { Reply } from '../../protocol/reply';
import { asBoolean } from '../../protocol/value';
import type { SentRequest } from './operation';

const REMEMBERED_SENDS = 32;

interface Channel {
  /** Every copy of an unmute that was sent lately. */
  flights: Pick<SentRequest, 'xid' | 'answered'>[];
  /** `crossed`: a copy was answered while a later mute was on its way, and nobody knows which came last. */
  lastWord: 'unmute' | 'mute sent' | 'crossed' | 'muted';
}

/**
 * SSC has no sequence numbers, so a network can deliver an old copy of an unmute after a later mute. Its reply gives it
 * away. This remembers what is needed to tell, and does no I/O.
 */
export class StrayUnmutes {
  private readonly channels = new Map<string, Channel>();

  get empty(): boolean {
    return this.channels.size === 0;
  }

  unmuteAsked(address: string): void {
    this.channels.set(address, { flights: this.channels.get(address)?.flights ?? [], lastWord: 'unmute' });
  }

  sent(address: string, muting: boolean, flight: SentRequest, echoes: boolean): void {
    const channel = this.channels.get(address);
    if (!channel) {
      return;
    }
    if (muting && channel.lastWord === 'unmute') {
      channel.lastWord = 'mute sent';
    }
    if (muting) {
      return;
    }
    // The xid is enough where it returns. The flight itself would keep its calls in memory.
    if (channel.flights.push(echoes ? { xid: flight.xid, answered: true } : flight) > REMEMBERED_SENDS) {
      channel.flights.shift();
    }
  }

  /** The microphone is muted, by us or by hand, and nothing else is asked for. Gives whether to mute it once more. */
  muted(address: string): boolean {
    const channel = this.channels.get(address);
    const crossed = channel?.lastWord === 'crossed';
    if (channel) {
      channel.lastWord = 'muted';
    }
    return crossed;
  }

  /** The addresses that this reply shows to have been opened after they were muted. */
  reopenedBy({ xid, values }: Readonly<Reply>, echoes: boolean): string[] {
    const reopened: string[] = [];
    for (const [address, channel] of this.channels) {
      if (channel.lastWord === 'unmute' || asBoolean(values.get(address)) !== false) {
        continue;
      }
      if (!channel.flights.some((flight) => (echoes ? flight.xid === xid : !flight.answered))) {
        continue;
      }
      if (channel.lastWord === 'mute sent') {
        channel.lastWord = 'crossed';
      }
      if (channel.lastWord !== 'muted') {
        continue;
      }
      reopened.push(address);
      // Without xids, a copy that was lost would otherwise be blamed each time that a hand unmutes.
      if (!echoes) {
        channel.flights = [];
      }
    }
    return reopened;
  }

  forget(): void {
    this.channels.clear();
  }
}
