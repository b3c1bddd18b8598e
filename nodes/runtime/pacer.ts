import { type Change, sameValue } from '../../src';

/** Lets through at most one change for each address in an interval, and always the last one. */
export class Pacer {
  private readonly paused = new Map<string, { timer: NodeJS.Timeout; sent: Change; latest: Change }>();

  constructor(
    private readonly interval: number,
    private readonly deliver: (change: Change) => void,
  ) {}

  offer(change: Change): void {
    const pause = this.paused.get(change.address);
    if (pause) {
      pause.latest = change;
      return;
    }
    if (this.interval > 0) {
      const timer = setTimeout(() => this.release(change.address, (last) => this.offer(last)), this.interval);
      this.paused.set(change.address, { timer, sent: structuredClone(change), latest: structuredClone(change) });
    }
    this.deliver(change);
  }

  /** Delivers what is still held back. */
  flush(): void {
    for (const address of this.paused.keys()) {
      this.release(address, this.deliver);
    }
  }

  private release(address: string, deliver: (change: Change) => void): void {
    const pause = this.paused.get(address);
    if (!pause) {
      return;
    }
    clearTimeout(pause.timer);
    this.paused.delete(address);
    if (!sameValue(pause.latest.value, pause.sent.value)) {
      deliver({ ...pause.latest, previous: pause.sent.value });
    }
  }
}
