import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { HISTORY_MINUTES, type Past } from '../tile';
import { t, timeText } from './words';

export const MINUTE_MS = 60_000;
const PLOT = { left: 34, top: 14, width: HISTORY_MINUTES, height: 200 };

export function Plot({ past: { until, battery, rf, events } }: { past: Past }): JSX.Element {
  const [pointed, point] = useState<number>();
  const start = until - (HISTORY_MINUTES - 1) * MINUTE_MS;
  const x = (time: number): number => PLOT.left + (time - start) / MINUTE_MS;
  const y = (percent: number): number => PLOT.top + PLOT.height * (1 - percent / 100);
  const path = (series: (number | null)[]): string =>
    series
      .map((value, i) =>
        value === null ? '' : `${typeof series[i - 1] === 'number' ? 'L' : 'M'}${PLOT.left + i} ${y(value)}h1`,
      )
      .join('');
  const hours = Array.from({ length: HISTORY_MINUTES }, (_, i) => start + i * MINUTE_MS).filter(
    (time) => new Date(time).getMinutes() === 0 && new Date(time).getHours() % 2 === 0,
  );
  const at = pointed ?? HISTORY_MINUTES - 1;
  const follow = ({ currentTarget, clientX }: JSX.TargetedPointerEvent<SVGSVGElement>): void => {
    const { left, width } = currentTarget.getBoundingClientRect();
    point(
      Math.max(
        0,
        Math.min(HISTORY_MINUTES - 1, Math.round(((clientX - left) / width) * (PLOT.width + 50) - PLOT.left)),
      ),
    );
  };
  return (
    <figure>
      <figcaption>
        <b>{timeText(start + at * MINUTE_MS)}</b>
        <span class="key-battery">{`${t('battery')} ${battery[at] ?? '–'} %`}</span>
        <span class="key-rf">{`${t('rf')} ${rf[at] ?? '–'} %`}</span>
      </figcaption>
      <svg
        viewBox={`0 0 ${PLOT.width + 50} ${PLOT.height + 40}`}
        role="img"
        aria-label={t('plot')}
        onPointerMove={follow}
        onPointerLeave={() => point(undefined)}
      >
        {[0, 50, 100].map((percent) => (
          <g key={percent}>
            <path class="grid" d={`M${PLOT.left} ${y(percent)}h${PLOT.width}`} />
            <text x={PLOT.left - 6} y={y(percent) + 4} text-anchor="end">
              {percent}
            </text>
          </g>
        ))}
        {hours.map((time) => (
          <text key={time} x={x(time)} y={y(0) + 22} text-anchor="middle">
            {timeText(time)}
          </text>
        ))}
        <path class="marks" d={events.map(([time]) => `M${x(time)} ${y(0)}v7`).join('')} />
        <path class="trace-rf" d={path(rf)} />
        <path class="trace-battery" d={path(battery)} />
        {pointed !== undefined && <path class="marks" d={`M${PLOT.left + pointed} ${y(100)}V${y(0)}`} />}
      </svg>
    </figure>
  );
}
