import { SERIAL } from '../../catalog/common';
import { covers } from '../../protocol/address';
import type { Reply } from '../../protocol/reply';
import { asText } from '../../protocol/value';
import { CALL_MS, now, PROOF_MS, RESEND_MS } from '../timing';
import { Read, type SentRequest, type Write } from './operation';
import type { PendingOperations } from './pending';

/**
 * UDP has no session, so another unit can take an address unnoticed. Only an answer with the serial in it proves who is
 * there. This keeps the last such proof, says what it vouches for, and asks for a new one.
 */
export class SerialProof {
  /** The serial that the device gave last. */
  private serial: string | null = null;
  private receivedAt = -Infinity;
  /** The answers to all requests up to this number came from that unit. */
  private provenRequest = 0;
  /** The number of the last request at the time that a subscription was last asked for or granted. */
  private subscribedAt = 0;

  constructor(private readonly pending: PendingOperations) {}

  /** Notifications hold no serial. They come from the unit that took the subscription, so a request after it has to vouch. */
  get requestForNotifications(): number {
    return this.subscribedAt + 1;
  }

  get givesSerial(): boolean {
    return this.serial !== null;
  }

  coversRequest(requestNumber: number): boolean {
    return this.provenRequest >= requestNumber;
  }

  /** Whether the answer to a read may be handed on. */
  coversAnswer({ context }: Read, requestNumber: number): boolean {
    if (context?.serial === undefined) {
      return true;
    }
    return this.serial === context.serial && this.coversRequest(requestNumber);
  }

  /** Whether a write may be sent now. */
  allows({ context, style }: Write, time: number): boolean {
    if (context.serial === undefined) {
      return true;
    }
    const maxAge = style === 'mute' ? PROOF_MS.mute : PROOF_MS.write;
    return this.serial === context.serial && time - this.receivedAt < maxAge;
  }

  /** Another unit may answer next. */
  expire(): void {
    this.receivedAt = -Infinity;
  }

  noteSubscription(lastRequestNumber: number): void {
    this.subscribedAt = lastRequestNumber;
  }

  /** Gives whether the reply is a proof. */
  noteReply(request: SentRequest, reply: Readonly<Reply>, time: number): boolean {
    const serial = asText(reply.values.get(SERIAL));
    if (serial !== null) {
      this.serial = serial;
      this.receivedAt = time;
    } else if (!this.mayGoWithoutSerial(request, reply, time)) {
      return false;
    }
    this.provenRequest = Math.max(this.provenRequest, request.number);
    return true;
  }

  /** Has the serial read by a request with this number or a later one, unless that is under way. */
  request(purpose: 'proof' | 'urgent-proof', fromRequest = 0): void {
    const urgent = purpose === 'urgent-proof';
    for (const question of this.pending.lanes.heartbeat.questions) {
      const isSoonEnough = !urgent || !question.isBackground;
      const isLateEnough = question.sends === 0 || question.requestNumber >= fromRequest;
      if (question.address === SERIAL && isSoonEnough && isLateEnough) {
        return;
      }
    }
    this.pending.add(new Read({ address: SERIAL, purpose, deadline: urgent ? now() + CALL_MS : undefined }));
  }

  /** With a pause, or a device that refuses its serial would be asked as fast as it can answer. */
  requestFor(write: Write, time: number): void {
    if (write.notBefore > time) {
      return;
    }
    write.notBefore = time + RESEND_MS;
    this.request('urgent-proof');
  }

  /** After the last subscribe request: whoever took the subscriptions sends values from now on. */
  requestAfterSubscribing(): void {
    if (this.givesSerial && !this.pending.isSubscribing && !this.coversRequest(this.requestForNotifications)) {
      this.request('proof', this.requestForNotifications);
    }
  }

  /** A device may leave its serial out even when asked for it. What it said then counts while an earlier proof is fresh. */
  private mayGoWithoutSerial(request: SentRequest, { xid, faults }: Readonly<Reply>, time: number): boolean {
    // Bare values may be a notification, which never holds the serial. They count only if that has come meanwhile.
    const isAnswer = xid === request.xid || faults.length > 0 || this.receivedAt >= request.sentAt;
    if (!isAnswer || time - this.receivedAt > PROOF_MS.mute) {
      return false;
    }
    const serialWasAsked = request.operations.some(({ address }) => address === SERIAL);
    return serialWasAsked && faults.every(({ address }) => covers(address, SERIAL));
  }
}
