import { type EventName, EVENTS } from '../venue/state';
import { HISTORY_MINUTES, type Past, type Tile } from './tile';

const MINUTE_MS = 60_000;
const MAX_EVENTS = 200;
const NONE = 255;

interface Trace {
  /** Battery and radio of each minute in turn, as a ring. */
  readings: Uint8Array;
  minute: number;
  /** The second and the event in one number, which costs no object. */
  events: number[];
}

/** The last 12 hours of each tile, in a fixed amount of memory. The time is handed in. */
export class History {
  private readonly traces = new Map<string, Trace>();

  /** Keeps the lowest reading of each minute, since it is the dropout that somebody will ask about. */
  sample({ key, kind, battery, rf }: Tile, time: number): void {
    if (kind === 'device') {
      return;
    }
    const { readings, minute } = this.traceOf(key, time);
    for (const [i, value] of [battery, rf].entries()) {
      const at = 2 * (minute % HISTORY_MINUTES) + i;
      if (typeof value === 'number') {
        readings[at] = Math.min(readings[at] ?? NONE, Math.round(value));
      }
    }
  }

  note(key: string, event: EventName, time: number): void {
    const { events } = this.traceOf(key, time);
    if (events.push(Math.floor(time / 1000) * EVENTS.length + EVENTS.indexOf(event)) > MAX_EVENTS) {
      events.shift();
    }
  }

  forget(key: string): void {
    this.traces.delete(key);
  }

  eventsOf(key: string, time: number): Past['events'] {
    return (this.traces.get(key)?.events ?? [])
      .map((packed): Past['events'][number] => [
        Math.floor(packed / EVENTS.length) * 1000,
        EVENTS[packed % EVENTS.length] as EventName,
      ])
      .filter(([at]) => at > time - HISTORY_MINUTES * MINUTE_MS);
  }

  pastOf(key: string, time: number): Past {
    const { readings, minute } = this.traceOf(key, time);
    const series = (offset: number): (number | null)[] =>
      Array.from(
        { length: HISTORY_MINUTES },
        (_, i) => readings[2 * ((minute + 1 + i) % HISTORY_MINUTES) + offset] ?? NONE,
      ).map((value) => (value === NONE ? null : value));
    return { until: minute * MINUTE_MS, battery: series(0), rf: series(1), events: this.eventsOf(key, time) };
  }

  private traceOf(key: string, time: number): Trace {
    const minute = Math.floor(time / MINUTE_MS);
    const trace = this.traces.get(key) ?? {
      readings: new Uint8Array(2 * HISTORY_MINUTES).fill(NONE),
      minute,
      events: [],
    };
    this.traces.set(key, trace);
    for (let passed = Math.max(trace.minute + 1, minute - HISTORY_MINUTES); passed <= minute; passed++) {
      trace.readings.fill(NONE, 2 * (passed % HISTORY_MINUTES), 2 * (passed % HISTORY_MINUTES) + 2);
    }
    trace.minute = minute;
    return trace;
  }
}
