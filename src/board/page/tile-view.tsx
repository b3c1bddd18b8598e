import type { JSX } from 'preact';
import { type Tile, troublesOf, wordOf } from '../tile';
import { Shape } from './shape';
import { durationText, lastSeenText, momentText, placeOf, t, titleOf, troubleText } from './words';

/** The RF quality, in per cent, from which each bar is lit. */
const RF_BARS = [1, 20, 40, 60, 80];

function Battery({ tile, percent }: { tile: Tile; percent: number }): JSX.Element {
  const minutesToFull = wordOf(tile) === 'charging' ? tile.minutesToFull : null;
  const minutes = tile.minutesLeft ?? minutesToFull;
  return (
    <span class={tile.attention.includes('battery') ? 'bad' : ''}>
      <span class="battery" style={{ '--full': percent / 100 }} />
      <b>{percent} %</b>
      {typeof minutes === 'number' && <small>{durationText(minutes)}</small>}
    </span>
  );
}

function LastBattery({ tile, percent, seen }: { tile: Tile; percent: number; seen: string }): JSX.Element {
  return (
    <span class={tile.attention.includes('battery') ? 'last bad' : 'last'} title={lastSeenText(tile)}>
      <span class="battery" style={{ '--full': percent / 100 }} />
      {percent} %<small>{momentText(seen)}</small>
    </span>
  );
}

function RfBars({ tile, percent }: { tile: Tile; percent: number }): JSX.Element {
  const label = `${t('rf')} ${percent} %`;
  return (
    <span class={tile.attention.includes('radio') ? 'rf bad' : 'rf'} role="img" aria-label={label} title={label}>
      {RF_BARS.map((litFrom) => (
        <i key={litFrom} class={percent >= litFrom ? 'on' : ''} />
      ))}
    </span>
  );
}

export function TileView({ tile, onOpen }: { tile: Tile; onOpen: () => void }): JSX.Element {
  const word = wordOf(tile);
  const worstTrouble = troublesOf(tile)[0];
  // The last level stands among the figures.
  const note = worstTrouble && troubleText({ ...tile, lastSeen: null }, worstTrouble);
  const hasMeter = tile.linked && !tile.remote;
  return (
    <button class={worstTrouble ? `tile ${word} troubled` : `tile ${word}`} data-key={tile.key} onClick={onOpen}>
      <span class="title">{titleOf(tile)}</span>
      {worstTrouble ? (
        <span class="note">
          <Shape of="trouble" />
          {note}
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
        {typeof tile.lastBattery === 'number' && tile.lastSeen && (
          <LastBattery tile={tile} percent={tile.lastBattery} seen={tile.lastSeen} />
        )}
        {typeof tile.rf === 'number' && <RfBars tile={tile} percent={tile.rf} />}
      </span>
      {hasMeter && <span class="meter" data-meter={tile.key} />}
    </button>
  );
}
