import type { JSX, RenderableProps } from 'preact';
import { type Tile, troublesOf, wordOf } from '../tile';
import { Shape, SHAPE_WIDTH } from './shape';
import { fitting, widthOf } from './text-width';
import { durationText, lastSeenText, momentText, placeOf, t, titleOf, troubleText } from './words';

/** The RF quality, in per cent, from which each bar is lit. */
const RF_BARS = [1, 20, 40, 60, 80];
// In ems.
const TITLE_SIZES = { least: 0.85, most: 1.4 };
const SUBTITLE_SIZES = { least: 0.6, most: 0.85 };
const WORD_SIZES = { least: 1, most: 1.6 };
const TILE_MARGINS = 2.1;

/** For a tile that has a level. */
export function BatteryLevel({ tile, title, children }: RenderableProps<{ tile: Tile; title?: string }>): JSX.Element {
  return (
    <span class={tile.attention.includes('battery') ? 'level bad' : 'level'} title={title}>
      <span class="battery" style={{ '--full': (tile.battery ?? 0) / 100 }} />
      <b>{tile.battery} %</b>
      {children}
    </span>
  );
}

function Battery({ tile }: { tile: Tile }): JSX.Element {
  const minutesToFull = wordOf(tile) === 'charging' ? tile.minutesToFull : null;
  const minutes = tile.minutesLeft ?? minutesToFull;
  return (
    <BatteryLevel tile={tile}>{typeof minutes === 'number' && <small>{durationText(minutes)}</small>}</BatteryLevel>
  );
}

/** A long one is set smaller, and then in two lines. */
function Title({ text, space }: { text: string; space: number }): JSX.Element {
  if (widthOf(text) * TITLE_SIZES.least > space) {
    return <span class="title long">{text}</span>;
  }
  return (
    <span class="title">
      <span style={fitting(widthOf(text), space, TITLE_SIZES)}>{text}</span>
    </span>
  );
}

/** The worst trouble, or else where it is plugged in. */
function Subtitle({ tile, space }: { tile: Tile; space: number }): JSX.Element {
  const worstTrouble = troublesOf(tile)[0];
  if (!worstTrouble) {
    const place = placeOf(tile);
    return (
      <span class="place">
        <span style={fitting(widthOf(place, 'normal'), space, SUBTITLE_SIZES)}>{place}</span>
      </span>
    );
  }
  // The last level stands among the figures.
  const note = troubleText({ ...tile, lastSeen: null }, worstTrouble);
  return (
    <span class="note">
      <span style={fitting(SHAPE_WIDTH + widthOf(note), space, SUBTITLE_SIZES)}>
        <Shape of="trouble" />
        {note}
      </span>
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

/** `width` is in ems. */
export function TileView({ tile, width, onOpen }: { tile: Tile; width: number; onOpen: () => void }): JSX.Element {
  const word = wordOf(tile);
  const isTroubled = troublesOf(tile).length > 0;
  const hasMeter = tile.linked && !tile.remote;
  return (
    <button class={isTroubled ? `tile ${word} troubled` : `tile ${word}`} data-key={tile.key} onClick={onOpen}>
      <Title text={titleOf(tile)} space={width - TILE_MARGINS} />
      <Subtitle tile={tile} space={width - TILE_MARGINS} />
      <span class="word" style={fitting(SHAPE_WIDTH + widthOf(t(word)), width - TILE_MARGINS, WORD_SIZES)}>
        <Shape of={word} />
        {t(word)}
      </span>
      <span class="figures">
        {typeof tile.battery === 'number' && <Battery tile={tile} />}
        {typeof tile.lastBattery === 'number' && tile.lastSeen && (
          <LastBattery tile={tile} percent={tile.lastBattery} seen={tile.lastSeen} />
        )}
        {typeof tile.rf === 'number' && <RfBars tile={tile} percent={tile.rf} />}
      </span>
      {hasMeter && <span class="meter" data-meter={tile.key} />}
    </button>
  );
}
