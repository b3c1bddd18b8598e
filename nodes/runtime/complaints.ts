import { formatCount } from '../../src';

const MOST_IN_A_WHILE = 20;
const WHILE_MS = 10_000;

/** Keeps a flood of bad messages from filling the log: a few are told, and the rest are counted. */
export class Complaints {
  private count = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly warn: (text: string) => void) {}

  /** Counts one more, and gives whether it should be told. */
  admit(): boolean {
    this.count++;
    this.timer ??= setTimeout(() => this.sumUp(), WHILE_MS);
    return this.count <= MOST_IN_A_WHILE;
  }

  /** Tells how many were not told, and begins anew. */
  sumUp(): void {
    const untold = this.count - MOST_IN_A_WHILE;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.count = 0;
    if (untold > 0) {
      this.warn(`Further messages or commands have failed, and are not listed: ${formatCount(untold)}.`);
    }
  }
}
