import type { JSX } from 'preact';
import { type Room, type TileTrouble, worstFirst } from './rooms';
import { Shape } from './shape';
import type { StreamStatus } from './stream';
import { linkToRoom, type View } from './view';
import { t, titleOf, troubleText } from './words';

const MAX_SHOWN_TROUBLES = 30;

function TroubleButton({ tile, trouble, view }: TileTrouble & { view: View }): JSX.Element {
  const showsAllRooms = view.room === undefined;
  return (
    <button onClick={() => view.push({ tile: tile.key })}>
      <Shape of="trouble" />
      {showsAllRooms && tile.room && (
        <>
          <span class="room">{tile.room}</span>
          {' · '}
        </>
      )}
      {`${titleOf(tile)}: ${troubleText(tile, trouble)}`}
    </button>
  );
}

function RoomFilter({ view }: { view: View }): JSX.Element {
  return (
    <input
      type="search"
      aria-label={t('filter')}
      placeholder={t('filter')}
      value={view.filter}
      onInput={(event) => view.replace({ filter: event.currentTarget.value })}
    />
  );
}

interface HeaderProps {
  title: string;
  view: View;
  status: StreamStatus;
  isStarting: boolean;
  rooms: Room[];
  /** Why the last command failed, or blank. */
  failure: string;
  isFailureInDialog: boolean;
  hasFilter: boolean;
}

export function Header({
  title,
  view,
  status,
  isStarting,
  rooms,
  failure,
  isFailureInDialog,
  hasFilter,
}: HeaderProps): JSX.Element {
  const isLive = status === 'live';
  const troubles = isLive ? rooms.flatMap((room) => room.troubles).sort(worstFirst) : [];
  const needsAttention = status === 'lost' || troubles.length > 0 || failure !== '';
  const isQuiet = isLive && !needsAttention && rooms.length > 0;
  return (
    <header class={needsAttention ? 'alert' : ''}>
      {view.room !== undefined && (
        <a class="back" {...linkToRoom(view, undefined)} aria-label={t('allRooms')}>
          ‹
        </a>
      )}
      <h1>{title}</h1>
      <div class="troubles" role="status">
        {failure && !isFailureInDialog && <span>{failure}</span>}
        {status === 'lost' && (
          <span>
            <Shape of="trouble" />
            {t('lost')}
          </span>
        )}
        {isQuiet && <span class="quiet">{t(isStarting ? 'checking' : 'allWell')}</span>}
        {troubles.length > 1 && <b>{troubles.length}</b>}
        {troubles.slice(0, MAX_SHOWN_TROUBLES).map(({ tile, trouble }) => (
          <TroubleButton key={`${tile.key} ${trouble}`} tile={tile} trouble={trouble} view={view} />
        ))}
      </div>
      {hasFilter && <RoomFilter view={view} />}
      <button disabled={!isLive} onClick={() => view.push({ check: '1' })}>
        {t('check')}
      </button>
    </header>
  );
}
