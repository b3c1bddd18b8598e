import type { JSX } from 'preact';
import { THRESHOLDS } from '../../venue/state';
import { type Tile, troublesOf, wordOf } from '../tile';
import { Shape } from './shape';
import { durationText, placeOf, t, titleOf, troubleText } from './words';

export function TileView({ tile, open }: { tile: Tile; open: (key: string) => void }): JSX.Element {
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
