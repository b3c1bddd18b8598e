import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { CheckResult, Problem } from '../../venue/types';
import { HISTORY_MINUTES, type Past, type Tile, troublesOf, warningsOf, wordOf } from '../tile';
import { ask, urlOf } from './stream';
import { Shape } from './wall';
import { durationText, placeOf, t, timeText, titleOf, troubleText, warningText } from './words';

const MINUTE_MS = 60_000;
const PLOT = { left: 34, top: 14, width: HISTORY_MINUTES, height: 200 };

function Dialog({
  title,
  close,
  children,
}: {
  title: string;
  close: () => void;
  children: ComponentChildren;
}): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current?.showModal(), []);
  const shut = (): void => dialog.current?.close();
  return (
    <dialog
      ref={dialog}
      aria-label={title}
      onClose={close}
      onClick={({ target }) => target === dialog.current && shut()}
    >
      <div>
        <h2>
          <span>{title}</span>
          <button onClick={shut}>{t('close')}</button>
        </h2>
        {children}
      </div>
    </dialog>
  );
}

/** Asks again whenever `stamp` changes. */
function useAnswer<T>(url: string, stamp?: unknown): T | Error | undefined {
  const [answer, setAnswer] = useState<T | Error>();
  useEffect(() => {
    let wanted = true;
    const show = (result: T | Error): void => void (wanted && setAnswer(result));
    ask<T>(url).then(show, show);
    return () => void (wanted = false);
  }, [url, stamp]);
  return answer;
}

function Plot({ past: { until, battery, rf, events } }: { past: Past }): JSX.Element {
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

interface DetailsProps {
  tile: Tile;
  failure: string;
  close: () => void;
  command: ((action: string) => void) | undefined;
}

export function Details({ tile, failure, close, command }: DetailsProps): JSX.Element {
  const word = wordOf(tile);
  const past = useAnswer<Past>(
    urlOf('past', { key: tile.key }),
    `${word} ${tile.battery} ${troublesOf(tile).join()} ${Math.floor(Date.now() / MINUTE_MS)}`,
  );
  const percent = (value?: number | null): string | undefined => (typeof value === 'number' ? `${value} %` : undefined);
  const facts = {
    battery: percent(tile.battery),
    timeLeft: typeof tile.minutesLeft === 'number' ? durationText(tile.minutesLeft) : undefined,
    rf: percent(tile.rf),
    health: percent(tile.health),
    cycles: tile.cycles,
  };
  return (
    <Dialog title={titleOf(tile)} close={close}>
      <p class="place">{[tile.room, placeOf(tile), tile.serial && `S/N ${tile.serial}`].filter(Boolean).join(' · ')}</p>
      <p class="actions">
        <b class="word">
          <Shape of={word} />
          {t(word)}
        </b>
        {command && tile.kind === 'microphone' && (
          <button onClick={() => command(tile.muted ? 'unmute' : 'mute')}>{t(tile.muted ? 'unmute' : 'mute')}</button>
        )}
        {command && tile.kind !== 'device' && <button onClick={() => command('identify')}>{t('identify')}</button>}
      </p>
      {failure && (
        <p class="note" role="alert">
          {failure}
        </p>
      )}
      {troublesOf(tile).map((trouble) => (
        <p key={trouble} class="note">
          <Shape of="trouble" />
          {troubleText(tile, trouble)}
        </p>
      ))}
      <dl>
        {Object.entries(facts).map(([name, value]) => (
          <div key={name}>
            <dt>{t(name as keyof typeof facts)}</dt>
            <dd>{value ?? '–'}</dd>
          </div>
        ))}
      </dl>
      {past && !(past instanceof Error) && (
        <>
          <Plot past={past} />
          <ol class="events">
            {past.events.toReversed().map(([time, event], i) => (
              <li key={i}>
                <time>{timeText(time)}</time> {t(`event-${event}` as Parameters<typeof t>[0])}
              </li>
            ))}
          </ol>
        </>
      )}
      <p class="place">
        {t('bounded')} <a href={urlOf('events.csv', { key: tile.key })}>{t('saveEvents')}</a>
      </p>
    </Dialog>
  );
}

function problemText({ problem, state }: Problem): string {
  const tile: Tile = { ...state, key: '' };
  const what = {
    offline: t('trouble-offline'),
    missing: t('missing'),
    battery: `${t('battery')} ${tile.battery ?? '–'} %`,
    worn: `${t('worn')} ${tile.health} %`,
    warning: warningsOf(tile).map(warningText).join(', '),
  };
  return `${titleOf(tile)}${tile.kind !== 'device' && placeOf(tile) ? ` (${placeOf(tile)})` : ''}: ${what[problem]}`;
}

export function Check({ room, close }: { room: string | undefined; close: () => void }): JSX.Element {
  const result = useAnswer<CheckResult>(urlOf('check', { room }));
  const problems = result && !(result instanceof Error) ? result.problems : [];
  return (
    <Dialog title={t('check')} close={close}>
      <p role="status">
        <b>
          {!result
            ? t('checking')
            : result instanceof Error
              ? result.message
              : result.ready
                ? t('ready')
                : t('notReady', problems.length)}
        </b>
      </p>
      {[...new Set(problems.map(({ state }) => state.room))].map((name) => (
        <div key={name}>
          <h3>{name ?? t('noRoom')}</h3>
          <ul>
            {problems
              .filter(({ state }) => state.room === name)
              .map((problem, i) => (
                <li key={i} title={problem.text}>
                  {problemText(problem)}
                </li>
              ))}
          </ul>
        </div>
      ))}
      <p class="place">
        <a href={urlOf('events.csv', { room })}>{t('saveEvents')}</a>
      </p>
    </Dialog>
  );
}
