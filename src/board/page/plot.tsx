import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { HISTORY_MINUTES, MINUTE_MS, type Past } from '../tile';
import { t, timeText } from './words';

/** The area within the axes. One unit of its width is one minute. */
const AREA = { left: 34, top: 14, width: HISTORY_MINUTES, height: 200 };
/** The area and the labels around it. */
const VIEW_BOX = { width: AREA.width + 50, height: AREA.height + 40 };
const GRID_PERCENTS = [0, 50, 100];
const EVENT_MARK_LENGTH = 7;
/** Minutes are counted from the left edge, so this one is now. */
const LAST_MINUTE = HISTORY_MINUTES - 1;

function xOf(minute: number): number {
  return AREA.left + minute;
}

function yOf(percent: number): number {
  return AREA.top + AREA.height * (1 - percent / 100);
}

/** A line through the readings, with a gap wherever a minute has none. */
function tracePath(readings: (number | null)[]): string {
  let path = '';
  for (const [minute, percent] of readings.entries()) {
    if (percent !== null) {
      const continuesLine = typeof readings[minute - 1] === 'number';
      path += `${continuesLine ? 'L' : 'M'}${xOf(minute)} ${yOf(percent)}h1`;
    }
  }
  return path;
}

function isEvenHour(time: number): boolean {
  const date = new Date(time);
  return date.getMinutes() === 0 && date.getHours() % 2 === 0;
}

function minuteAt(clientX: number, plot: Element): number {
  const bounds = plot.getBoundingClientRect();
  const x = ((clientX - bounds.left) / bounds.width) * VIEW_BOX.width;
  const minute = Math.round(x - AREA.left);
  return Math.max(0, Math.min(LAST_MINUTE, minute));
}

/** A minute that has just begun may not have been sampled yet. */
function latestMinute({ battery, rf }: Past): number {
  const hasReading = (minute: number): boolean => (battery[minute] ?? rf[minute] ?? null) !== null;
  return !hasReading(LAST_MINUTE) && hasReading(LAST_MINUTE - 1) ? LAST_MINUTE - 1 : LAST_MINUTE;
}

function GridLine({ percent }: { percent: number }): JSX.Element {
  return (
    <g>
      <path class="grid" d={`M${AREA.left} ${yOf(percent)}h${AREA.width}`} />
      <text x={AREA.left - 6} y={yOf(percent) + 4} text-anchor="end">
        {percent}
      </text>
    </g>
  );
}

/** Battery and RF over time. The caption gives the readings under the pointer, or else the latest. */
export function Plot({ past }: { past: Past }): JSX.Element {
  const [pointedMinute, setPointedMinute] = useState<number>();
  const captionMinute = pointedMinute ?? latestMinute(past);

  const start = past.until - LAST_MINUTE * MINUTE_MS;
  const timeOf = (minute: number): number => start + minute * MINUTE_MS;
  const xOfTime = (time: number): number => xOf((time - start) / MINUTE_MS);
  const labelledTimes = Array.from({ length: HISTORY_MINUTES }, (_, minute) => timeOf(minute)).filter(isEvenHour);
  const eventMarks = past.events.map(([time]) => `M${xOfTime(time)} ${yOf(0)}v${EVENT_MARK_LENGTH}`);

  return (
    <figure>
      <figcaption>
        <b>{timeText(timeOf(captionMinute))}</b>
        <span class="key-battery">{`${t('battery')} ${past.battery[captionMinute] ?? '–'} %`}</span>
        <span class="key-rf">{`${t('rf')} ${past.rf[captionMinute] ?? '–'} %`}</span>
      </figcaption>
      <svg
        viewBox={`0 0 ${VIEW_BOX.width} ${VIEW_BOX.height}`}
        role="img"
        aria-label={t('plot')}
        onMouseMove={(event) => setPointedMinute(minuteAt(event.clientX, event.currentTarget))}
        onTouchMove={(event) => setPointedMinute(minuteAt(event.touches[0]?.clientX ?? 0, event.currentTarget))}
        onMouseLeave={() => setPointedMinute(undefined)}
      >
        {GRID_PERCENTS.map((percent) => (
          <GridLine key={percent} percent={percent} />
        ))}
        {labelledTimes.map((time) => (
          <text key={time} x={xOfTime(time)} y={yOf(0) + 22} text-anchor="middle">
            {timeText(time)}
          </text>
        ))}
        <path class="marks" d={eventMarks.join('')} />
        <path class="trace-rf" d={tracePath(past.rf)} />
        <path class="trace-battery" d={tracePath(past.battery)} />
        {pointedMinute !== undefined && <path class="marks" d={`M${xOf(pointedMinute)} ${yOf(100)}V${yOf(0)}`} />}
      </svg>
    </figure>
  );
}
