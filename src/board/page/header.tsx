import type { JSX } from 'preact';
import type { Outage } from '../part';
import { type Room, type TileTrouble, worstFirst } from './rooms';
import { Shape } from './shape';
import type { StreamStatus } from './stream';
import { linkTo, type View } from './view';
import { outageText, t, titleOf, troubleText } from './words';

const MAX_SHOWN_TROUBLES = 30;

function TroubleButton({ room, tile, trouble, view }: TileTrouble & { room?: Room; view: View }): JSX.Element {
  return (
    <button onClick={() => view.push({ tile: tile.key })}>
      <Shape of="trouble" />
      {room && <Where text={room.name} />}
      {room && <Where text={room.buildingLabel} />}
      {`${titleOf(tile)}: ${troubleText(tile, trouble)}`}
    </button>
  );
}

function Where({ text }: { text: string | undefined }): JSX.Element | null {
  return text === undefined ? null : (
    <>
      <span class="room">{text}</span>
      {' · '}
    </>
  );
}

function OutageLine({ outage: { building, cause }, view }: { outage: Outage; view: View }): JSX.Element {
  if (building === undefined) {
    return <Alert text={outageText(cause)} />;
  }
  return (
    <button onClick={() => view.push({ building, filter: undefined })}>
      <Shape of="trouble" />
      {`${building}: ${outageText(cause)}`}
    </button>
  );
}

function Alert({ text }: { text: string }): JSX.Element {
  return (
    <span class="alert">
      <Shape of="trouble" />
      {text}
    </span>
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

function BackLink({ view }: { view: View }): JSX.Element | null {
  return view.room === undefined && view.building === undefined ? null : (
    <a class="back" {...linkTo(view, {})} aria-label={t('allRooms')}>
      ‹
    </a>
  );
}

function troublesIn(rooms: readonly Room[]): (TileTrouble & { room: Room })[] {
  return rooms.flatMap((room) => room.troubles.map((trouble) => ({ ...trouble, room }))).sort(worstFirst);
}

interface HeaderProps {
  title: string;
  view: View;
  status: StreamStatus;
  isStarting: boolean;
  rooms: Room[];
  outages: Outage[];
  /** Why the last command failed, or blank. */
  failure: string;
  isFailureInDialog: boolean;
  hasFilter: boolean;
}

export function Header(props: HeaderProps): JSX.Element {
  const { title, view, status, isStarting, rooms, outages, failure, isFailureInDialog, hasFilter } = props;
  const isLive = status === 'live';
  const troubles = isLive ? troublesIn(rooms) : [];
  const count = outages.length + troubles.length;
  const needsAttention = status === 'lost' || count > 0 || failure !== '';
  const isQuiet = isLive && !needsAttention && rooms.length > 0;
  const showsSeveralRooms = view.room === undefined || rooms.filter(({ id }) => id === view.part.room).length > 1;
  return (
    <header class={needsAttention ? 'alert' : ''}>
      <BackLink view={view} />
      <h1>{title}</h1>
      <div class="troubles" role="status">
        {failure && !isFailureInDialog && <Alert text={failure} />}
        {status === 'lost' && <Alert text={t('lost')} />}
        {isQuiet && <span class="quiet">{t(isStarting ? 'checking' : 'allWell')}</span>}
        {count > 1 && <b>{count}</b>}
        {outages.map((outage) => (
          <OutageLine key={`${outage.cause} ${outage.building}`} outage={outage} view={view} />
        ))}
        {troubles.slice(0, MAX_SHOWN_TROUBLES).map(({ room, tile, trouble }) => (
          <TroubleButton
            key={`${tile.key} ${trouble}`}
            room={showsSeveralRooms ? room : undefined}
            tile={tile}
            trouble={trouble}
            view={view}
          />
        ))}
      </div>
      {hasFilter && <RoomFilter view={view} />}
      <button disabled={!isLive} onClick={() => view.push({ check: '1' })}>
        {t('check')}
      </button>
    </header>
  );
}
