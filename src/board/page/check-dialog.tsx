import type { JSX } from 'preact';
import type { CheckResult, Problem } from '../../venue/types';
import type { Tile } from '../tile';
import { Dialog } from './dialog';
import { type Answer, hasSucceeded, urlOf, useAnswer } from './requests';
import { placeOf, t, titleOf, troubleText } from './words';

function subjectText(tile: Tile): string {
  const place = tile.kind === 'device' ? '' : placeOf(tile);
  return place ? `${titleOf(tile)} (${place})` : titleOf(tile);
}

function problemText({ problem, state, text }: Problem): string {
  // Only of a device that has answered before is it sure that the cause is an outage, and not its entry.
  if (problem === 'offline' && (state.online || state.serial === null)) {
    return text;
  }
  const tile: Tile = { ...state, key: '' };
  const descriptions = {
    offline: t('trouble-offline'),
    missing: t('missing'),
    battery: `${t('battery')} ${tile.battery ?? '–'} %`,
    worn: `${t('worn')} ${tile.health} %`,
    warning: troubleText(tile, 'warning'),
  };
  return `${subjectText(tile)}: ${descriptions[problem]}`;
}

function verdictText(result: Answer<CheckResult>): string {
  if (!result) {
    return t('checking');
  }
  if (result instanceof Error) {
    return result.message;
  }
  return result.ready ? t('ready') : t('notReady', result.problems.length);
}

function RoomProblems({ room, problems }: { room: string | null; problems: Problem[] }): JSX.Element {
  return (
    <div>
      <h3>{room ?? t('noRoom')}</h3>
      <ul>
        {problems.map((problem, i) => (
          <li key={i} title={problem.text}>
            {problemText(problem)}
          </li>
        ))}
      </ul>
    </div>
  );
}

/** Runs the check for one room, or for all, when it opens. */
export function CheckDialog({ room, onClose }: { room: string | undefined; onClose: () => void }): JSX.Element {
  const result = useAnswer<CheckResult>(urlOf('check', { room }));
  const problems = hasSucceeded(result) ? result.problems : [];
  const roomsWithProblems = [...new Set(problems.map(({ state }) => state.room))];
  return (
    <Dialog title={t('check')} onClose={onClose}>
      <p role="status">
        <b>{verdictText(result)}</b>
      </p>
      {roomsWithProblems.map((name) => (
        <RoomProblems key={name} room={name} problems={problems.filter(({ state }) => state.room === name)} />
      ))}
      <p class="place">
        <a href={urlOf('events.csv', { room })}>{t('saveEvents')}</a>
      </p>
    </Dialog>
  );
}
