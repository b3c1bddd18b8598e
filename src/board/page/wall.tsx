import type { JSX } from 'preact';
import { layOut } from './layout';
import type { Room } from './rooms';
import type { Size } from './size';
import { TileView } from './tile-view';
import { linkToRoom, type View } from './view';
import { t } from './words';

interface RoomSectionProps {
  room: Room;
  wallColumns: number;
  view: View;
  /** Not given if the board takes no commands. */
  onMuteRoom: ((room: Room) => void) | undefined;
}

function RoomSection({ room, wallColumns, view, onMuteRoom }: RoomSectionProps): JSX.Element {
  const columns = Math.min(wallColumns, room.tiles.length);
  // Rounded down to two decimals, so that the rooms of a row never add up to more than the row.
  const widthPercent = Math.floor((10_000 * columns) / wallColumns) / 100;
  const hasOwnMicrophones = room.tiles.some((tile) => tile.kind === 'microphone' && !tile.remote);
  return (
    <section style={{ width: `${widthPercent}%`, '--columns': columns }}>
      <h2>
        <a {...linkToRoom(view, room.name ?? room.key)}>{room.name ?? t('noRoom')}</a>
        {onMuteRoom && hasOwnMicrophones && <button onClick={() => onMuteRoom(room)}>{t('muteRoom')}</button>}
      </h2>
      {room.tiles.map((tile) => (
        <TileView key={tile.key} tile={tile} onOpen={() => view.push({ tile: tile.key })} />
      ))}
    </section>
  );
}

interface WallProps {
  rooms: Room[];
  size: Size;
  view: View;
  onMuteRoom: ((room: Room) => void) | undefined;
}

/** Tiles by room, as large as the screen allows. */
export function Wall({ rooms, size, view, onMuteRoom }: WallProps): JSX.Element {
  const tilesPerRoom = rooms.map((room) => room.tiles.length);
  const { columns, fontSize, tileHeight } = layOut(tilesPerRoom, size);
  return (
    <div class="wall" style={{ fontSize: `${fontSize}px`, '--tile-height': `${tileHeight}em` }}>
      {rooms.map((room) => (
        <RoomSection key={room.key} room={room} wallColumns={columns} view={view} onMuteRoom={onMuteRoom} />
      ))}
    </div>
  );
}
