import type { JSX } from 'preact';
import { THRESHOLDS } from '../../venue/state';
import { type Tile, troublesOf, wordOf } from '../tile';
import { Shape } from './shape';
import { durationText, placeOf, t, titleOf, troubleText } from './words';

/** The RF quality, in per cent, from which each bar is lit. */
const RF_BARS = [1, 20, 40, 60, 80];

function Battery({ tile, percent }: { tile: Tile; percent: number }): JSX.Element {
  const minutesToFull = tile.charging ? tile.minutesToFull : null;
  const minutes = tile.minutesLeft ?? minutesToFull;
  return (
    <span class={tile.lowBattery ? 'bad' : ''}>
      <span class="battery" style={{ '--full': percent / 100 }} />
      <b>{percent} %</b>
      {typeof minutes === 'number' && <small>{durationText(minutes)}</small>}
    </span>
  );
}

function RfBars({ percent }: { percent: number }): JSX.Element {
  const label = `${t('rf')} ${percent} %`;
  return (
    <span class={percent < THRESHOLDS.poorRf ? 'rf bad' : 'rf'} role="img" aria-label={label} title={label}>
      {RF_BARS.map((litFrom) => (
        <i key={litFrom} class={percent >= litFrom ? 'on' : ''} />
      ))}
    </span>
  );
}

export function TileView({ tile, onOpen }: { tile: Tile; onOpen: () => void }): JSX.Element {
  const word = wordOf(tile);
  const worstTrouble = troublesOf(tile)[0];
  const hasMeter = tile.linked && !tile.remote;
  return (
    <button class={worstTrouble ? `tile ${word} troubled` : `tile ${word}`} data-key={tile.key} onClick={onOpen}>
      <span class="title">{titleOf(tile)}</span>
      {worstTrouble ? (
        <span class="note">
          <Shape of="trouble" />
          {troubleText(tile, worstTrouble)}
        </span>
      ) : (
        <span class="place">{placeOf(tile)}</span>
      )}
      <span class="word">
        <Shape of={word} />
        {t(word)}
      </span>
      <span class="figures">
        {typeof tile.battery === 'number' && <Battery tile={tile} percent={tile.battery} />}
        {typeof tile.rf === 'number' && <RfBars percent={tile.rf} />}
      </span>
      {hasMeter && <span class="meter" data-meter={tile.key} />}
    </button>
  );
}
