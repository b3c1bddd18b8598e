import type { Reply } from '../../protocol/reply';
import { asBoolean } from '../../protocol/value';
import type { WriteRequest } from '../connection';
import type { SentRequest } from './operation';

const REMEMBERED_SENDS = 32;

interface Microphone {
  /** Every copy of an unmute that was sent lately. */
  unmutes: Pick<SentRequest, 'xid' | 'answered'>[];
  /** `crossed`: a copy was answered while a later mute was on its way, and nobody knows which came last. */
  lastWord: 'unmute' | 'mute sent' | 'crossed' | 'muted';
}

/**
 * SSC has no sequence numbers, so a network can deliver an old copy of an unmute after a later mute. Its reply gives it
 * away. This remembers what is needed to tell, and does no I/O.
 */
export class StrayUnmutes {
  /** By the address of the mute. Only those that have been unmuted are here. */
  private readonly microphones = new Map<string, Microphone>();

  get isEmpty(): boolean {
    return this.microphones.size === 0;
  }

  noteUnmuteAsked(address: string): void {
    const unmutes = this.microphones.get(address)?.unmutes ?? [];
    this.microphones.set(address, { unmutes, lastWord: 'unmute' });
  }

  noteSent({ address, style }: WriteRequest, request: SentRequest, returnsXids: boolean): void {
    const microphone = this.microphones.get(address);
    if (!microphone) {
      return;
    }
    if (style === 'mute' && microphone.lastWord === 'unmute') {
      microphone.lastWord = 'mute sent';
    }
    if (style === 'unmute') {
      // The xid is enough where it returns. The request itself would keep its calls in memory.
      microphone.unmutes.push(returnsXids ? { xid: request.xid, answered: true } : request);
      if (microphone.unmutes.length > REMEMBERED_SENDS) {
        microphone.unmutes.shift();
      }
    }
  }

  /** Whether an unmute may have arrived after the mute that was sent last. */
  hasCrossed(address: string): boolean {
    return this.microphones.get(address)?.lastWord === 'crossed';
  }

  /** The microphone is muted, by us or by hand, and nothing else is asked for. */
  noteMuted(address: string): void {
    const microphone = this.microphones.get(address);
    if (microphone) {
      microphone.lastWord = 'muted';
    }
  }

  /** Takes in a reply, and gives the addresses that it shows to have been opened after they were muted. */
  takeReopened({ xid, values }: Readonly<Reply>, returnsXids: boolean): string[] {
    const reopened: string[] = [];
    for (const [address, microphone] of this.microphones) {
      const isMeantToBeOpen = microphone.lastWord === 'unmute';
      if (isMeantToBeOpen || asBoolean(values.get(address)) !== false) {
        continue;
      }
      const answersAnUnmute = microphone.unmutes.some((unmute) =>
        returnsXids ? unmute.xid === xid : !unmute.answered,
      );
      if (!answersAnUnmute) {
        continue;
      }
      if (microphone.lastWord === 'mute sent') {
        microphone.lastWord = 'crossed';
      }
      if (microphone.lastWord === 'muted') {
        reopened.push(address);
        // Without xids, a copy that was lost would otherwise be blamed each time that a hand unmutes.
        if (!returnsXids) {
          microphone.unmutes = [];
        }
      }
    }
    return reopened;
  }

  forget(): void {
    this.microphones.clear();
  }
}
