import { type EventName, EVENTS } from '../venue/state';
import { HISTORY_MINUTES, MINUTE_MS, type Past, type PastEvent, type Tile } from './tile';

const MAX_EVENTS = 200;
/** The tiles of a large venue, and all that are taken from other buildings. */
const MAX_TIMELINES = 50_000;
/** The event that ends each alarm. */
const ENDINGS: Partial<Record<EventName, EventName>> = {
  offline: 'online',
  'battery-low': 'battery-ok',
  'rf-poor': 'rf-ok',
};
/** Marks a minute without a reading. It is above every percentage, so any reading is lower. */
const NO_READING = 255;
/** Where each reading stands among those of its minute. */
const OFFSETS = { battery: 0, rf: 1 };
const READINGS_PER_MINUTE = 2;

type Series = keyof typeof OFFSETS;

interface Timeline {
  /** Battery and radio of each minute in turn, as a ring. */
  readings: Uint8Array;
  /** The newest minute in the ring, counted from 1970. */
  minute: number;
  /** The last minute with a reading or an event. */
  lastUsed: number;
  /** Packed, the oldest first. */
  events: number[];
}

function indexOf(minute: number, series: Series): number {
  return READINGS_PER_MINUTE * (minute % HISTORY_MINUTES) + OFFSETS[series];
}

function emptyTimeline(minute: number): Timeline {
  const readings = new Uint8Array(READINGS_PER_MINUTE * HISTORY_MINUTES).fill(NO_READING);
  return { readings, minute, lastUsed: minute, events: [] };
}

/** Turns the ring to `minute`, and clears the old readings whose places it passes. */
function advance(timeline: Timeline, minute: number): void {
  // A machine without a clock of its own starts a little in the past.
  if (minute < timeline.minute) {
    return;
  }
  const first = Math.max(timeline.minute + 1, minute - HISTORY_MINUTES);
  for (let passed = first; passed <= minute; passed++) {
    timeline.readings[indexOf(passed, 'battery')] = NO_READING;
    timeline.readings[indexOf(passed, 'rf')] = NO_READING;
  }
  timeline.minute = minute;
}

/** Gives whether it is the lowest of its minute so far. */
function keepLowest(timeline: Timeline, series: Series, value: number | null | undefined): boolean {
  const index = indexOf(timeline.minute, series);
  if (typeof value !== 'number' || Math.round(value) >= (timeline.readings[index] ?? NO_READING)) {
    return false;
  }
  timeline.readings[index] = Math.round(value);
  timeline.lastUsed = timeline.minute;
  return true;
}

/** The oldest first. In a ring, that is the one after the newest. */
function readingsOf(timeline: Timeline, series: Series): (number | null)[] {
  const readings: (number | null)[] = [];
  for (let i = 1; i <= HISTORY_MINUTES; i++) {
    const reading = timeline.readings[indexOf(timeline.minute + i, series)] ?? NO_READING;
    readings.push(reading === NO_READING ? null : reading);
  }
  return readings;
}

/** The second and the event in one number, which costs no object. */
function packEvent(time: number, event: EventName): number {
  const second = Math.floor(time / 1000);
  return second * EVENTS.length + EVENTS.indexOf(event);
}

function unpackEvent(packed: number): PastEvent {
  const second = Math.floor(packed / EVENTS.length);
  const event = EVENTS[packed % EVENTS.length] as EventName;
  return [second * 1000, event];
}

function minuteOf(time: number): number {
  return Math.floor(time / MINUTE_MS);
}

/** The last 12 hours of each tile, also of one that has left, in a fixed amount of memory. The time is handed in. */
export class History {
  /** Hears that there is something new to save. */
  onNews: (kind: 'reading' | 'event') => void = () => undefined;
  private readonly timelines = new Map<string, Timeline>();

  get size(): number {
    return this.timelines.size;
  }

  keys(): string[] {
    return [...this.timelines.keys()];
  }

  /** Keeps the lowest reading of each minute, since it is the dropout that somebody will ask about. */
  sample({ key, battery, rf }: Tile, time: number): void {
    if (typeof battery !== 'number' && typeof rf !== 'number') {
      return;
    }
    const timeline = this.keptTimeline(key, time);
    const isNewBattery = keepLowest(timeline, 'battery', battery);
    const isNewRf = keepLowest(timeline, 'rf', rf);
    if (isNewBattery || isNewRf) {
      this.onNews('reading');
    }
  }

  note(key: string, event: EventName, time: number): void {
    const timeline = this.keptTimeline(key, time);
    timeline.lastUsed = timeline.minute;
    timeline.events.push(packEvent(time, event));
    if (timeline.events.length > MAX_EVENTS) {
      timeline.events.shift();
    }
    this.onNews('event');
  }

  /** Whether this alarm has been noted, and its end has not. */
  stillStands(key: string, alarm: EventName, time: number): boolean {
    const last = this.eventsOf(key, time).findLast(([, event]) => event === alarm || event === ENDINGS[alarm]);
    return last?.[1] === alarm;
  }

  /** Forgets the tiles of which nothing is left to show. */
  dropOld(time: number): void {
    for (const [key, { lastUsed }] of this.timelines) {
      if (lastUsed <= minuteOf(time) - HISTORY_MINUTES) {
        this.timelines.delete(key);
      }
    }
  }

  eventsOf(key: string, time: number): PastEvent[] {
    const since = time - HISTORY_MINUTES * MINUTE_MS;
    const packedEvents = this.timelines.get(key)?.events ?? [];
    return packedEvents.map(unpackEvent).filter(([eventTime]) => eventTime > since);
  }

  pastOf(key: string, time: number): Past {
    const timeline = this.timelineAt(key, time);
    return {
      until: timeline.minute * MINUTE_MS,
      battery: readingsOf(timeline, 'battery'),
      rf: readingsOf(timeline, 'rf'),
      events: this.eventsOf(key, time),
    };
  }

  /** Takes up what `pastOf` has given in an earlier run. */
  restore(key: string, past: Past): void {
    const timeline = emptyTimeline(minuteOf(past.until));
    for (const series of ['battery', 'rf'] as const) {
      for (const [i, reading] of past[series].entries()) {
        timeline.readings[indexOf(timeline.minute + 1 + i, series)] = reading ?? NO_READING;
      }
    }
    timeline.events = past.events.slice(-MAX_EVENTS).map(([time, event]) => packEvent(time, event));
    const lastReading = past.battery.findLastIndex((battery, i) => battery !== null || past.rf[i] !== null);
    const minuteOfLastReading = timeline.minute + 1 - HISTORY_MINUTES + lastReading;
    timeline.lastUsed = Math.max(minuteOfLastReading, minuteOf(past.events.at(-1)?.[0] ?? 0));
    this.timelines.set(key, timeline);
  }

  private keptTimeline(key: string, time: number): Timeline {
    const timeline = this.timelineAt(key, time);
    if (this.timelines.size < MAX_TIMELINES || this.timelines.has(key)) {
      this.timelines.set(key, timeline);
    }
    return timeline;
  }

  /** The timeline of a tile, brought up to `time`. An empty one if it has none, or one that a wrong clock has written. */
  private timelineAt(key: string, time: number): Timeline {
    const minute = minuteOf(time);
    const timeline = this.timelines.get(key);
    if (!timeline || timeline.minute > minute + HISTORY_MINUTES) {
      return emptyTimeline(minute);
    }
    advance(timeline, minute);
    return timeline;
  }
}
