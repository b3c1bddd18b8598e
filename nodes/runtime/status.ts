import type { Node, NodeStatus } from 'node-red';
import { printable, shorten, SscError, type SscErrorCode, type Status } from '../../src';
import type { Reach } from './reach';

// Every status is pushed to every open editor, and a meter changes twenty times a second.
const THROTTLE_MS = 500;
const MAX_LENGTH = 19;
/** The part of that which a value keeps beside the name of a room. */
const LENGTH_BESIDE_ROOM = 13;
/** The editor translates a text that begins with this. */
const KEY_PREFIX = 'status.';

const ABOUT_CONNECTION: unknown[] = ['timeout', 'mismatch', 'password', 'certificate'];

const CONNECTION: Record<Status, NodeStatus> = {
  connecting: { fill: 'yellow', shape: 'ring', text: 'status.connecting' },
  online: { fill: 'green', shape: 'dot', text: 'status.online' },
  offline: { fill: 'red', shape: 'ring', text: 'status.offline' },
  standby: { fill: 'grey', shape: 'ring', text: 'status.standby' },
  closed: { fill: 'grey', shape: 'ring', text: 'status.offline' },
};

/** The status under a node: the connection, and while that is up, the last value or failure. */
export class StatusLine {
  reach: (() => Reach) | undefined;
  // Whichever of these two came last.
  private lastValue: (() => string) | undefined;
  private lastFailure: SscErrorCode | undefined;
  private fillOfValue: NodeStatus['fill'];
  private shown = '';
  private throttle: NodeJS.Timeout | undefined;
  private hasChangedMeanwhile = false;
  private isActive = false;

  constructor(private readonly node: Node) {}

  /** Most values are never shown, so the text is worked out only for those that are. */
  value(text: () => string, fill: NodeStatus['fill'] = 'green'): void {
    this.lastValue = text;
    this.fillOfValue = fill;
    this.lastFailure = undefined;
    this.refresh();
  }

  failure(error: unknown): void {
    this.lastValue = undefined;
    this.lastFailure = error instanceof SscError ? error.code : 'invalid';
    this.refresh();
  }

  connectionChanged(): void {
    if (ABOUT_CONNECTION.includes(this.lastFailure)) {
      this.lastFailure = undefined;
    }
    this.refresh();
  }

  /** Until the whole flow exists, a Status node would miss what is shown. */
  start(): void {
    this.isActive = true;
    this.refresh();
  }

  close(): void {
    this.isActive = false;
    clearTimeout(this.throttle);
  }

  private refresh(): void {
    this.hasChangedMeanwhile = this.throttle !== undefined;
    if (this.throttle || !this.isActive) {
      return;
    }
    const reach = this.reach?.();
    const status = this.current(reach);
    const shown = { ...status, text: fitText(status.text ?? '', reach?.room) };
    const json = JSON.stringify(shown);
    if (json === this.shown) {
      return;
    }
    this.shown = json;
    // A first "connecting" is over in milliseconds and should not hold back what follows.
    if (status !== CONNECTION.connecting) {
      this.throttle = setTimeout(() => this.endThrottle(), THROTTLE_MS);
    }
    this.node.status(shown);
  }

  private endThrottle(): void {
    this.throttle = undefined;
    if (this.hasChangedMeanwhile) {
      this.refresh();
    }
  }

  private current(reach: Reach | undefined): NodeStatus {
    if (this.lastFailure !== undefined) {
      const word = typeof this.lastFailure === 'number' ? 'refused' : this.lastFailure;
      return { fill: 'red', shape: 'dot', text: `${KEY_PREFIX}${word}` };
    }
    if (!reach) {
      return {};
    }
    const connection = CONNECTION[reach.status];
    if (this.lastValue && reach.status === 'online') {
      return { ...connection, fill: this.fillOfValue, text: this.lastValue() };
    }
    return reach.text ? { ...connection, text: reach.text } : connection;
  }
}

/** The room gives way to what is said of it, and a text that the editor translates has to stand alone. */
function fitText(given: string, room: string | undefined): string {
  const text = printable(given);
  if (!room || text.startsWith(KEY_PREFIX)) {
    return shorten(text, MAX_LENGTH);
  }
  const roomLength = MAX_LENGTH - Math.min(text.length, LENGTH_BESIDE_ROOM) - 1;
  return shorten(`${shorten(printable(room), roomLength)} ${text}`, MAX_LENGTH);
}
