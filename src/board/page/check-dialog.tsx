import type { JSX } from 'preact';
import type { CheckResult, Problem, Unchecked } from '../../venue/types';
import type { Tile } from '../tile';
import { Dialog } from './dialog';
import { type Answer, hasSucceeded, urlOf, useAnswer } from './requests';
import { lastSeenText, placeOf, t, titleOf, troubleText } from './words';

function subjectText(tile: Tile): string {
  const place = tile.kind === 'device' ? '' : placeOf(tile);
  return place ? `${titleOf(tile)} (${place})` : titleOf(tile);
}

function withLastSeen(text: string, tile: Tile): string {
  return [text, lastSeenText(tile)].filter(Boolean).join(', ');
}

function warningText(tile: Tile): string {
  const troubles = tile.attention.filter((trouble) => trouble === 'radio' || trouble === 'warning');
  return troubles.map((trouble) => troubleText(tile, trouble)).join(', ');
}

function problemText({ problem, state, text }: Problem): string {
  // Only of a device that has answered before is it sure that the cause is an outage, and not its entry.
  if (problem === 'offline' && (state.online || state.serial === null)) {
    return text;
  }
  const tile: Tile = { ...state, key: '' };
  const descriptions = {
    offline: t('trouble-offline'),
    missing: withLastSeen(t('missing'), tile),
    battery: typeof tile.battery === 'number' ? `${t('battery')} ${tile.battery} %` : troubleText(tile, 'battery'),
    unknown: t('trouble-unknown'),
    worn: `${t('worn')} ${tile.health} %`,
    warning: warningText(tile),
  };
  return `${subjectText(tile)}: ${descriptions[problem]}`;
}

function uncheckedText({ state }: Unchecked): string {
  const tile: Tile = { ...state, key: '' };
  return `${subjectText(tile)}: ${withLastSeen(t('offAndUnchecked'), tile)}`;
}

function verdictText(result: Answer<CheckResult>): string {
  if (!result) {
    return t('checking');
  }
  if (result instanceof Error) {
    return result.message;
  }
  const { ready, problems, unchecked } = result;
  if (unchecked.length === 0) {
    return ready ? t('ready') : t('notReady', problems.length);
  }
  const verdict = ready ? t('noProblem') : `${t('notReady', problems.length)}.`;
  return `${verdict} ${t('unchecked', unchecked.length)}`;
}

type Item = Problem | Unchecked;

function RoomItems({ room, items }: { room: string | null; items: Item[] }): JSX.Element {
  return (
    <div>
      <h3>{room ?? t('noRoom')}</h3>
      <ul>
        {items.map((item, i) => (
          <li key={i} class={'problem' in item ? '' : 'quiet'} title={item.text}>
            {'problem' in item ? problemText(item) : uncheckedText(item)}
          </li>
        ))}
      </ul>
    </div>
  );
}

/** Runs the check for one room, or for all, when it opens. */
export function CheckDialog({ room, onClose }: { room: string | undefined; onClose: () => void }): JSX.Element {
  const result = useAnswer<CheckResult>(urlOf('check', { room }));
  const items: Item[] = hasSucceeded(result) ? [...result.problems, ...result.unchecked] : [];
  const rooms = [...new Set(items.map(({ state }) => state.room))];
  return (
    <Dialog title={t('check')} onClose={onClose}>
      <p role="status">
        <b>{verdictText(result)}</b>
      </p>
      {rooms.map((name) => (
        <RoomItems key={name} room={name} items={items.filter(({ state }) => state.room === name)} />
      ))}
      <p class="place">
        <a href={urlOf('events.csv', { room })}>{t('saveEvents')}</a>
      </p>
    </Dialog>
  );
}
