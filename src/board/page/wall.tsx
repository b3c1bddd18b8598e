import type { JSX } from 'preact';
import { RoomName, roomNameText } from './room-name';
import type { Room } from './rooms';
import type { Size } from './size';
import { TileView } from './tile-view';
import { linkTo, type View } from './view';
import { layOutWall, type WallLayout } from './wall-layout';
import { t } from './words';

interface RoomSectionProps {
  room: Room;
  layout: WallLayout;
  view: View;
  /** Not given if the room takes no commands. */
  onMuteRoom: ((room: Room) => void) | undefined;
}

function RoomSection({ room, layout, view, onMuteRoom }: RoomSectionProps): JSX.Element {
  const columns = Math.min(layout.columns, room.tiles.length);
  // Rounded down to two decimals, so that the rooms of a row never add up to more than the row.
  const widthPercent = Math.floor((10_000 * columns) / layout.columns) / 100;
  return (
    <section style={{ width: `${widthPercent}%`, gridTemplateColumns: `repeat(${columns}, 1fr)` }}>
      <h2>
        <a {...linkTo(view, room.link)}>
          <RoomName room={room} />
        </a>
        {onMuteRoom && <button onClick={() => onMuteRoom(room)}>{t('muteRoom')}</button>}
      </h2>
      {room.tiles.map((tile) => (
        <TileView key={tile.key} tile={tile} width={layout.tileWidth} onOpen={() => view.push({ tile: tile.key })} />
      ))}
    </section>
  );
}

interface WallProps {
  rooms: Room[];
  size: Size;
  view: View;
  /** Not given if the board takes no commands. */
  onMuteRoom: ((room: Room) => void) | undefined;
}

/** Tiles by room, as large as the screen allows. */
export function Wall({ rooms, size, view, onMuteRoom }: WallProps): JSX.Element {
  const canMute = ({ tiles }: Room): boolean =>
    onMuteRoom !== undefined && tiles.some((tile) => tile.kind === 'microphone' && !tile.remote);
  const sections = rooms.map((room) => ({
    tiles: room.tiles.length,
    heading: roomNameText(room),
    button: canMute(room) ? t('muteRoom') : undefined,
  }));
  const layout = layOutWall(sections, size);
  return (
    <div class="wall" style={{ fontSize: `${layout.fontSize}px`, '--tile-height': `${layout.tileHeight}em` }}>
      {rooms.map((room) => (
        <RoomSection
          key={room.key}
          room={room}
          layout={layout}
          view={view}
          onMuteRoom={canMute(room) ? onMuteRoom : undefined}
        />
      ))}
    </div>
  );
}
