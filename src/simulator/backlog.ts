import type { Quirks } from './options';

/** The requests that a slow device has yet to answer. It works on one at a time. */
export class Backlog {
  private readonly jobs: (() => void)[] = [];
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly quirks: Pick<Quirks, 'answerTime'>) {}

  get length(): number {
    return this.jobs.length;
  }

  add(job: () => void): void {
    if (!this.quirks.answerTime && this.jobs.length === 0) {
      job();
      return;
    }
    this.jobs.push(job);
    if (this.jobs.length === 1) {
      this.work();
    }
  }

  clear(): void {
    clearTimeout(this.timer);
    this.jobs.length = 0;
  }

  private work(): void {
    this.timer = setTimeout(() => {
      const job = this.jobs.shift();
      if (this.jobs.length > 0) {
        this.work();
      }
      job?.();
    }, this.quirks.answerTime);
  }
}
