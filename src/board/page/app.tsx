import type { JSX } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import { type Outage, outagesOf, OWN_BUILDING } from '../part';
import { NO_ROOM, placeId, type Tile } from '../tile';
import { Campus } from './campus';
import { CheckDialog } from './check-dialog';
import { useCommands } from './commands';
import { DetailsDialog } from './details-dialog';
import { Header } from './header';
import { roomNameText } from './room-name';
import { type Room, roomsOf } from './rooms';
import { useSize } from './size';
import { type StreamStatus, useStream } from './stream';
import { useView, type View } from './view';
import { Wall } from './wall';
import { t } from './words';

const PIXELS_PER_TILE = 36_000;
const TILES_ON_ANY_SCREEN = 12;

/** How many microphones are shown as tiles on a screen of this size. */
const MAX_TILES = Math.max(TILES_ON_ANY_SCREEN, Math.floor((innerWidth * innerHeight) / PIXELS_PER_TILE));

function pageTitle(view: View, rooms: Room[]): string {
  if (view.room === undefined) {
    const nameFromUrl = view.building === OWN_BUILDING ? t('thisBuilding') : view.building;
    return nameFromUrl === undefined ? t('title') : (rooms[0]?.buildingLabel ?? nameFromUrl);
  }
  const [room, ...namesakes] = rooms.filter(({ id }) => id === view.part.room);
  if (!room) {
    return view.room === NO_ROOM ? t('noRoom') : view.room;
  }
  return roomNameText(namesakes.length > 0 ? { ...room, buildingLabel: undefined } : room);
}

function emptyText(view: View, status: StreamStatus, rooms: readonly Room[]): string {
  if (status !== 'live') {
    return t('connecting');
  }
  if (view.room !== undefined) {
    return t('emptyRoom');
  }
  if (view.building !== undefined) {
    return t('emptyBuilding');
  }
  if (rooms.some(({ troubles }) => troubles.length > 0)) {
    return t('onlyTroubles');
  }
  return t(rooms.length > 0 ? 'noMicrophones' : 'noDevices');
}

function countMicrophones(tiles: Tile[]): number {
  return tiles.filter((tile) => tile.kind === 'microphone').length;
}

interface MainProps {
  view: View;
  status: StreamStatus;
  rooms: Room[];
  outages: Outage[];
  showsList: boolean;
  onMuteRoom: ((room: Room) => void) | undefined;
}

/** The list of rooms, the wall of tiles, or the reason why there is neither. */
function Main({ view, status, rooms, outages, showsList, onMuteRoom }: MainProps): JSX.Element {
  const element = useRef<HTMLElement>(null);
  const size = useSize(element);
  const roomsWithTiles = rooms.filter((room) => room.tiles.length > 0);

  let content: JSX.Element;
  if (showsList) {
    content = <Campus rooms={rooms} outages={outages} size={size} view={view} />;
  } else if (roomsWithTiles.length > 0) {
    content = <Wall rooms={roomsWithTiles} size={size} view={view} onMuteRoom={onMuteRoom} />;
  } else {
    content = <p class="empty">{emptyText(view, status, rooms)}</p>;
  }
  return <main ref={element}>{content}</main>;
}

export function App(): JSX.Element {
  const view = useView();
  const { status, canControl, overview, tiles } = useStream(view.part, MAX_TILES);
  const { isStarting } = overview;
  const rooms = useMemo(() => roomsOf(tiles, overview), [tiles, overview]);
  const outages = status === 'live' ? outagesOf(tiles, view.part, overview.link) : [];
  const { send, failure } = useCommands();

  const showsList = view.room === undefined && rooms.length > 1 && countMicrophones(tiles) > MAX_TILES;
  const openTile = tiles.find((tile) => tile.key === view.tileKey);
  const muteRoom = (room: Room): void => send({ action: 'mute', room: room.id });
  const title = pageTitle(view, rooms);
  document.title = title;

  return (
    <>
      <Header
        title={title}
        view={view}
        status={status}
        isStarting={isStarting}
        rooms={rooms}
        outages={outages}
        failure={failure}
        isFailureInDialog={openTile !== undefined}
        hasFilter={showsList}
      />
      <Main
        view={view}
        status={isStarting ? 'connecting' : status}
        rooms={rooms}
        outages={outages}
        showsList={showsList}
        onMuteRoom={canControl ? muteRoom : undefined}
      />
      {openTile && (
        <DetailsDialog
          key={openTile.key}
          tile={openTile}
          buildingLabel={rooms.find(({ key }) => key === placeId(openTile))?.buildingLabel}
          failure={failure}
          canControl={canControl && !openTile.remote}
          onAction={(action) => send({ action, key: openTile.key })}
          onClose={() => view.replace({ tile: undefined })}
        />
      )}
      {view.isCheckOpen && status === 'live' && (
        <CheckDialog part={view.part} onClose={() => view.replace({ check: undefined })} />
      )}
    </>
  );
}
