import type { JSX } from 'preact';
import type { CheckResult, Problem } from '../../venue/types';
import { type Tile, warningsOf } from '../tile';
import { Dialog } from './dialog';
import { urlOf, useAnswer } from './requests';
import { placeOf, t, titleOf, warningText } from './words';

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
