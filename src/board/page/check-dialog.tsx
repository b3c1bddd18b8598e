import type { JSX } from 'preact';
import { groupBy } from '../../protocol/group';
import { CHECK_LIMITS } from '../../venue/state';
import type { CheckResult, Unchecked } from '../../venue/types';
import type { Part } from '../part';
import { type BoardProblem, type BoardUnchecked, placeId, type Tile } from '../tile';
import { Dialog } from './dialog';
import { type Answer, hasSucceeded, requestJson, urlOf, useAnswer } from './requests';
import { roomNameText } from './room-name';
import { lastSeenText, outageText, placeOf, t, titleOf, troubleText } from './words';

const ASK_AGAIN_MS = 400;

/** The server answers soon, also while the check goes on, so that no page holds a connection for long. */
async function runCheck(part: Part, isWanted: () => boolean): Promise<CheckResult> {
  const url = urlOf('check', { ...part, ticket: Math.random().toString(36).slice(2) });
  while (isWanted()) {
    const answer = await requestJson<CheckResult | { isPending: true }>(url);
    if ('ready' in answer) {
      return answer;
    }
    await new Promise((resolve) => setTimeout(resolve, ASK_AGAIN_MS));
  }
  throw new Error(t('noAnswer'));
}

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

function problemText({ problem, state, text, cause }: BoardProblem): string {
  if (cause) {
    return outageText(cause);
  }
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

type Item = BoardProblem | BoardUnchecked;

function placeOfItem({ state, building }: Item): string {
  return placeId({ room: state.room, building });
}

function headingOf(item: Item): string {
  if ('cause' in item) {
    return item.building ?? t('otherBuildings');
  }
  return roomNameText({ name: item.state.room ?? undefined, buildingLabel: item.building });
}

/** `items` are of one room. */
function RoomItems({ items }: { items: Item[] }): JSX.Element {
  return (
    <div>
      <h3>{items[0] && headingOf(items[0])}</h3>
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

/** Runs the check for all that the page shows, when it opens. */
export function CheckDialog({ part, onClose }: { part: Part; onClose: () => void }): JSX.Element {
  const result = useAnswer((isWanted) => runCheck(part, isWanted), JSON.stringify(part));
  const items: Item[] = hasSucceeded(result) ? [...result.problems, ...result.unchecked] : [];
  return (
    <Dialog title={t('check')} onClose={onClose}>
      <p role="status">
        <b>{verdictText(result)}</b>
      </p>
      <p class="place">
        {t('checkBatteryLimit', CHECK_LIMITS.minBattery)} {t('checkHealthLimit', CHECK_LIMITS.minHealth)}
      </p>
      {[...groupBy(items, placeOfItem)].map(([place, itemsThere]) => (
        <RoomItems key={place} items={itemsThere} />
      ))}
      <p class="place">
        <a href={urlOf('events.csv', { ...part })}>{t('saveEvents')}</a>
      </p>
    </Dialog>
  );
}
