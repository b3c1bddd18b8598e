import type { JSX } from 'preact';
import { THRESHOLDS } from '../../venue/state';
import { type Tile, troublesOf, wordOf } from '../tile';
import { layOut, type Room } from './rooms';
import { durationText, placeOf, t, titleOf, troubleText } from './words';

/** Each word has a shape of its own, so that colour is never the only sign. */
const SHAPES = {
  live: 'M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2z',
  muted: 'M8 1a7 7 0 1 0 0 14A7 7 0 0 0 8 1zM3.8 5.3l6.9 6.9a5 5 0 0 1-6.9-6.9zm8.4 5.4L5.3 3.8a5 5 0 0 1 6.9 6.9z',
  off: 'M2 7h12v2H2z',
  charging: 'M9.5 1 3 9h4l-.5 6L13 7H9z',
  unknown: 'M8 .5 15.5 8 8 15.5.5 8zM8 3.3 3.3 8 8 12.7 12.7 8z',
  trouble: 'M8 1 .5 14.5h15zM7.1 6h1.8v4.4H7.1zm0 5.4h1.8v1.7H7.1z',
};

export function Shape({ of }: { of: keyof typeof SHAPES }): JSX.Element {
  return (
    <svg class={`shape ${of}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={SHAPES[of]} fill-rule="evenodd" />
    </svg>
  );
}

function TileView({ tile, open }: { tile: Tile; open: (key: string) => void }): JSX.Element {
  const { key, battery, rf, lowBattery, linked } = tile;
  const [word, [trouble]] = [wordOf(tile), troublesOf(tile)];
  const minutes = tile.minutesLeft ?? (tile.charging ? tile.minutesToFull : null);
  return (
    <button class={`tile ${word}${trouble ? ' troubled' : ''}`} data-key={key} onClick={() => open(key)}>
      <span class="title">{titleOf(tile)}</span>
      <span class={trouble ? 'note' : 'place'}>
        {trouble && <Shape of="trouble" />}
        {trouble ? troubleText(tile, trouble) : placeOf(tile)}
      </span>
      <span class="word">
        <Shape of={word} />
        {t(word)}
      </span>
      <span class="figures">
        {typeof battery === 'number' && (
          <span class={lowBattery ? 'bad' : ''}>
            <span class="battery" style={{ '--full': battery / 100 }} />
            <b>{battery} %</b>
            {typeof minutes === 'number' && <small>{durationText(minutes)}</small>}
          </span>
        )}
        {typeof rf === 'number' && (
          <span
            class={`rf${rf < THRESHOLDS.poorRf ? ' bad' : ''}`}
            role="img"
            aria-label={`${t('rf')} ${rf} %`}
            title={`${t('rf')} ${rf} %`}
          >
            {[1, 20, 40, 60, 80].map((from) => (
              <i key={from} class={rf >= from ? 'on' : ''} />
            ))}
          </span>
        )}
      </span>
      {linked && !tile.remote && <span class="meter" data-meter={key} />}
    </button>
  );
}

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
