import type { Node, NodeStatus } from 'node-red';
import { printable, shorten, SscError, type Status } from '../../src';

// Every status is pushed to every open editor, and a meter changes twenty times a second.
const THROTTLE_MS = 500;
const MAX_LENGTH = 19;

// The editor translates these texts.
const CONNECTION: Record<Status, NodeStatus> = {
  connecting: { fill: 'yellow', shape: 'ring', text: 'status.connecting' },
  online: { fill: 'green', shape: 'dot', text: 'status.online' },
  offline: { fill: 'red', shape: 'ring', text: 'status.offline' },
  standby: { fill: 'grey', shape: 'ring', text: 'status.standby' },
  closed: { fill: 'grey', shape: 'ring', text: 'status.offline' },
};

export interface Reach {
  status: Status;
  /** Shown in place of the status, such as `3/4`. */
  text?: string;
  /** Goes before any other text. */
  room?: string;
}

/** The status under a node: the connection, and while that is up, the last value or failure. */
export class StatusLine {
  reach: (() => Reach) | undefined;
  private last: NodeStatus | (() => string) | undefined;
  private shown = '';
  private timer: NodeJS.Timeout | undefined;
  private stale = false;
  private active = false;

  constructor(private readonly node: Node) {}

  /** Most values are never shown, so the text is worked out only for those that are. */
  value(text: () => string): void {
    this.last = text;
    this.refresh();
  }

  failure(error: unknown): void {
    const code = error instanceof SscError ? error.code : 'invalid';
    this.last = { fill: 'red', shape: 'dot', text: typeof code === 'number' ? 'status.refused' : `status.${code}` };
    this.refresh();
  }

  /** A timeout says nothing any more once the connection has changed. */
  readonly connectionChanged = (): void => {
    if (typeof this.last === 'object' && /timeout|mismatch/.test(this.last.text ?? '')) {
      this.last = undefined;
    }
    this.refresh();
  };

  /** Until the whole flow exists, a Status node would miss what is shown. */
  start(): void {
    this.active = true;
    this.refresh();
  }

  close(): void {
    this.active = false;
    clearTimeout(this.timer);
  }

  private refresh(): void {
    this.stale = this.timer !== undefined;
    if (this.stale || !this.active) {
      return;
    }
    const status = this.current();
    const text = JSON.stringify(status);
    if (text === this.shown) {
      return;
    }
    this.shown = text;
    // A first "connecting" is over in milliseconds and should not hold back what follows.
    if (status.text !== CONNECTION.connecting.text) {
      this.timer = setTimeout(() => {
        this.timer = undefined;
        if (this.stale) {
          this.refresh();
        }
      }, THROTTLE_MS);
    }
    this.node.status(status);
  }

  private current(): NodeStatus {
    const reach = this.reach?.();
    const connection = reach && { ...CONNECTION[reach.status], ...(reach.text ? { text: reach.text } : {}) };
    const { last } = this;
    const value =
      typeof last === 'function' && reach?.status === 'online' ? { ...CONNECTION.online, text: last() } : undefined;
    const status = (typeof last === 'object' ? last : value) ?? connection ?? {};
    // The room gives way to what is said of it, and a text that the editor translates has to stand alone.
    const text = printable(status.text ?? '');
    const space = MAX_LENGTH - Math.min(text.length, 13) - 1;
    const room = reach?.room && !text.startsWith('status.') ? `${shorten(printable(reach.room), space)} ` : '';
    return { ...status, text: shorten(room + text, MAX_LENGTH) };
  }
}
