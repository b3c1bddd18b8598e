/** Only values of these channels have changed. */
export interface ChannelChange {
  channels: number[];
  /** And of those, only the receiver's mutes. */
  isOfMutes: boolean;
}

/**
 * How long a change waits for others. A charger reports one docking in several lists, which may come in several datagrams.
 * A moment is for listeners that may wait: Homebridge takes a few turns of the event loop to get an answer out.
 */
const WAIT_MS = { 'for a charger': 80, 'a moment': 2 };

export type Wait = keyof typeof WAIT_MS | 'not at all';

interface Teller {
  /** Nothing if nobody listens. */
  waitBeforeTelling(): Wait | undefined;
  tell(): void;
}

/** Gathers the changes of one device, and decides when its listeners are told of them. */
export class Telling {
  /** Since the listeners were told; nothing if it is more than that. */
  private change: ChannelChange | undefined;
  private isDue = false;
  private holds = 0;
  private momentTimer: NodeJS.Timeout | undefined;

  constructor(private readonly teller: Teller) {}

  noteAnything(): void {
    this.change = undefined;
    this.plan();
  }

  noteChannel(channel: number, isOfMute: boolean): void {
    const { change } = this;
    if (change) {
      if (!change.channels.includes(channel)) {
        change.channels.push(channel);
      }
      change.isOfMutes &&= isOfMute;
    }
    this.plan();
  }

  /** Gives what has changed, and begins anew. Nothing if anything may have. */
  takeChange(): ChannelChange | undefined {
    const { change } = this;
    this.change = { channels: [], isOfMutes: true };
    return change;
  }

  /** A change of nothing but mutes is not told until the returned function is called. */
  holdBackMutes(): () => void {
    this.holds++;
    return () => {
      this.holds--;
      if (this.change?.channels.length) {
        this.plan();
      }
    };
  }

  /** A mute that is held back must not be lost in the next change of its channel. */
  beforeChangeOf(channel: number): void {
    if (this.holds > 0 && this.change?.isOfMutes && this.change.channels.includes(channel)) {
      this.tellNow();
    }
  }

  /** Ends the wait of listeners that may wait. */
  catchUp(): void {
    if (this.momentTimer) {
      this.tellNow();
    }
  }

  private plan(): void {
    const isHeldBack = this.holds > 0 && this.change?.isOfMutes;
    const wait = isHeldBack || this.isDue ? undefined : this.teller.waitBeforeTelling();
    if (!wait) {
      return;
    }
    this.isDue = true;
    if (wait === 'not at all') {
      queueMicrotask(() => this.tellNow());
      return;
    }
    const timer = setTimeout(() => this.tellNow(), WAIT_MS[wait]).unref();
    if (wait === 'a moment') {
      this.momentTimer = timer;
    }
  }

  private tellNow(): void {
    clearTimeout(this.momentTimer);
    this.momentTimer = undefined;
    this.isDue = false;
    this.teller.tell();
  }
}
