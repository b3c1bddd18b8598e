import type { Update } from '../tile';
import { type Query, requestJson, urlOf } from './requests';

/** The server speaks every 1.5 s. */
const SILENCE_MS = 4000;
/** The first answer holds every tile, and the link may be slow. */
const FIRST_ANSWER_MS = 20_000;
const POLL_MS = { visible: 250, hidden: 900 };

export interface UpdateListener {
  onUpdate(update: Update): void;
  /** No more will come. */
  onLost(): void;
}

/**
 * The server's updates, from the first until they stop. They come in an event stream, or else by polling: a browser has
 * only six connections to a server for all its tabs, and a proxy may hold a stream back.
 */
export class Updates {
  private readonly source: EventSource;
  /** Waits for silence on the stream, or for the next poll. */
  private timer: number | undefined;
  private heardAt: number | undefined;
  private isClosed = false;

  constructor(
    private readonly query: Query,
    private readonly listener: UpdateListener,
  ) {
    this.source = new EventSource(urlOf('events', { ...query, canPoll: 1 }));
    this.source.onmessage = (event: MessageEvent<string>) => this.onStreamed(JSON.parse(event.data) as Update);
    this.source.onerror = () => this.lose();
    this.setTimer(SILENCE_MS, () => this.poll());
  }

  /** Timers stand still while a tablet sleeps, and run seldom in a tab that is hidden. */
  get isOverdue(): boolean {
    return this.heardAt !== undefined && Date.now() - this.heardAt > SILENCE_MS;
  }

  close(): void {
    this.isClosed = true;
    this.source.close();
    clearTimeout(this.timer);
  }

  private onStreamed(update: Update): void {
    if (update.mustPoll) {
      this.poll();
      return;
    }
    this.setTimer(SILENCE_MS, () => this.lose());
    this.pass(update);
  }

  private poll(next?: string): void {
    this.source.close();
    clearTimeout(this.timer);
    const patienceMs = next === undefined ? FIRST_ANSWER_MS : SILENCE_MS;
    requestJson<Update>(urlOf('updates', { ...this.query, next }), { patienceMs }).then(
      (update) => this.onPolled(update),
      () => this.lose(),
    );
  }

  private onPolled(update: Update): void {
    if (!this.isClosed) {
      this.setTimer(document.hidden ? POLL_MS.hidden : POLL_MS.visible, () => this.poll(update.next));
      this.pass(update);
    }
  }

  private pass(update: Update): void {
    this.heardAt = Date.now();
    this.listener.onUpdate(update);
  }

  private lose(): void {
    if (!this.isClosed) {
      this.close();
      this.listener.onLost();
    }
  }

  private setTimer(ms: number, action: () => void): void {
    clearTimeout(this.timer);
    this.timer = window.setTimeout(action, ms);
  }
}
