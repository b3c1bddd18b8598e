import { type EventName, EVENTS } from '../venue/state';
import { HISTORY_MINUTES, MINUTE_MS, type Past, type PastEvent, type Tile } from './tile';

const MAX_EVENTS = 200;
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
  /** Packed, the oldest first. */
  events: number[];
}

function indexOf(minute: number, series: Series): number {
  return READINGS_PER_MINUTE * (minute % HISTORY_MINUTES) + OFFSETS[series];
}

function emptyTimeline(minute: number): Timeline {
  const readings = new Uint8Array(READINGS_PER_MINUTE * HISTORY_MINUTES).fill(NO_READING);
  return { readings, minute, events: [] };
}

/** Turns the ring to `minute`, and clears the old readings whose places it passes. */
function advance(timeline: Timeline, minute: number): void {
  const first = Math.max(timeline.minute + 1, minute - HISTORY_MINUTES);
  for (let passed = first; passed <= minute; passed++) {
    timeline.readings[indexOf(passed, 'battery')] = NO_READING;
    timeline.readings[indexOf(passed, 'rf')] = NO_READING;
  }
  timeline.minute = minute;
}

function keepLowest(timeline: Timeline, series: Series, value: number | null | undefined): void {
  if (typeof value !== 'number') {
    return;
  }
  const index = indexOf(timeline.minute, series);
  timeline.readings[index] = Math.min(timeline.readings[index] ?? NO_READING, Math.round(value));
}

/** The oldest first. In a ring, that is the one after the newest. */
function readingsOf(timeline: Timeline, series: Series): (number | null)[] {
  return Array.from({ length: HISTORY_MINUTES }, (_, i) => {
    const reading = timeline.readings[indexOf(timeline.minute + 1 + i, series)] ?? NO_READING;
    return reading === NO_READING ? null : reading;
  });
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

/** The last 12 hours of each tile, in a fixed amount of memory. The time is handed in. */
export class History {
  private readonly timelines = new Map<string, Timeline>();

  /** Keeps the lowest reading of each minute, since it is the dropout that somebody will ask about. */
  sample(tile: Tile, time: number): void {
    if (tile.kind === 'device') {
      return;
    }
    const timeline = this.advanceTimeline(tile.key, time);
    keepLowest(timeline, 'battery', tile.battery);
    keepLowest(timeline, 'rf', tile.rf);
  }

  note(key: string, event: EventName, time: number): void {
    const { events } = this.advanceTimeline(key, time);
    events.push(packEvent(time, event));
    if (events.length > MAX_EVENTS) {
      events.shift();
    }
  }

  forget(key: string): void {
    this.timelines.delete(key);
  }

  eventsOf(key: string, time: number): PastEvent[] {
    const since = time - HISTORY_MINUTES * MINUTE_MS;
    const packedEvents = this.timelines.get(key)?.events ?? [];
    return packedEvents.map(unpackEvent).filter(([eventTime]) => eventTime > since);
  }

  pastOf(key: string, time: number): Past {
    const timeline = this.advanceTimeline(key, time);
    return {
      until: timeline.minute * MINUTE_MS,
      battery: readingsOf(timeline, 'battery'),
      rf: readingsOf(timeline, 'rf'),
      events: this.eventsOf(key, time),
    };
  }

  /** Brings the timeline of a tile up to `time`. A tile that has none gets one. */
  private advanceTimeline(key: string, time: number): Timeline {
    const minute = Math.floor(time / MINUTE_MS);
    const timeline = this.timelines.get(key) ?? emptyTimeline(minute);
    this.timelines.set(key, timeline);
    advance(timeline, minute);
    return timeline;
  }
}
