import type { Feed } from '../live/feed';

/** The events of the first so many devices are not held back, so a command for one room is never delayed. */
const NEVER_HELD = 50;
/** A device that does not answer must not keep the events of all others waiting. */
const LONGEST_MS = 100;

/**
 * Lets a command for many devices read all confirmations and give its result, before the watches hear of the mutes
 * that it has changed. Each event may set off a flow, and there are thousands.
 */
export class ResultFirst {
  /** No array: the first push into a new one makes V8 throw away the compiled code of a mute. */
  private readonly releases = new Set<() => void>();
  private timer: NodeJS.Timeout | undefined;
  private devices = 0;
  private isOver = false;

  hold(feed: Feed): void {
    this.devices++;
    if (this.devices > NEVER_HELD && !this.isOver) {
      this.releases.add(feed.holdBackMutes());
      this.timer ??= setTimeout(() => this.release(), LONGEST_MS);
    }
  }

  /** The result is about to be given. */
  end(): void {
    if (this.releases.size > 0) {
      setImmediate(() => this.release());
    }
  }

  private release(): void {
    this.isOver = true;
    clearTimeout(this.timer);
    for (const release of this.releases) {
      release();
    }
    this.releases.clear();
  }
}
