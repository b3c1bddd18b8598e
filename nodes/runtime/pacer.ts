import { type Change, sameValue } from '../../src';

/** The time after a change in which the next ones of its address are held back. */
interface Pause {
  timer: NodeJS.Timeout;
  sent: Change;
  latest: Change;
}

/** Lets through at most one change for each address in an interval, and always the last one. */
export class Pacer {
  private readonly pauses = new Map<string, Pause>();

  constructor(
    private readonly intervalMs: number,
    private readonly deliver: (change: Change) => void,
  ) {}

  offer(change: Change): void {
    const pause = this.pauses.get(change.address);
    if (pause) {
      pause.latest = change;
      return;
    }
    if (this.intervalMs > 0) {
      this.startPause(change);
    }
    this.deliver(change);
  }

  /** Delivers what is still held back. */
  flush(): void {
    for (const address of this.pauses.keys()) {
      const heldBack = this.endPause(address);
      if (heldBack) {
        this.deliver(heldBack);
      }
    }
  }

  private startPause(change: Change): void {
    const timer = setTimeout(() => {
      const heldBack = this.endPause(change.address);
      if (heldBack) {
        this.offer(heldBack);
      }
    }, this.intervalMs);
    // A flow may change the value that it is handed.
    this.pauses.set(change.address, { timer, sent: structuredClone(change), latest: structuredClone(change) });
  }

  /** Gives the change since the last one that was sent, if there is any. */
  private endPause(address: string): Change | undefined {
    const pause = this.pauses.get(address);
    if (!pause) {
      return undefined;
    }
    const { timer, sent, latest } = pause;
    clearTimeout(timer);
    this.pauses.delete(address);
    return sameValue(latest.value, sent.value) ? undefined : { ...latest, previous: sent.value };
  }
}
