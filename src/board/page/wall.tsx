import type { JSX } from 'preact';
import { layOut } from './layout';
import type { Room } from './rooms';
import { TileView } from './tile-view';
import { t } from './words';

interface WallProps {
  rooms: Room[];
  size: [width: number, height: number];
  open: (key: string) => void;
  link: (room: Room) => JSX.AnchorHTMLAttributes;
  mute: ((room: Room) => void) | undefined;
}

/** Tiles by room, as large as the screen allows. */
export function Wall({ rooms, size, open, link, mute }: WallProps): JSX.Element {
  const { columns, em, tileHeight } = layOut(
    rooms.map(({ tiles }) => tiles.length),
    ...size,
  );
  return (
    <div class="wall" style={{ fontSize: `${em}px`, '--tile-height': `${tileHeight}em` }}>
      {rooms.map((room) => {
        const span = Math.min(columns, room.tiles.length);
        return (
          <section key={room.key} style={{ width: `${Math.floor((1e4 * span) / columns) / 100}%`, '--columns': span }}>
            <h2>
              <a {...link(room)}>{room.name ?? t('noRoom')}</a>
              {mute && room.tiles.some(({ kind, remote }) => kind === 'microphone' && !remote) && (
                <button onClick={() => mute(room)}>{t('muteRoom')}</button>
              )}
            </h2>
            {room.tiles.map((tile) => (
              <TileView key={tile.key} tile={tile} open={open} />
            ))}
          </section>
        );
      })}
    </div>
  );
}
